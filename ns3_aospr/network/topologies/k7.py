"""Links that were measured over time."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...errors import InputError
from ...learning.routes.dag import Floats
from ...limits import MAX_RUN_MS
from ...readers.k7 import k7_channels, read_trace
from ...readers.links import Sample
from ...readers.text.names import in_natural_order
from .. import phy
from ..measured import from_samples
from ..network import LinkChange, Network, file_warnings
from ..radio import Radio
from .kind import Topology

_HOUR_S = 3600


class K7(Topology):
    """A K7 trace of measured link quality."""

    measured: ClassVar[bool] = True

    kind: Literal["k7"]
    file: str
    channel: Annotated[int, Field(ge=phy.FIRST_CHANNEL, le=phy.LAST_CHANNEL)] | None = None
    start_h: Annotated[float, Field(ge=0)] = 0
    speedup: Annotated[float, Field(ge=0, le=1e6)] = 1

    def build(self, radio: Radio, size: int) -> Network:
        samples, assumptions, in_bursts = read_trace(Path(self.file), self.channel)
        start_s, end_s = _HOUR_S * self.start_h, samples[-1].time_s
        if start_s > end_s:
            raise InputError(f"topology.start_h: the trace ends after {end_s / _HOUR_S:.1f} hours")
        names = in_natural_order({name for sample in samples for name in sample[1:3]})
        network = from_samples(
            names, samples, radio, size, None if in_bursts else _spans_s(samples)
        )
        network.warnings = file_warnings("topology.file", assumptions, names)
        first: dict[tuple[int, int], LinkChange] = {}
        later = []
        for change in network.changes:
            if change.time_s <= start_s or change[1:3] not in first:
                first[change[1:3]] = change._replace(time_s=0)
            elif change.time_s - start_s <= self.speedup * MAX_RUN_MS / 1000:
                later.append(change._replace(time_s=(change.time_s - start_s) / self.speedup))
        if self.speedup and len(first) < len(network.changes):  # some link is measured again
            network.ends_s = (end_s - start_s) / self.speedup
        network.changes = [*first.values(), *later]
        return network

    @classmethod
    def starting_keys(cls, path: Path, notes: list[str]) -> dict[str, Any]:
        channels = k7_channels(path)
        if len(channels) < 2:
            return {}
        channel = max(c for c in channels if c <= phy.LAST_CHANNEL or c == channels[0])
        notes.append(f"{path}: of its {len(channels)} channels, {channel} is taken.")
        return {"channel": channel}


def _spans_s(samples: list[Sample]) -> Floats:
    """How long each sample holds. The trace goes on for one mean step after its last row."""
    last_s, steps = samples[-1].time_s, len({sample.time_s for sample in samples}) - 1
    spans_s = np.full(len(samples), last_s + (last_s / steps if steps else 1))
    latest: dict[tuple[str, str], int] = {}
    for row, (time_s, sender, receiver, *_) in enumerate(samples):
        if (earlier := latest.get((sender, receiver))) is not None:
            spans_s[row] -= time_s
            spans_s[earlier] -= spans_s[row]
        latest[sender, receiver] = row
    return spans_s


TOPOLOGY = K7
