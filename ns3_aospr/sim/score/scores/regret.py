"""Cost beyond that of the best fixed route. results/result.py adds it, after the replays."""

from .score import Score

DOUBT = "regret_doubt_s"
"""How much higher the true regret could be. A seed's routers share it, so it has no interval."""

SCORES = (
    Score("regret_ms", "Regret", unit="s", scale=1e-3, place="headline"),
    Score(DOUBT, "Regret could be higher by", unit="s", place="headline"),
)
