"""Draws a stored run or study: plots as PNG and PDF, and report.html with them inside."""

import shlex
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ...results.comparison import Comparison
from ...results.folders import slug
from ...results.result import Result, read_result, read_table
from ...results.storage import atomically
from ...scenario.files.loading import as_toml
from ...sim.score.scores import SCORES
from ...sim.score.scores.regret import DOUBT
from ..plots import curves
from ..plots.binned import Binned, binned, read_binned
from ..plots.bounds import regret_bounds
from ..plots.channels import by_channel
from ..plots.load_map import draw_load
from ..plots.map import draw_map
from ..plots.style import drawing, render
from ..plots.sweep import against
from ..plots.tradeoff import cost_against_airtime
from ..text.key_words import point_in_words, words_for
from ..text.tables import Table, delivery_by_flow, doubt_note, tables_of
from ..text.verdict import run_verdict, verdict
from .player import player_data
from .templates import filled

REPORT = "report.html"
_MOST_MAPS = 6
_SWEEP_SECTION = "Against the varied keys"
_SWEPT_SCORES = ("mean_cost_ms", "delivery_ratio", "mean_delay_ms", "regret_ms")


class Plot(NamedTuple):
    """A figure, with its file's name and its place on the page."""

    section: str
    name: str
    caption: str
    figure: Figure


def report_run(result: Result, folder: Path, bounds: bool = False) -> None:
    """Writes one run's plots and page into the folder."""
    summary = result.summary
    router, doubt_s = summary["router"], summary.get(DOUBT)
    words_of_command = ["aospr", "run", "scenario.toml", "--regret", summary["regret_method"]]
    if result.curves is not None:
        words_of_command += ["--records", "summary"]
    if ":" in router:
        words_of_command += ["--router", router]
    for index, name in result.versions.get("jammer_classes", {}).items():
        words_of_command += ["--jammer", f"{index}={name}"]
    with drawing():
        runs = {router: [binned(result)]}
        plots = [_map(result, "map"), *_curves(result, runs, bounds, doubt_note([doubt_s]))]
        plots += _load_maps([result], lambda _: "load")
        scores, *flows = tables_of(result)
        write_page(
            folder,
            plots,
            result,
            scenario=result.scenario,
            verdict=run_verdict(summary),
            tables=[scores],
            flows=next(iter(flows), None),
            warnings=summary.get("warnings", []),
            regret=summary["regret_method"],
            command=shlex.join(words_of_command),
            software={k: v for k, v in result.versions.items() if isinstance(v, str)},
        )


def report_study(comparison: Comparison, bounds: bool = False) -> None:
    """Writes a comparison's or a sweep's plots and page into its folder."""
    manifest = comparison.manifest
    runs = comparison.runs[comparison.runs["status"] == "ok"]
    firsts = runs.drop_duplicates("router")["folder"][: 1 if comparison.varied else _MOST_MAPS]
    examples = [read_result(comparison.folder / folder) for folder in firsts]
    point = ""
    if comparison.varied and examples:
        point = f", at {point_in_words(comparison, runs.iloc[0])}"
    with drawing():
        write_page(
            comparison.folder,
            [*_sweep_plots(comparison), *_study_plots(comparison, examples, point, bounds)],
            next(iter(examples), None),
            point,
            scenario=comparison.scenario,
            verdict=verdict(comparison),
            tables=tables_of(comparison),
            flows=_flows_of_study(comparison),
            warnings=comparison.warnings,
            regret=manifest["regret"],
            command=manifest["command"],
            software=manifest["software"],
            failures=list(manifest["failures"].values()),
        )


def _sweep_plots(comparison: Comparison) -> Iterator[Plot]:
    seeds = len(comparison.manifest["seeds"])
    how = "One seed, so there are no intervals."
    if seeds > 1:
        how = f"Bars are 95% intervals over {seeds} seeds, kept to the values that are possible."
    if len(comparison.varied) > 1:
        how += " Each seed is averaged over the other keys."
    for key in comparison.varied:
        for score in (score for score in _SWEPT_SCORES if comparison.runs[score].notna().any()):
            caption = f"{SCORES[score].heading} against {words_for(key).name} ({key}). {how}"
            if score == "regret_ms":
                caption = f"{caption} {doubt_note(comparison.intervals[DOUBT])}".rstrip()
            figure = against(comparison, key, score)
            yield Plot(_SWEEP_SECTION, f"{score}-{slug(key)}", caption, figure)


