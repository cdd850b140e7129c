"""The band's 16 channels: the keys of [hopping], and where a jammer's power lands."""

from collections.abc import Collection, Iterable, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from ..learning.routes.dag import Floats
from ..table import Table

CHANNELS = tuple(range(11, 27))
"""Of the 2.4 GHz band, 5 MHz apart."""
_SHORTEST_DWELL_MS = 10  # TSCH's slot; the longest frame and its ACK take 5.3 ms
_WIFI_WIDTH = 4  # channels in its 20 MHz


def _checked(channels: Any) -> Any:
    """One complaint in plain words, where pydantic would make one for each type of the union."""
    if channels == "all":
        return channels
    if not isinstance(channels, list) or not channels:
        raise ValueError(f'is {channels!r:.60}, but should be "all" or a list such as [15, 20]')
    for place, channel in enumerate(channels):
        if type(channel) is not int or channel not in CHANNELS:
            raise ValueError(f"has {channel!r:.60}, but the channels are the numbers 11 to 26")
        if channel in channels[:place]:
            raise ValueError(f"has {channel} twice")
    return channels


Channel = Annotated[int, Field(ge=CHANNELS[0], le=CHANNELS[-1])]
Channels = Annotated[list[int] | Literal["all"], BeforeValidator(_checked)]


class Hopping(Table):
    """The whole network changes its channel, as one."""

    channels: Channels = "all"
    dwell_ms: Annotated[float, Field(ge=_SHORTEST_DWELL_MS, le=1e9)] = 100


def listed(channels: Channels) -> tuple[int, ...]:
    """A key's value as numbers, in rising order."""
    return CHANNELS if channels == "all" else tuple(sorted(channels))


def under_wifi(wifi_channel: int) -> tuple[int, ...]:
    """The channels that one of Wi-Fi's covers.

    >>> under_wifi(6)
    (16, 17, 18, 19)
    """
    return CHANNELS[wifi_channel - 1 :][:_WIFI_WIDTH]


def power_shares(channels: Collection[int], rejection_db: Sequence[float]) -> Floats:
    """For a receiver on each of CHANNELS, its share of a power that is spread over `channels`.

    `rejection_db` is the receiver's, of the next channel and of the next but one.
    """
    passed = {apart: 10 ** (-db / 10) for apart, db in enumerate((0, *rejection_db))}
    sums = [sum(passed.get(abs(tuned - used), 0) for used in channels) for tuned in CHANNELS]
    return np.array(sums) / len(channels)


def in_words(channels: Iterable[int]) -> str:
    """For a message.

    >>> in_words([26]), in_words([11, 12, 13, 14]), in_words([15, 20])
    ('channel 26', 'channels 11 to 14', 'channels 15, 20')
    """
    first, *others = channels
    if not others:
        return f"channel {first}"
    if len(others) > 1 and others[-1] - first == len(others):
        return f"channels {first} to {others[-1]}"
    return f"channels {', '.join(map(str, (first, *others)))}"
