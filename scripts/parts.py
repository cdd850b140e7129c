"""The command line of an experiment that has several parts."""

import argparse
from collections.abc import Callable


def run_parts(
    parser: argparse.ArgumentParser, *parts: Callable[[argparse.Namespace], None]
) -> None:
    """Runs the parts that the command line names, each with the parser's options."""
    by_name = {part.__name__.replace("_", "-"): part for part in parts}
    parser.add_argument("parts", nargs="+", choices=by_name)
    options = parser.parse_args()
    for name in options.parts:
        by_name[name](options)
