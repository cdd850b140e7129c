"""How many packets arrive, and how soon."""

from .score import Run, Score, mean


def _delivery_ratio(run: Run) -> float | None:
    return mean(run.delivered, run.sent)


def _mean_delay_ms(run: Run) -> float | None:
    return mean(sum(flow.delay_ns for flow in run.tally.flows) / 1e6, run.delivered)


def _p95_delay_ms(run: Run) -> float | None:
    return run.tally.delays.quantile_ms(0.95) if run.delivered else None


def _mean_cost_ms(run: Run) -> float | None:
    return mean(sum(flow.cost_ms(run.deadline_ms) for flow in run.tally.flows), run.sent)


SCORES = (
    Score("delivery_ratio", "Delivered", _delivery_ratio, "%", 100, place="headline"),
    Score("mean_delay_ms", "Delay", _mean_delay_ms, "ms"),
    Score("p95_delay_ms", "p95 delay", _p95_delay_ms, "ms"),
    Score("mean_cost_ms", "Cost", _mean_cost_ms, "ms", place="headline"),
)