def _study_plots(
    comparison: Comparison, examples: list[Result], point: str, bounds: bool
) -> Iterator[Plot]:
    """`examples` are the runs to draw maps of, and `point` says where in a sweep they are."""
    runs = comparison.runs[comparison.runs["status"] == "ok"]
    if examples and not comparison.varied:
        several = len(comparison.manifest["seeds"]) > 1
        bars = " Bars are 95% intervals over seeds." if several else ""
        caption = (
            "Cost against the airtime spent for each delivery: lower and further left is better. "
            f"No router beats one on the grey line in both.{bars}"
        )
        yield Plot("Cost and airtime", "cost-airtime", caption, cost_against_airtime(runs))
    for result in examples:
        yield _map(result, f"map-{slug(result.summary['router'])}", point)
    yield from _load_maps(examples, lambda router: f"load-{slug(router)}", point)
    if examples and not comparison.varied:
        seeds: dict[str, list[Binned]] = {}
        for router, folder in zip(runs["router"], runs["folder"], strict=True):
            run = read_binned(comparison.folder / folder, examples[0].scenario)
            seeds.setdefault(router, []).append(run)
        yield from _curves(examples[0], seeds, bounds, doubt_note(comparison.intervals[DOUBT]))


def _map(result: Result, name: str, point: str = "") -> Plot:
    caption = f"Where the packets of {result.summary['router']} went{point}."
    return Plot("Map", name, caption, draw_map(result))


def _load_maps(results: list[Result], name: Callable[[str], str], point: str = "") -> list[Plot]:
    """They share one scale, so that routers can be compared."""
    metered = [(result, result.nodes) for result in results if result.nodes is not None]
    most_mj = max((nodes["active_mj"].max() for _, nodes in metered), default=0)
    return [
        Plot(
            "Who carries the load",
            name(router := result.summary["router"]),
            f"Each node's load under {router}{point}. Idle listening, which is left out, takes "
            f"{nodes['idle_mj'].mean() / 1000:,.2f} J a node.",
            draw_load(result, nodes, most_mj),
        )
        for result, nodes in metered
    ]


def _flows_of_study(comparison: Comparison) -> Table | None:
    """None for a sweep, and for a single flow."""
    runs = comparison.runs[comparison.runs["status"] == "ok"]
    if comparison.varied or not (runs["sent"] > runs["rounds"]).any():
        return None
    flows: dict[str, list[Any]] = {}
    for router, folder in zip(runs["router"], runs["folder"], strict=True):
        if (comparison.folder / folder / "flows.csv").exists():
            flows.setdefault(router, []).append(read_table(comparison.folder / folder, "flows"))
    return delivery_by_flow(flows) if flows else None


def _curves(example: Result, runs: curves.Runs, bounds: bool, doubt: str) -> Iterator[Plot]:
    several = any(len(seeds) > 1 for seeds in runs.values())
    bands = " Bands are 95% intervals over seeds." if several else ""
    if example.regret is not None:
        lines: Any = partial(regret_bounds, example) if bounds else lambda _: {}
        caption = f"Cost so far, less that of the best fixed route.{bands} {doubt}".rstrip()
        yield Plot("Over time", "regret", caption, curves.regret(runs, lines))
    for what in ("delivery", "delay"):
        caption = f"{what.capitalize()} over time.{bands}"
        yield Plot("Over time", what, caption, curves.over_time(runs, what))
    figure = curves.delay_distribution(runs, example.scenario.deadline_ms)
    caption = "The distribution of delay. A curve stops short of 100% by what was lost."
    yield Plot("Delays and drops", "delay-distribution", caption, figure)
    yield Plot("Delays and drops", "drops", "Drops by cause.", curves.drops(runs))
    if example.scenario.hopping:
        caption = (
            "Each try to send a data frame over one hop, by channel. A broadcast is received if "
            "any node hears it, and a frame given up for a busy channel counts as a try."
            f"{bands.replace('Bands', 'Bars')}"
        )
        yield Plot("Delivery by channel", "channels", caption, by_channel(runs, example.scenario))


def write_page(
    folder: Path, plots: list[Plot], watched: Result | None, point: str = "", **facts: Any
) -> None:
    """`facts` fill the template. The sections named in `before_player` go above the player."""
    sections: dict[str, list[tuple[str, bytes]]] = {}
    for plot in plots:
        files = {kind: render(plot.figure, kind) for kind in ("png", "pdf")}
        for kind, content in files.items():
            with atomically(folder / "plots" / f"{plot.name}.{kind}") as draft:
                draft.write_bytes(content)
        sections.setdefault(plot.section, []).append((plot.caption, files["png"]))
    if watched:
        facts["player"] = player_data(watched)
        facts["watched"] = f"{watched.summary['router']}, seed {watched.summary['seed']}{point}"
    facts["sweep_curves"] = sections.pop(_SWEEP_SECTION, None)
    leading = [name for name in facts.pop("before_player", ()) if name in sections]
    facts["leading"] = {name: sections.pop(name) for name in leading}
    text = filled("report", sections=sections, toml=as_toml(facts["scenario"]), **facts)
    with atomically(folder / REPORT) as draft:
        draft.write_text(text, encoding="utf-8")
