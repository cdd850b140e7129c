"""Links that were measured over time."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...errors import InputError
from ...learning.routes.dag import Floats
from ...limits import MAX_RUN_MS
from ...readers.k7 import Trace, k7_channels, read_trace
from ...readers.links import Sample
from ...readers.text.names import in_natural_order
from ...readers.text.once import reading_once
from .. import phy
from ..measured import Series, from_series, graph_at_start
from ..network import EVERY_CHANNEL, LinkChange, Network, file_warnings
from ..radio import HoppingRadio, Radio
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
        with reading_once():
            traces = self._traces(radio)
        series = _on_one_clock(traces)
        start_s, end_s = _HOUR_S * self.start_h, max(each.samples[-1].time_s for each in series)
        if start_s > end_s:
            raise InputError(f"topology.start_h: the trace ends after {end_s / _HOUR_S:.1f} hours")
        names = in_natural_order(
            {name for each in series for sample in each.samples for name in sample[1:3]}
        )
        network = from_series(names, series, radio, size)
        network.warnings = file_warnings("topology.file", _assumptions(traces), names)
        first: dict[tuple[int, int, int], LinkChange] = {}
        later = []
        for change in sorted(network.changes, key=lambda change: change.time_s):
            link = (change.sender, change.receiver, change.channel)
            if change.time_s <= start_s or link not in first:
                first[link] = change._replace(time_s=0)
            elif change.time_s - start_s <= self.speedup * MAX_RUN_MS / 1000:
                later.append(change._replace(time_s=(change.time_s - start_s) / self.speedup))
        if self.speedup and len(first) < len(network.changes):  # some link is measured again
            network.ends_s = (end_s - start_s) / self.speedup
        network.changes = [*first.values(), *later]
        if radio.survey_frames:
            network.graph = graph_at_start(network, radio, size)
        return network

    def _traces(self, radio: Radio) -> dict[int, Trace]:
        """One for each channel that the network hops over, or else one for EVERY_CHANNEL."""
        path = Path(self.file)
        if not isinstance(radio, HoppingRadio):
            chosen = radio.channel if radio.channel != Radio().channel else None
            return {EVERY_CHANNEL: read_trace(path, self.channel or chosen)}
        if not k7_channels(path):
            return {EVERY_CHANNEL: read_trace(path, None)}
        try:
            return {channel: read_trace(path, channel) for channel in radio.channels}
        except InputError as error:
            raise InputError(f"hopping.channels: {error}") from None

    @classmethod
    def starting_keys(cls, path: Path, notes: list[str]) -> dict[str, Any]:
        channels = k7_channels(path)
        if len(channels) < 2:
            return {}
        channel = max(c for c in channels if c <= phy.LAST_CHANNEL or c == channels[0])
        notes.append(f"{path}: of its {len(channels)} channels, {channel} is taken.")
        return {"channel": channel}


def _on_one_clock(traces: dict[int, Trace]) -> list[Series]:
    """Times count from the first sample of any channel."""
    first_s = min(trace.start_s for trace in traces.values())
    series = []
    for channel, (samples, _, in_bursts, start_s) in traces.items():
        weights = None if in_bursts else _spans_s(samples)
        if start_s > first_s:
            samples = [each._replace(time_s=each.time_s + start_s - first_s) for each in samples]
        series.append(Series(samples, weights, channel))
    return series


def _assumptions(traces: dict[int, Trace]) -> list[str]:
    """Of those that differ only in their numbers, the first channel's stands for all."""
    if len(traces) == 1:
        return next(iter(traces.values())).assumptions
    alike: dict[str, list[tuple[int, str]]] = {}
    for channel, trace in traces.items():
        for sentence in trace.assumptions:
            alike.setdefault(re.sub(r"[\d,]", "", sentence), []).append((channel, sentence))
    return [
        f"on channel {channel}{f' (and {len(others)} more alike)' if others else ''}, {sentence}"
        for (channel, sentence), *others in alike.values()
    ]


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
