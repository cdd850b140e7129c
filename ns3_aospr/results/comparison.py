"""A stored study as tables: a row a run, and means with their intervals."""

import os
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ..display import ShownInNotebooks
from ..scenario.files.loading import load_scenario
from ..scenario.keys.schema import Scenario
from ..sim.score.scores import SCORES
from ..sim.score.scores.regret import DOUBT
from .folders import RUN_MARK, STUDY_MARK
from .runs import runs_of
from .storage import read_json
from .varied import typed_values

_FIRST_COLUMNS = ("format_version", "rounds", "sent", "delivered", *SCORES, "frames_sent")
_NOT_COLUMNS = ("drops", "jammers", "channels", "best_routes", "warnings")


@dataclass
class Comparison(ShownInNotebooks):
    """The result of `compare` or `sweep`."""

    runs: pd.DataFrame
    """A row a run, failed ones too: comparison.csv."""
    intervals: pd.DataFrame
    """A row for each point and router, with means and 95% intervals: intervals.csv."""
    scenario: Scenario
    manifest: dict[str, Any]
    folder: Path
    warnings: list[str] = field(default_factory=list)
    """The study's own, and then those that only some of its runs could tell."""

    @property
    def varied(self) -> list[str]:
        """The scenario keys that a sweep varied."""
        return list(self.manifest["vary"])

    def __repr__(self) -> str:
        return f"Comparison({str(self.folder)!r}, {len(self.runs)} runs)"


def interval(values: ArrayLike) -> tuple[Any, Any]:
    """The mean along the first axis, and the half-width of its 95% Student interval.

    The half-width is NaN for a single value, and both are for none.
    """
    values = np.asarray(values, dtype=float)
    count = len(values)
    if count < 2:
        unknown = np.full(values.shape[1:], np.nan)[()]
        return values[0] if count else unknown, unknown
    half = stdtrit(count - 1, 0.975) * values.std(axis=0, ddof=1) / np.sqrt(count)
    return values.mean(axis=0), half


def paired(runs: pd.DataFrame, score: str, router: str, against: str) -> tuple[float, float]:
    """The interval of `router` minus `against`, over the seeds that both have."""
    first, second = (runs[runs["router"] == r].set_index("seed")[score] for r in (router, against))
    return interval((first - second).dropna())


def read_comparison(folder: str | os.PathLike[str]) -> Comparison:
    """Gathers the runs' summaries. It needs no ns-3, and works on a study that was cut short."""
    folder = Path(folder)
    manifest = read_json(folder / STUDY_MARK)
    rows, foreseen = [], manifest.get("warnings", [])
    found: Counter[str] = Counter()
    for run in runs_of(manifest):
        # A varied key that is also a column, such as rounds, has its value in a failed run too.
        place = {**dict(run.point), "router": run.label, "seed": run.seed}
        row = place | dict.fromkeys(_FIRST_COLUMNS)
        failure = manifest["failures"].get(run.folder.as_posix())
        status = "failed" if failure else "missing"
        if (folder / run.folder / RUN_MARK).is_file():
            summary = read_json(folder / run.folder / RUN_MARK)
            status = "ok"
            found.update(text for text in summary.get("warnings", ()) if text not in foreseen)
            for spent in ("airtime_s", "energy_mj"):
                summary[f"jammer_{spent}"] = round(
                    sum((j[spent] for j in summary["jammers"]), 0.0), 9
                )
            row |= {k: v for k, v in summary.items() if k not in _NOT_COLUMNS}
        rows.append(
            row
            | place
            | {"status": status, "folder": run.folder.as_posix()}
            | {key: failure and failure[key] for key in ("error", "command")}
        )
    runs = pd.DataFrame(rows).astype(dict.fromkeys(SCORES, float))
    counts = [key for key in runs if any(type(row.get(key)) is int for row in rows)]
    runs = runs.astype(dict.fromkeys(counts, "Int64"))
    scenario = load_scenario(folder / "scenario.toml")
    warnings = [f"{text} ({count} of {len(rows)} runs)" for text, count in found.items()]
    intervals = _intervals(runs, manifest)
    for key, texts in manifest["vary"].items():
        for table in (runs, intervals):
            table[key] = table[key].map(typed_values(key, texts))
    return Comparison(runs, intervals, scenario, manifest, folder, foreseen + warnings)


def by_point(runs: pd.DataFrame, varied: list[str]) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """The rows at each point of a sweep; a comparison has one point."""
    if not varied:
        return [({}, runs)]
    groups = runs.groupby(varied, sort=False)
    return [(dict(zip(varied, values, strict=True)), rows) for values, rows in groups]


def _intervals(runs: pd.DataFrame, manifest: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for point, here in by_point(runs, list(manifest["vary"])):
        for router, own in here.groupby("router", sort=False):
            finished = int((own["status"] == "ok").sum())
            row = {**point, "router": router, "runs": finished, "failed": len(own) - finished}
            for score in SCORES:
                if score == DOUBT:  # unknown, unless every regret in the mean has one
                    row[DOUBT] = own.loc[own["regret_ms"].notna(), DOUBT].mean(skipna=False)
                    continue
                row[score], row[f"{score}_ci"] = interval(own[score].dropna())
                difference = paired(here, score, str(router), manifest["routers"][0])
                row[f"{score}_diff"], row[f"{score}_diff_ci"] = difference
            counts = {f"{s}_runs": int(own[s].count()) for s in SCORES if s != DOUBT}
            rows.append(row | counts)
    return pd.DataFrame(rows).round(6)
