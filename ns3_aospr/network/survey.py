"""What routers learn of the links from `radio.survey_frames` frames, sent before the run."""

from collections.abc import Iterable, Iterator

from ..streams import stream
from .radio import Radio

Directed = tuple[int, int, float, float]
"""A sender, a receiver, and the shares of frames and of ACKs that cross."""

_LEAST_CHANCE = 1e-3  # a link that delivers less is not surveyed


def least_known_delivery(radio: Radio) -> float:
    """A link that delivers less never comes into the routers' graph."""
    return _LEAST_CHANCE if radio.survey_frames else radio.min_link_quality


def as_surveyed(links: Iterable[Directed], radio: Radio) -> Iterator[Directed]:
    """The shares that the survey counts, or the true ones if there is none."""
    frames = radio.survey_frames
    if not frames:
        yield from links
        return
    rng = stream(radio.site_seed, "survey")
    for sender, receiver, frame, ack in links:
        if frame >= _LEAST_CHANCE:
            heard = rng.binomial(frames, min(1, frame))
            acks = max(heard, rng.binomial(frames, min(1, ack)))  # an ACK is the shorter
            yield sender, receiver, heard / frames, acks / frames
