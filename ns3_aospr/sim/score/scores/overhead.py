"""What a delivered packet takes of the channel."""

from .score import Run, Score, mean


def _frames(run: Run) -> float | None:
    return mean(run.frames_sent, run.delivered)


def _airtime_ms(run: Run) -> float | None:
    return mean(run.airtime_ms, run.delivered)


SCORES = (
    Score("frames_per_delivered", "Frames / delivered", _frames),
    Score("airtime_per_delivered_ms", "Airtime / delivered", _airtime_ms, "ms", place="headline"),
)
