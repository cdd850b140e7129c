"""What the plots need of a run, which is the same under full and under summary records."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...results.folders import RUN_MARK
from ...results.result import Result, has_summary_records, read_table
from ...results.storage import read_json
from ...scenario.keys.schema import Scenario
from ...sim.score.totals.curves import Curves


class Binned(NamedTuple):
    """A run's summary, and its tables of these names."""

    summary: dict[str, Any]
    curves: pd.DataFrame
    delays: pd.DataFrame
    regret: pd.DataFrame | None


def binned(result: Result) -> Binned:
    """Of a run in memory."""
    if result.curves is None or result.delays is None:
        return Binned(
            result.summary, *_from_packets(result.packets, result.scenario), result.regret
        )
    return Binned(result.summary, result.curves, result.delays, result.regret)


def read_binned(folder: Path, scenario: Scenario) -> Binned:
    """Of a stored run. Its hops, which are most of it, are not read."""
    summary = read_json(folder / RUN_MARK)
    regret = None if summary["regret_ms"] is None else read_table(folder, "regret")
    if has_summary_records(folder):
        return Binned(summary, read_table(folder, "curves"), read_table(folder, "delays"), regret)
    return Binned(summary, *_from_packets(read_table(folder, "packets"), scenario), regret)


def crossings(result: Result) -> pd.Series:
    """How often data crossed each link, by sender and receiver."""
    if result.crossings is not None:
        return result.crossings.set_index(["sender", "receiver"])["crossings"]
    hops = result.hops[(result.hops["kind"] == "data") & result.hops["received"]]
    return hops.groupby(["sender", "receiver"], observed=True).size()


def _from_packets(packets: pd.DataFrame, scenario: Scenario) -> tuple[pd.DataFrame, pd.DataFrame]:
    curves = Curves(scenario.rounds, scenario.deadline_ms)
    curves.add(packets["round"].to_numpy(), packets["delay_ms"].to_numpy(float))
    return pd.DataFrame(curves.over_rounds()), pd.DataFrame(curves.over_delay())
