"""What a score declares, and what it is measured from."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from ....network import phy
from ..records import FRAME_COUNTS
from ..totals.tally import Tally


@dataclass(frozen=True)
class Run:
    """What is known of a run under full and summary records alike."""

    tally: Tally
    totals: dict[str, int]
    """The counts of `Totals` in interface.h, such as "duplicates"."""
    flows: pd.DataFrame
    """As in flows.csv."""
    nodes: pd.DataFrame
    """As in nodes.csv."""
    deadline_ms: float

    @property
    def sent(self) -> int:
        """Packets, of all flows."""
        return sum(flow.sent for flow in self.tally.flows)

    @property
    def delivered(self) -> int:
        """Those that arrived by the deadline."""
        return sum(flow.delivered for flow in self.tally.flows)

    @property
    def frames_sent(self) -> int:
        """Of every kind but the MAC's ACKs."""
        return sum(self.totals[name] for name in FRAME_COUNTS) - self.totals["ack_frames"]

    @property
    def airtime_ms(self) -> float:
        """Of all frames."""
        return self.totals["bytes_on_air"] * phy.BYTE_MS


class Score(NamedTuple):
    """A number in a run's summary, how it is measured, and how it is shown."""

    key: str
    title: str
    measure: Callable[[Run], float | None] | None = None
    """It returns None if the run has no such value. Regret has none, since it needs replays."""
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


def mean(total: float, count: int) -> float | None:
    """None if there is nothing to take the mean of."""
    return total / count if count else None
