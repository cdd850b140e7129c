"""One run's result, in memory and as a folder. docs/reference/results.md describes the files."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..learning.paper.sharing import overlap
from ..learning.routes.dag import Floats
from ..scenario.checks.idle_jammers import never_on, never_on_warning
from ..scenario.files.loading import as_toml, load_scenario
from ..scenario.keys.routers import kind_of
from ..scenario.keys.schema import Scenario
from ..scenario.prepared import PreparedScenario
from ..sim.routing.source.dissector import dissector
from ..sim.score.capture import pcap_files, write_files
from ..sim.score.output.tables import ROUTE_SEPARATOR, ScoredTables, score_records
from ..sim.score.records import RawRecords
from ..sim.score.scores.regret import DOUBT
from ..sim.simulation import packet_life_ms
from ..version import FORMAT_VERSION
from . import provenance
from .best_route import BestRoute
from .folders import RUN_MARK
from .storage import read_csv, read_json, write_csv, write_json

_TEXT_COLUMNS = {
    "packets": ("source", "destination", "status", "route", "drop_node", "drop_reason", "path"),
    "hops": ("kind", "sender", "receiver", "status"),
    "jammers": (),
    "regret": (),
    "flows": ("source", "destination"),
    "nodes": ("node",),
    "curves": (),
    "delays": (),
    "crossings": ("sender", "receiver"),
}
_BINNED = ("curves", "delays", "crossings")


@dataclass
class Result(ScoredTables):
    """An outcome with its regret, and with all that is needed to draw it and to repeat it."""

    regret: pd.DataFrame | None
    """A row a round, or a bin of rounds; None when regret was not asked for."""
    scenario: Scenario
    network: dict[str, Any]
    versions: dict[str, Any]
    folder: Path | None = None
    captures: dict[str, bytes] = field(default_factory=dict, repr=False)

    def __repr__(self) -> str:
        shown = ["router", "seed", "delivery_ratio", "mean_cost_ms", "regret_ms"]
        if self.summary.get(DOUBT) is not None:
            shown.append(DOUBT)
        return f"Result({', '.join(f'{key}={self.summary[key]!r}' for key in shown)})"


def build_result(
    prepared: PreparedScenario, label: str, records: RawRecords, best: BestRoute | None
) -> Result:
    """Scores a run. `label` is the router's name with any keys of its own."""
    scenario, names = prepared.scenario, prepared.network.names
    best_ms = best.costs_ms.reshape(-1, len(records.flows)) if best else None
    scored = score_records(records, None if best_ms is None else best_ms.sum(axis=0))
    regret = None if best_ms is None else _regret(scored, best_ms.sum(axis=1))
    shares = kind_of(scenario.router).shares
    summary = {
        "format_version": FORMAT_VERSION,
        "scenario": scenario.name,
        "router": label,
        "seed": scenario.seed,
        "rounds": scenario.rounds,
        "regret_ms": None if regret is None else float(regret["regret_ms"].iloc[-1]),
        "regret_doubt_s": best.doubt_s if best else None,
        "regret_method": best.method if best else "none",
        "best_routes": best
        and [ROUTE_SEPARATOR.join(names[node] for node in nodes) for nodes in best.routes],
        "routes_replayed": best.replays if best else 0,
        "overlap": round(float(np.mean(overlap(prepared.route_sets))), 4) if shares else None,
        **scored.summary,
        "warnings": _warnings(prepared, records, scored, best),
    }
    return Result(
        summary,
        **{name: table for name, table in vars(scored).items() if name != "summary"},
        regret=regret,
        scenario=scenario,
        network=describe_network(prepared, records.addresses),
        versions=provenance.versions(prepared),
        captures=pcap_files(records) | dissector() if records.capture else {},
    )


def _regret(scored: ScoredTables, best_ms: Floats) -> pd.DataFrame:
    rows = scored.packets if scored.curves is None else scored.curves
    table = rows.groupby("round", as_index=False)["cost_ms"].sum().astype({"round": int})
    table["best_cost_ms"] = best_ms
    table["regret_ms"] = (table["cost_ms"] - table["best_cost_ms"]).cumsum()
    return table.round(6)


