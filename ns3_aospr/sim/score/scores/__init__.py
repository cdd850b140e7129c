"""The scores that a study averages and that reports show. A file here ends with its SCORES."""

from importlib import import_module

from .score import Score

_FILES = (  # in the order of the CSV files' columns
    "delivery",
    "regret",
    "overhead",
    "service",
    "energy",
)

SCORES: dict[str, Score] = {
    score.key: score for file in _FILES for score in import_module(f".{file}", __package__).SCORES
}


def shown_scores() -> list[Score]:
    """Those of the printed tables, in their order."""
    return [s for place in ("headline", "table") for s in SCORES.values() if s.place == place]
