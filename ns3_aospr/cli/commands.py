"""The commands."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import api
from ..errors import InputError, warn
from ..results.folders import TABLE_FILE, default_folder
from ..scenario.files.explain import kinds_of
from ..scenario.files.loading import SHIPPED, load_scenario, shipped_scenarios
from ..scenario.files.starter import starter_for
from ..scenario.keys.routers import ROUTERS
from ..study.default_routers import default_routers
from ..version import VERSION
from .arguments import options_of
from .terminal import polite_errors, print_study, print_table, print_worst_cases, progress_bar

_DATA_SUFFIXES = (".csc", ".csv", ".gml", ".graphml", ".gz", ".json", ".k7", ".tcl", ".txt")

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def _top(version: Annotated[bool, typer.Option("--version", help="Show it.")] = False) -> None:
    """Learning routers against jammers, on ns-3's 802.15.4 stack. Try: aospr compare mixed"""
    if version:
        print(f"ns3-aospr {VERSION}")
        raise typer.Exit


@app.command()
@polite_errors()
@options_of(api.run)
def run(scenario: str, out: str | None, **options: Any) -> None:
    """Run one router on a scenario."""
    if out is None:
        loaded = load_scenario(scenario, options["overrides"])
        out = str(default_folder(f"{loaded.name}-{options['router'] or loaded.router.name}"))
    with progress_bar() as progress:
        result = api.run(scenario, out=out, progress=progress, **options)
    from ..report.text.tables import run_table

    print_table(run_table(result.summary))
    print(f"Report: {Path(out, 'report.html')}")


@app.command()
@polite_errors()
@options_of(api.sweep, api.check, but=["vary"])
def compare(**options: Any) -> None:
    """Run routers × seeds in parallel, and write a report."""
    _study(vary={}, **options)


@app.command()
@polite_errors()
@options_of(api.sweep, api.check)
def sweep(**options: Any) -> None:
    """Run scenario keys × routers × seeds. The same command resumes it."""
    _study(**options)


def _study(router: str | None, routers: list[str] | None, **options: Any) -> None:
    if router and routers is None and not options["vary"]:
        usual = default_routers(load_scenario(options["scenario"], options["overrides"]))
        routers = list(dict.fromkeys([router, *usual]))
        runs = f"--router only puts {router} first, so {len(routers)} routers will run"
        warn([f"{runs}; --routers picks them, as in --routers {router}"])
    elif router:
        routers = [router, *(routers or [])]
    with progress_bar() as progress:
        comparison = api.sweep(routers=routers, progress=progress, **options)
    print_study(comparison)


@app.command()
@polite_errors()
@options_of(api.attack, api.check)
def attack(router: str | None, routers: list[str] | None, **options: Any) -> None:
    """Search for the attack that costs each router most. The same command resumes it."""
    if router:
        routers = [router, *(routers or [])]
    with progress_bar() as progress:
        found = api.attack(routers=routers, progress=progress, **options)
    print_worst_cases(found)


@app.command()
@polite_errors()
@options_of(api.redraw)
def report(**options: Any) -> None:
    """Draw a stored result's plots and report again, without ns-3."""
    page = api.redraw(**options)
    if options["latex"]:
        print(f"Tables: {page.with_name(TABLE_FILE)}")
    print(f"Report: {page}")


@app.command()
@polite_errors()
def trace(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder.")],
    packet: Annotated[int, typer.Argument(help="Its number in packets.csv.")],
) -> None:
    """Show what happened to one packet, hop by hop."""
    print(api.trace(folder, packet))


@app.command()
@polite_errors()
@options_of(api.check)
def check(**options: Any) -> None:
    """Check a scenario and say what it comes to, without ns-3."""
    print(api.check(**options))


@app.command()
@polite_errors()
def init(
    name: Annotated[
        str,
        typer.Argument(
            help="A new scenario's name, a shipped scenario or example to copy, or a data file."
        ),
    ] = "scenario",
) -> None:
    """Write a scenario to start from: a commented one, an example, or one for your data file."""
    path = Path(name)
    if os.path.isfile(name) and path.suffix not in (".toml", ".py"):  # noqa: PTH113 - long names
        if path.suffix or name != path.name:
            _init_from(path)
            return
        warn([f"{name} is taken as a name; for a scenario on that file, write ./{name}"])
    elif path.suffix.lower() in _DATA_SUFFIXES:
        warn([f"there is no file {name}, so it is taken as a new scenario's name"])
    source = _examples().get(path.stem) or shipped_scenarios().get(path.stem)
    source = source or SHIPPED / "template" / "scenario.toml"
    if path.suffix != source.suffix:
        path = Path(name + source.suffix)
    _write_new(path, source.read_bytes(), "choose another name")


def _init_from(data_file: Path) -> None:
    path = Path(Path(data_file.name.removesuffix(".gz")).stem + ".toml")
    advice = "rename it, or work in another folder"
    if os.path.lexists(path):
        raise InputError(f"{path} exists; {advice}")
    text, prepared = starter_for(data_file)
    warn(prepared.warnings)
    print(prepared.describe())
    _write_new(path, text.encode(), advice)


def _write_new(path: Path, content: bytes, advice: str) -> None:
    try:
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{path} exists; {advice}") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    print(f"Wrote {path}. Next: {'python' if path.suffix == '.py' else 'aospr run'} {path}")


@app.command("list")
def list_names() -> None:
    """List the shipped scenarios, the routers, the jammers and the topologies."""
    lists: dict[str, dict[str, Any]] = {
        "Scenarios": {
            name: load_scenario(p).description for name, p in shipped_scenarios().items()
        },
        "Routers": {name: kind.description for name, kind in ROUTERS.items()},
        "Jammers": {name: table.__doc__ for name, table in kinds_of("jammers").items()},
        "Topologies": {name: table.__doc__ for name, table in kinds_of("topology").items()},
        "Examples, for aospr init": {
            name: path.read_text(encoding="utf-8").splitlines()[0].strip('"')
            for name, path in _examples().items()
        },
    }
    for title, entries in lists.items():
        print(title, *(f"  {name:<14} {text}" for name, text in entries.items()), "", sep="\n")


def _examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((SHIPPED / "examples").glob("*.py"))}
