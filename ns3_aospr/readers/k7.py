"""Reads a K7 trace of measured link quality."""

import json
import re
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..limits import MAX_NUMBER
from .bursts import Bursts
from .links import PDR_NAMES, RECEIVER, SENDER, Sample, in_order
from .text.cells import Column
from .text.decoding import read_text
from .text.once import kept
from .text.sizes import NodeCount
from .text.tables import Row, read_table
from .text.units import DBM, SHARE

TIME = Column(("datetime", "date", "time", "timestamp"))
_COLUMNS = [
    TIME,
    SENDER,
    RECEIVER,
    Column(("channel",), numeric=True, optional=True),
    Column(("mean_rssi", "rssi"), numeric=True, optional=True, units=DBM),
    Column(PDR_NAMES, numeric=True, share=True, units=SHARE),
    Column(("tx_count",), numeric=True, optional=True),
]
_HEADER_CHARACTERS = 4000  # the header is the first line, perhaps below a title
_SILENCES_A_DEAD_ROW = 10  # with more, the rows with a pdr of 0 may be strays, so we warn


class Trace(NamedTuple):
    """One channel of a trace."""

    samples: list[Sample]
    """In order of time, which counts from the first of them."""
    assumptions: list[str]
    """What had to be assumed where the file is silent, in sentences for the user."""
    in_bursts: bool = False
    """Whether all of a sender's links are sampled alike, so that its samples weigh the same."""
    start_s: float = 0
    """When the first sample was taken, as a Unix time."""


class _Row(NamedTuple):
    line: int
    when: str
    sender: str
    receiver: str
    channel: float | None
    rssi_dbm: float | None
    pdr: float
    tx_count: float | None


def read_k7(path: Path, channel: int | None) -> list[Sample]:
    """The samples of `read_trace`."""
    return read_trace(path, channel).samples


def k7_channels(path: Path) -> list[int]:
    """The channels that the trace's rows name, in order."""
    return sorted({int(row.channel) for row in _rows(path) if row.channel is not None})


@kept
def _rows(path: Path) -> list[_Row]:
    nodes = NodeCount(path)

    def check(row: Row) -> None:
        line, _, sender, receiver, _, rssi_dbm, *_ = row
        nodes.add(line, sender, receiver)
        if abs(rssi_dbm or 0) > MAX_NUMBER:
            raise InputError(f"{path}, line {line}: {rssi_dbm:g} is not an RSSI in dBm")

    return list(map(_Row._make, read_table(path, _COLUMNS, check=check).rows))


@kept
def read_trace(path: Path, channel: int | None) -> Trace:
    """One channel's samples. A row with no channel holds for every channel.

    What a missing row means depends on who wrote the file. A probing campaign measures a sender
    in bursts and leaves out the links that delivered nothing, unless it writes them with a pdr
    of 0. A deployment logs the links that it happens to use, often in one direction.
    """
    rows = [row for row in _rows(path) if row.sender != row.receiver]
    samples, assumptions, _, start_s = _on_channel(path, rows, channel)
    bursts, header = Bursts(samples), _header(read_text(path))
    campaign = "tx_length" in header
    one_way = _mostly_one_way(rows)
    deployment = str(header.get("type")).startswith("SOL_") or (
        not campaign and (one_way or _counts_traffic(rows) or not bursts.are_brief())
    )
    dead_rows, silences = sum(row.pdr == 0 for row in rows), bursts.silences()
    in_bursts = not deployment and not dead_rows

    if deployment:
        assumptions.append(
            "the trace logs each link at times of its own, so a missing row is not taken for a "
            "dead link: a link keeps its value until its next row, and has its first value from "
            "the start."
        )
    elif in_bursts:
        samples = bursts.samples()
        if silences and not campaign:
            assumptions.append(
                "no row has a pdr of 0, so a link that is missing when its sender is measured "
                f"again is taken to be dead ({silences:,} times). If the trace lists only changes, "
                "repeat the links that did not change."
            )
    elif silences > _SILENCES_A_DEAD_ROW * dead_rows:
        assumptions.append(
            f"the trace writes dead links out (rows with a pdr of 0: {dead_rows:,}), so a link "
            f"that is missing when its sender is measured again keeps its value ({silences:,} "
            "times). Without those rows it would be taken to be dead."
        )
    if (deployment or one_way) and (mirrored := _mirrored(samples)):
        samples = samples + mirrored
        assumptions.append(
            "a link that is logged in one direction only is taken to be as good in the other "
            f"({len({sample.link for sample in mirrored}):,} links)."
        )
    return Trace(in_order(samples), assumptions, in_bursts, start_s)