def _warnings(
    prepared: PreparedScenario, records: RawRecords, scored: ScoredTables, best: BestRoute | None
) -> list[str]:
    """Those known before the run, and those that only the run and the search can tell."""
    warnings = list(prepared.warnings)
    for number in never_on(scored.summary["jammers"]):
        if not any(text.startswith(f"jammers.{number} ") for text in prepared.warnings):
            warnings.append(never_on_warning(number))
    if records.totals["overdue"]:
        life_s = packet_life_ms(prepared.scenario) / 1000
        warnings.append(
            f"--records summary: some packets were still on their way after {life_s:g} s, and "
            "count as dropped even if they then arrived; delivery and cost are not affected"
        )
    if best:
        warnings += best.warnings_for(scored.summary["mean_cost_ms"] * scored.summary["sent"])
    return warnings


def write_result(result: Result, folder: Path) -> None:
    """Writes the files into a new folder."""
    folder.mkdir()
    (folder / "scenario.toml").write_text(as_toml(result.scenario), encoding="utf-8")
    write_json(folder / "versions.json", result.versions)
    write_json(folder / "network.json", result.network)
    for name in _TEXT_COLUMNS:
        if (table := getattr(result, name)) is not None:
            write_csv(folder / f"{name}.csv", table)
    if result.captures:
        write_files(result.captures, folder / "pcap")
    write_json(folder / RUN_MARK, result.summary)


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """One of a stored run's tables, by its name."""
    return read_csv(folder / f"{name}.csv", _TEXT_COLUMNS[name])


def read_result(folder: str | os.PathLike[str]) -> Result:
    """A stored run."""
    folder = Path(folder)
    if not (folder / RUN_MARK).is_file():
        inside = next(iter(sorted(folder.glob(f"runs/**/{RUN_MARK}"))), None)
        hint = f"; name one of its runs, such as {inside.parent}" if inside else ""
        raise InputError(f"{folder} is not a run's folder: it has no {RUN_MARK}{hint}")
    summary = read_json(folder / RUN_MARK)
    if "regret_ms" not in summary:
        raise InputError(f"{folder / RUN_MARK}: not a file that ns3-aospr wrote")
    wanted = {"regret"} if summary["regret_ms"] is not None else set()
    wanted |= {name for name in ("flows", "nodes") if (folder / f"{name}.csv").exists()}
    wanted |= {*_BINNED} if has_summary_records(folder) else {"packets", "hops", "jammers"}
    tables: Any = {
        name: read_table(folder, name) if name in wanted else None for name in _TEXT_COLUMNS
    }
    return Result(
        summary,
        **tables,
        scenario=load_scenario(folder / "scenario.toml"),
        network=read_json(folder / "network.json"),
        versions=read_json(folder / "versions.json"),
        folder=folder,
    )


def has_summary_records(folder: Path) -> bool:
    """Whether the run that is stored here has curves in place of packets."""
    return (folder / "curves.csv").exists()


def describe_network(prepared: PreparedScenario, addresses: list[int]) -> dict[str, Any]:
    """The content of network.json."""
    network, names = prepared.network, prepared.network.names
    return {
        "nodes": names,
        "addresses": [f"0x{address:04x}" for address in addresses],
        "positions": None if network.positions is None else network.positions.tolist(),
        "in_metres": not network.changes,
        "links": [[names[u], names[v], q] for u, v, q in network.graph.edges(data="quality")],
        "flows": [
            {
                "source": names[routes.source],
                "destination": names[routes.destination],
                "links": len(routes.links),
                "routes": routes.count,
                "min_hops": routes.min_hops,
                "max_hops": routes.max_hops,
            }
            for routes in prepared.route_sets
        ],
        "emitters": [
            [list(each.position) if each.node is None else names[each.node] for each in a.emitters]
            for a in prepared.attacks
        ],
        "waypoints": {names[n]: track.round(6).tolist() for n, track in network.tracks.items()},
        "failures": [
            failure._asdict()
            | {"node": names[failure.node]}
            | ({} if failure.stop_s < np.inf else {"stop_s": None})
            for failure in prepared.failures
        ],
    }
