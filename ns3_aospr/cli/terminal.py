"""What the commands print: progress, tables and errors."""

import contextlib
import shutil
import signal
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import typer

from ..errors import InputError, ResultWarning, RunError
from .encoding import as_printed

if TYPE_CHECKING:
    from ..report.text.tables import Table
    from ..results.comparison import Comparison
    from ..results.worst_cases import WorstCases

_MOST_FAILURES = 5
_LEAST_SCORES = 2  # shown however narrow the terminal is
_GAP = 2  # between columns


@contextlib.contextmanager
def polite_errors() -> Iterator[None]:
    """Our errors become a message and an exit code. A user's own keeps its traceback."""
    try:
        with _plain_warnings():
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
def _plain_warnings() -> Iterator[None]:
    """Ours are shown as one line each, with no place in our code."""
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is ResultWarning:
            print(f"warning: {message}", file=sys.stderr)
        else:
            usual(message, category, *place, **more)

    with warnings.catch_warnings():
        warnings.simplefilter("always", ResultWarning, append=True)
        warnings.showwarning = show
        yield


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
    """Prints as many columns as fit the terminal, from the left. No cell is ever cut short."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    from ..report.text.tables import heading_lines

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    room = shutil.get_terminal_size().columns + _GAP
    rows = [[as_printed(cell) for cell in row] for row in table.rows]
    for number, heading in enumerate(table.headings):
        stacked = as_printed("\n".join(heading_lines(heading)))
        cells = (stacked, *(row[number] for row in rows))
        room -= _GAP + max(cell_len(line) for cell in cells for line in cell.split("\n"))
        if room < 0 and number >= table.labels + _LEAST_SCORES:
            break
        justify: Any = "left" if number < table.labels else "right"
        shown.add_column(Text(stacked), justify=justify, no_wrap=True)
    for row in rows:
        shown.add_row(*map(Text, row[: len(shown.columns)]))
    console = Console(width=10_000, highlight=False)
    console.print(Text(table.title, style="bold"), shown, sep="\n")
    if left_out := len(table.headings) - len(shown.columns):
        print(f"The report has {left_out} more column{'s' if left_out > 1 else ''}.")
    if table.note:
        print(textwrap.fill(table.note, shutil.get_terminal_size().columns))
    print()


def print_study(comparison: "Comparison") -> None:
    """The failures, the table, the verdict and the report's path. Exits with 1 after a failure."""
    from ..report.text import tables, verdict

    failures = list(comparison.manifest["failures"].values())
    _print_failures(failures, "comparison.csv")
    print_table(tables.score_table(comparison))
    print(verdict.verdict(comparison))
    print(f"Report: {comparison.folder / 'report.html'}")
    if failures:
        raise typer.Exit(1)


def print_worst_cases(found: "WorstCases") -> None:
    """The same for a search, with the file of each worst attack."""
    from ..report.text.worst_cases import worst_tables, worst_verdict

    failures = list(found.manifest["failures"].values())
    _print_failures(failures, "study.json")
    for table in worst_tables(found):
        print_table(table)
    print(as_printed(worst_verdict(found)))
    for file in found.table["file"]:
        print(f"Worst attack: {found.folder / file}")
    print(f"Report: {found.folder / 'report.html'}")
    if failures:
        raise typer.Exit(1)


def _print_failures(failures: list[dict[str, str]], listed_in: str) -> None:
    for details in list(dict.fromkeys(f["details"] for f in failures if f["details"]))[:1]:
        print(details, file=sys.stderr)
    for failure in failures[:_MOST_FAILURES]:
        print(f"failed: {failure['error']}\n  repeat it: {failure['command']}", file=sys.stderr)
    if failures[_MOST_FAILURES:]:
        print(f"{len(failures)} runs failed; {listed_in} lists them all", file=sys.stderr)
