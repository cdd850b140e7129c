"""The scores that a study averages and that reports show. A new one is a line of `SCORES`."""

import math
from typing import Literal, NamedTuple


class Score(NamedTuple):
    """A number in a run's summary, and how it is shown."""

    key: str
    title: str
    unit: str = ""
    scale: float = 1
    """From the stored value to `unit`."""
    format: str = ".1f"
    place: Literal["headline", "table", "csv"] = "table"
    """Headlines come first, since a narrow terminal shows only a few. A CSV file has them all."""

    @property
    def heading(self) -> str:
        """For an axis or a column."""
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def text(self, mean: float | None, half: float = math.nan, sign: str = "") -> str:
        """A mean, with its interval if it has one."""
        if mean is None or math.isnan(mean):
            return "–"
        text = f"{mean * self.scale:{sign}z{self.format}}"
        return text if math.isnan(half) else f"{text} ±{half * self.scale:{self.format}}"


DOUBT = "regret_doubt_s"
"""How much higher the true regret could be. A seed's routers share it, so it has no interval."""

SCORES = {  # in the order of the CSV files' columns
    score.key: score
    for score in (
        Score("delivery_ratio", "Delivered", "%", 100, place="headline"),
        Score("mean_delay_ms", "Delay", "ms"),
        Score("p95_delay_ms", "p95 delay", "ms"),
        Score("mean_cost_ms", "Cost", "ms", place="headline"),
        Score("regret_ms", "Regret", "s", 1e-3, place="headline"),
        Score(DOUBT, "Regret could be higher by", "s", place="headline"),
        Score("frames_per_delivered", "Frames / delivered"),
        Score("airtime_per_delivered_ms", "Airtime / delivered", "ms", place="headline"),
        Score("longest_outage_s", "Longest outage", "s"),
        Score("throughput_bps", "Throughput", "bit/s", format=".0f"),
        Score("worst_flow_delivery_ratio", "Delivered by the worst flow", "%", 100, place="csv"),
        Score("active_energy_mj", "Energy, less idling", "J", 1e-3, ".2f"),
        Score("max_node_active_energy_mj", "Energy of the busiest node", "mJ", place="csv"),
    )
}


def shown_scores() -> list[Score]:
    """Those of the printed tables, in their order."""
    return [s for place in ("headline", "table") for s in SCORES.values() if s.place == place]
