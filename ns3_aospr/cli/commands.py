"""The commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .. import api
from ..errors import InputError
from ..scenario.explain import kinds_of
from ..scenario.loading import SHIPPED, load_scenario, shipped_scenarios
from ..scenario.routers import ROUTERS
from ..study.folders import default_folder
from ..study.request import DEFAULT_TIMEOUT_S
from ..version import VERSION
from . import arguments as a
from .terminal import polite_errors, print_study, print_table, progress_bar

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
def run(
    scenario: a.Scenario,
    router: a.Router = None,
    rounds: a.Rounds = None,
    seed: a.Seed = None,
    out: a.Out = None,
    settings: a.Set = None,
    regret: a.Regret = "screened",
    pcap: a.Pcap = False,
    jammer: a.Jammer = None,
    force: a.Force = False,
    timeout: a.Timeout = DEFAULT_TIMEOUT_S,
) -> None:
    """Run one router on a scenario."""
    overrides = a.overrides(settings)
    if out is None:
        loaded = load_scenario(scenario, overrides)
        out = default_folder(f"{loaded.name}-{router or loaded.router.name}")
    with progress_bar() as progress:
        result = api.run(
            scenario,
            router=router,
            rounds=rounds,
            seed=seed,
            overrides=overrides,
            regret=regret,
            pcap=pcap,
            jammer=a.jammer_choice(jammer),
            out=out,
            force=force,
            timeout_s=timeout,
            progress=progress,
        )
    from ..report.tables import run_table

    print_table(run_table(result.summary))
    print(f"Report: {out / 'report.html'}")


@app.command()
@polite_errors()
def compare(
    scenario: a.Scenario,
    routers: a.Routers = None,
    seeds: a.Seeds = api.DEFAULT_SEEDS,
    jobs: a.Jobs = None,
    router: a.Router = None,
    rounds: a.Rounds = None,
    seed: a.Seed = None,
    out: a.Out = None,
    settings: a.Set = None,
    regret: a.Regret = "screened",
    pcap: a.Pcap = False,
    jammer: a.Jammer = None,
    force: a.Force = False,
    timeout: a.Timeout = DEFAULT_TIMEOUT_S,
) -> None:
    """Run routers × seeds in parallel, and write a report."""
    _study(vary=[], scheduler=None, **locals())


@app.command()
@polite_errors()
def sweep(
    scenario: a.Scenario,
    vary: a.Vary,
    routers: a.Routers = None,
    seeds: a.Seeds = api.DEFAULT_SEEDS,
    jobs: a.Jobs = None,
    scheduler: a.Scheduler = None,
    router: a.Router = None,
    rounds: a.Rounds = None,
    seed: a.Seed = None,
    out: a.Out = None,
    settings: a.Set = None,
    regret: a.Regret = "screened",
    pcap: a.Pcap = False,
    jammer: a.Jammer = None,
    force: a.Force = False,
    timeout: a.Timeout = DEFAULT_TIMEOUT_S,
) -> None:
    """Run scenario keys × routers × seeds. The same command resumes it."""
    _study(**locals())


def _study(
    scenario: str,
    vary: list[str],
    routers: str | None,
    router: str | None,
    settings: list[str] | None,
    jammer: list[str] | None,
    timeout: float,
    **options: Any,
) -> None:
    chosen = None if routers is None else a.listed(routers)
    if router:
        others = [] if vary else api.DEFAULT_ROUTERS
        chosen = [router, *(others if chosen is None else chosen)]
    with progress_bar() as progress:
        comparison = api.sweep(
            scenario,
            a.varied(vary),
            routers=chosen,
            overrides=a.overrides(settings),
            jammer=a.jammer_choice(jammer),
            timeout_s=timeout,
            progress=progress,
            **options,
        )
    print_study(comparison)


@app.command()
@polite_errors()
def report(folder: a.Folder, bounds: a.Bounds = False) -> None:
    """Draw a stored result's plots and report again, without ns-3."""
    print(f"Report: {api.redraw(folder, bounds=bounds)}")


@app.command()
@polite_errors()
def trace(
    folder: a.Folder, packet: Annotated[int, typer.Argument(help="Its number in packets.csv.")]
) -> None:
    """Tell one packet's story, hop by hop."""
    print(api.trace(folder, packet))


@app.command()
@polite_errors()
def check(
    scenario: a.Scenario, router: a.Router = None, settings: a.Set = None, jammer: a.Jammer = None
) -> None:
    """Check a scenario and say what it comes to, without ns-3."""
    overrides = a.overrides(settings)
    print(api.check(scenario, router=router, overrides=overrides, jammer=a.jammer_choice(jammer)))


@app.command()
@polite_errors()
def init(
    name: Annotated[
        str, typer.Argument(help="A new scenario's name, or a shipped scenario or example to copy.")
    ] = "scenario",
) -> None:
    """Write a commented scenario, or an example, to start from."""
    path = Path(name)
    source = _examples().get(path.stem) or shipped_scenarios().get(path.stem)
    source = source or SHIPPED / "template" / "scenario.toml"
    if path.suffix != source.suffix:
        path = Path(name + source.suffix)
    try:
        with path.open("xb") as file:
            file.write(source.read_bytes())
    except FileExistsError:
        raise InputError(f"{path} exists; choose another name") from None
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
