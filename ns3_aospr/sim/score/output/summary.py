"""A run's counts and scores, as summary.json has them."""

from typing import Any

import pandas as pd

from ..records import FRAME_COUNTS, RawRecords
from ..scores import SCORES
from ..scores.score import Run
from ..totals.fates import REASONS
from ..totals.tally import Tally

_RELEASED_ORDER = (  # of summary.json. Any other key follows these, and needs no entry
    *("sent", "delivered", "late", "dropped", "duplicates", "delivery_ratio", "mean_delay_ms"),
    *("p95_delay_ms", "mean_cost_ms", "longest_outage_s", "throughput_bps"),
    *("worst_flow_delivery_ratio", "frames_sent", *FRAME_COUNTS, "airtime_ms"),
    *("frames_per_delivered", "airtime_per_delivered_ms", "drops", "jammers"),
    *("active_energy_mj", "idle_energy_mj", "max_node_active_energy_mj"),
)
_DECIMALS = 6  # a nanosecond, in a figure of milliseconds


def summarise(
    records: RawRecords, tally: Tally, flows: pd.DataFrame, nodes: pd.DataFrame
) -> dict[str, Any]:
    """`flows` and `nodes` are the tables of those names."""
    run = Run(tally, records.totals, flows, nodes, records.deadline_ms)
    scores = {key: _figure(score.measure(run)) for key, score in SCORES.items() if score.measure}
    summary = dict.fromkeys(_RELEASED_ORDER) | _counts(run, records.jammer_kinds) | scores
    if records.scenario.hopping:
        summary["channels"] = [
            {name: int(row[name]) for name in row.dtype.names}
            for row in records.channels
            if row["channel"] in records.scenario.channels
        ]
    return summary


def _counts(run: Run, jammer_kinds: list[str]) -> dict[str, Any]:
    """What the summary holds beside the scores. A study does not average these."""
    tally = run.tally
    dropped = int(tally.drops.sum())
    drops = sorted(zip(REASONS, tally.drops.tolist(), strict=True), key=lambda drop: -drop[1])
    jammers = zip(jammer_kinds, tally.jammers_on_s, tally.jammers_mj, strict=True)
    return {
        "sent": run.sent,
        "delivered": run.delivered,
        "late": run.sent - run.delivered - dropped,
        "dropped": dropped,
        "duplicates": run.totals["duplicates"],
        "frames_sent": run.frames_sent,
        **{name: run.totals[name] for name in FRAME_COUNTS},
        "airtime_ms": _figure(run.airtime_ms),
        "drops": {reason: count for reason, count in drops if count},
        "jammers": [
            {"kind": kind, "airtime_s": _figure(on_s), "energy_mj": float(f"{mj:.6g}")}
            for kind, on_s, mj in jammers
        ],
        "idle_energy_mj": _figure(run.nodes["idle_mj"].sum()),
    }


def _figure(value: float | None) -> float | None:
    return None if value is None else round(float(value), _DECIMALS)
