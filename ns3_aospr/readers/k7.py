"""Reads a K7 trace of measured link quality."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

from ..errors import InputError
from .links import PDR_NAMES, RECEIVER, SENDER, Sample
from .tables import Column, read_table


def read_k7(path: Path, channel: int | None) -> list[Sample]:
    """One channel's samples in order of time, which counts from the first of them.

    A sender is measured in bursts, and a link with no row in one of its sender's bursts
    delivered nothing. A row with no channel holds for every channel.
    """
    columns = [
        Column(("datetime", "date", "time", "timestamp")),
        SENDER,
        RECEIVER,
        Column(("channel",), numeric=True, optional=True),
        Column(("mean_rssi", "rssi"), numeric=True, optional=True),
        Column(PDR_NAMES, numeric=True, share=True),
        Column(("tx_count",), numeric=True, optional=True),
    ]
    rows = read_table(path, columns)
    channels = sorted({int(row[4]) for row in rows if row[4] is not None})
    listed = ", ".join(map(str, channels))
    if channel is None and len(channels) > 1:
        raise InputError(f"{path}: set topology.channel to one of {listed}")
    by_sender = defaultdict(list)
    for line, when, sender, receiver, on, rssi_dbm, pdr, _ in rows:
        if (on is None or channel is None or on == channel) and sender != receiver:
            time_s = _seconds(when, f"{path}, line {line}")
            by_sender[sender].append(Sample(time_s, sender, receiver, pdr, rssi_dbm))
    if not by_sender:
        raise InputError(f"{path}: no link on channel {channel}; the file has {listed or 'none'}")

    start_s = min(row.time_s for own in by_sender.values() for row in own)
    samples = []
    for sender, own in by_sender.items():
        receivers = sorted({row.receiver for row in own})
        for burst in _bursts(sorted(own, key=lambda row: row[:3])):
            heard = {row.receiver: row[3:] for row in burst}
            time_s = burst[0].time_s - start_s
            samples += [Sample(time_s, sender, to, *heard.get(to, (0.0, None))) for to in receivers]
    return sorted(samples, key=lambda sample: sample[:3])


def _seconds(text: str, place: str) -> float:
    try:
        when = datetime.fromisoformat(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text))
        return (when if when.tzinfo else when.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        raise InputError(
            f"{place}: the date {text!r} is not of the form 2018-01-31 16:32:22; "
            "in other forms the day and the month cannot be told apart"
        ) from None


def _bursts(rows: list[Sample]) -> Iterator[list[Sample]]:
    """When a receiver comes up again a new burst has begun: at the longest pause in between."""
    burst: list[Sample] = []
    for row in rows:
        earlier = [i for i, other in enumerate(burst) if other.receiver == row.receiver]
        if earlier and burst[earlier[0]].time_s == row.time_s:  # a repeated row
            continue
        burst.append(row)
        if earlier:
            pauses = [b.time_s - a.time_s for a, b in pairwise(burst[earlier[0] :])]
            cut = earlier[0] + 1 + pauses.index(max(pauses))
            yield burst[:cut]
            burst = burst[cut:]
    yield burst
