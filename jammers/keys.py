"""The types and ranges of the strategies' arguments, which are also a scenario's keys."""

from typing import Annotated

from annotated_types import Interval, Len

SHORTEST_FRAME_BYTES = 5  # an ACK
LONGEST_FRAME_BYTES = 127

FrameBytes = Annotated[int, Interval(ge=SHORTEST_FRAME_BYTES, le=LONGEST_FRAME_BYTES)]
Share = Annotated[float, Interval(ge=0, le=1)]
Rounds = Annotated[int, Interval(ge=1, le=10_000_000)]
Memory = Annotated[int, Interval(ge=0, le=10_000)]
"""θ: the jammer remembers the last θ + 1 rounds."""
Budget = Annotated[int, Interval(ge=1)]
"""The number of emitters that may be on at once."""
Point = Annotated[list[Annotated[float, Interval(ge=-1e9, le=1e9)]], Len(2, 3)]
