"""A stored search for the worst attack, as tables. docs/reference/attack.md describes the files."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..display import ShownInNotebooks
from ..errors import InputError
from ..scenario.files.loading import load_scenario
from ..scenario.keys.schema import Scenario
from .comparison import interval
from .folders import STUDY_MARK, slug
from .storage import read_csv, read_json

NO_ATTACK, OWN_ATTACK = "none", "own"
"""Any other attack goes by the name of the router that it was found for."""
COST = "mean_cost_ms"
KEPT_SCORES = (COST, "delivery_ratio", "mean_delay_ms", "airtime_per_delivered_ms")


@dataclass
class WorstCases(ShownInNotebooks):
    """The result of `attack`. A worst case is a lower bound: a worse attack may exist."""

    table: pd.DataFrame
    """A row a router: its cost with no attack, under the scenario's, and at worst. worst.csv."""
    intervals: pd.DataFrame
    """A row for each router and attack, with means and 95% intervals: intervals.csv."""
    runs: pd.DataFrame
    """A row for each router, attack and seed: runs.csv."""
    trials: pd.DataFrame
    """A row a trial of the search, whose costs are not to be reported: trials.csv."""
    scenario: Scenario
    manifest: dict[str, Any]
    folder: Path
    warnings: list[str]

    def __repr__(self) -> str:
        return f"WorstCases({str(self.folder)!r}, {len(self.table)} routers)"


def worst_file(router: str) -> Path:
    """The scenario of a router's worst case, within the search's folder."""
    return Path("worst", f"{slug(router)}.toml")


def example_folder(router: str) -> Path:
    """The first run of that scenario, within the search's folder."""
    return Path("runs", slug(router))


def read_worst_cases(folder: str | os.PathLike[str]) -> WorstCases:
    """It needs neither ns-3 nor Optuna."""
    folder = Path(folder)
    manifest = read_json(folder / STUDY_MARK)
    if "worst" not in manifest:
        raise InputError(
            f"{folder} holds a search that has not finished; this resumes it: "
            f"{manifest['command']} --out {folder}"
        )
    runs = read_csv(folder / "runs.csv", ("router", "attack", "status"))
    trials = read_csv(folder / "trials.csv", ("router", "kind", "jammers"))
    intervals = _intervals(runs)
    scenario = load_scenario(folder / "scenario.toml")
    table = _table(intervals, manifest)
    return WorstCases(
        table, intervals, runs, trials, scenario, manifest, folder, manifest["warnings"]
    )


def _intervals(runs: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (router, attack), own in runs.groupby(["router", "attack"], sort=False):
        finished = int((own["status"] == "ok").sum())
        row = {"router": router, "attack": attack, "runs": finished, "failed": len(own) - finished}
        for score in KEPT_SCORES:
            row[score], row[f"{score}_ci"] = interval(own[score].dropna())
        rows.append(row)
    return pd.DataFrame(rows).round(6)


def _table(intervals: pd.DataFrame, manifest: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for router, worst in manifest["worst"].items():
        own = intervals[intervals["router"] == router].set_index("attack")
        columns = {"no_attack_ms": NO_ATTACK, "own_attack_ms": OWN_ATTACK, "worst_ms": worst}
        row: dict[str, Any] = {"router": router}
        for column, attack in columns.items():
            row[column] = own[COST].get(attack, float("nan"))
            row[f"{column}_ci"] = own[f"{COST}_ci"].get(attack, float("nan"))
        row["worst_delivery_ratio"] = own.loc[worst, "delivery_ratio"]
        row["worst_delivery_ratio_ci"] = own.loc[worst, "delivery_ratio_ci"]
        row["worst_attack"] = worst
        row["worst_kind"] = manifest["jammers"][worst][0]["kind"]
        rows.append(row | {"file": worst_file(router).as_posix()})
    return pd.DataFrame(rows)