def _header(text: str) -> dict[str, Any]:
    """The line of JSON that describes the trace, if there is one."""
    line = re.search(r"\{.*\}", text[:_HEADER_CHARACTERS])
    try:
        return dict(json.loads(line[0])) if line else {}
    except (ValueError, RecursionError):  # a spreadsheet has split it into cells
        return dict(re.findall(r'(\w+)"+: *"*(\w+)', line[0] if line else ""))


def _on_channel(path: Path, rows: list[_Row], channel: int | None) -> Trace:
    """A sample for each link and time: the channel's own row, and a measured one, if it can."""
    channels = sorted({int(row.channel) for row in rows if row.channel is not None})
    listed = ", ".join(map(str, channels))
    if channel is None and len(channels) > 1:
        raise InputError(f"{path}: set topology.channel to one of {listed}")
    rows = [row for row in rows if channel is None or row.channel in (None, channel)]
    if not rows:
        raise InputError(f"{path}: no link on channel {channel}; the file has {listed or 'none'}")
    times_s = {}
    for row in rows:
        if row.when not in times_s:
            times_s[row.when] = _seconds(row.when, f"{path}, line {row.line}")
    start_s = min(times_s.values())

    chosen: dict[tuple[float, str, str], _Row] = {}
    disputed = []
    for row in sorted(rows, key=lambda row: (row.channel is None, not (row.pdr or row.tx_count))):
        first = chosen.setdefault((times_s[row.when] - start_s, row.sender, row.receiver), row)
        if first.pdr != row.pdr and first.channel == row.channel:
            disputed.append(row.line)
    assumptions = []
    if disputed:
        assumptions.append(
            "where rows give one link several values at one time, the first that was measured "
            f"counts ({len(disputed):,} rows are left out, from line {min(disputed)} on)."
        )
    if channel is not None and channel not in channels:
        assumptions.append(
            f"no row is of channel {channel}, so the rows that name no channel stand for it."
        )
    samples = [Sample(*key, row.pdr, row.rssi_dbm) for key, row in chosen.items()]
    return Trace(samples, assumptions, start_s=start_s)


def _mostly_one_way(rows: list[_Row]) -> bool:
    """A campaign, which probes every direction, finds few pairs that work in only one."""
    links = {(row.sender, row.receiver) for row in rows}
    one_way = sum((receiver, sender) not in links for sender, receiver in links)
    return one_way > (len(links) - one_way) / 2


def _counts_traffic(rows: list[_Row]) -> bool:
    """A campaign sends the same number of frames each time, and a deployment does not."""
    counts = Counter(row.tx_count for row in rows if row.tx_count)
    return 2 * max(counts.values(), default=0) < counts.total()


def _mirrored(samples: list[Sample]) -> list[Sample]:
    links = {sample.link for sample in samples}
    return [
        sample._replace(sender=sample.receiver, receiver=sample.sender)
        for sample in samples
        if (sample.receiver, sample.sender) not in links
    ]


def _seconds(text: str, place: str) -> float:
    try:
        when = datetime.fromisoformat(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", text))
        return (when if when.tzinfo else when.replace(tzinfo=UTC)).timestamp()
    except (ValueError, OverflowError):
        raise InputError(
            f"{place}: the date {text!r} is not of K7's form, 2018-01-31 16:32:22; "
            "others are not read, since in many the day and the month cannot be told apart"
        ) from None
