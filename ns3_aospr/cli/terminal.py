"""What the commands print: progress, tables and errors."""

import contextlib
import signal
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import typer

from ..errors import InputError, RunError

if TYPE_CHECKING:
    from ..report.tables import Table
    from ..study.comparison import Comparison

_MOST_FAILURES = 5
_WIDE_COLUMNS = 130
_MAIN_SCORES = ("delivery_ratio", "mean_cost_ms", "regret_ms", "mean_delay_ms")


@contextlib.contextmanager
def polite_errors() -> Iterator[None]:
    """Our errors become a message and an exit code. A user's own keeps its traceback."""
    try:
        yield
    except KeyboardInterrupt:
        print("\nStopped. Finished runs are kept.", file=sys.stderr)
        raise typer.Exit(130) from None
    except (InputError, RunError) as error:
        print(f"error: {error}", file=sys.stderr)
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
    except Exception as error:
        if not isinstance(error.__cause__, RunError):
            raise
        print(f"error: the run failed {error.__cause__}", file=sys.stderr)
        raise typer.Exit(1) from None


@contextlib.contextmanager
def progress_bar() -> Iterator[Callable[[float], None]]:
    """Yields the function that moves the bar. The bar appears at its first call."""
    with contextlib.ExitStack() as stack:
        moves: list[Callable[[float], None]] = []

        def advance(share: float) -> None:
            if not moves:
                signal.signal(signal.SIGINT, signal.default_int_handler)
                moves.append(_start_bar(stack) if sys.stderr.isatty() else lambda share: None)
            moves[0](share)

        if sys.stderr.isatty():
            print("Starting...", end="\r", file=sys.stderr, flush=True)
        yield advance


def _start_bar(stack: contextlib.ExitStack) -> Callable[[float], None]:
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread and no redirection: runs are forked from this process.
    bar = Progress(
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = stack.enter_context(bar).add_task("Simulating", total=1)

    def move(share: float) -> None:
        stage = "Simulating" if share < 1 else "Drawing"
        bar.update(task, completed=share, description=stage, refresh=True)

    return move


def print_table(table: "Table") -> None:
    """Every cell is plain text, and none is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for number, heading in enumerate(table.headings):
        label = number < table.labels
        stacked = heading.replace(" (", "\n(").replace(" / ", " /\n")
        shown.add_column(Text(stacked), justify="left" if label else "right", no_wrap=True)
    for row in table.rows:
        shown.add_row(*map(Text, row))
    console = Console(width=10_000, highlight=False)
    console.print(Text(table.title, style="bold"), shown, "", sep="\n")


def print_study(comparison: "Comparison") -> None:
    """The failures, the tables, the verdict and the report's path. Exits with 1 after a failure."""
    import shutil

    from ..report import tables

    failures = list(comparison.manifest["failures"].values())
    for details in list(dict.fromkeys(f["details"] for f in failures if f["details"]))[:1]:
        print(details, file=sys.stderr)
    for failure in failures[:_MOST_FAILURES]:
        print(f"failed: {failure['error']}\n  repeat it: {failure['command']}", file=sys.stderr)
    if failures[_MOST_FAILURES:]:
        print(f"{len(failures)} runs failed; comparison.csv lists them all", file=sys.stderr)

    wide = shutil.get_terminal_size().columns >= _WIDE_COLUMNS
    overheads = [score for score in tables.SHOWN if score not in _MAIN_SCORES]
    if not wide:
        print_table(tables.score_table(comparison, overheads))
    if len(comparison.manifest["routers"]) > 1:
        print_table(tables.score_table(comparison, _MAIN_SCORES, differences=True))
    print_table(tables.score_table(comparison, list(tables.SHOWN) if wide else _MAIN_SCORES))
    print(tables.verdict(comparison))
    print(f"Report: {comparison.folder / 'report.html'}")
    if failures:
        raise typer.Exit(1)
