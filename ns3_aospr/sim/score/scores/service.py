"""What the flows get: their longest gap, their rate, and the worst one's share."""

from .score import Run, Score


def _longest_outage_s(run: Run) -> float:
    return max(run.flows["longest_outage_s"], default=0)


def _throughput_bps(run: Run) -> float:
    return run.tally.throughput_bps(sum(flow.payload_bytes for flow in run.tally.flows))


def _worst_flow(run: Run) -> float | None:
    return run.flows["delivery_ratio"].min() if run.sent else None


SCORES = (
    Score("longest_outage_s", "Longest outage", _longest_outage_s, "s"),
    Score("throughput_bps", "Throughput", _throughput_bps, "bit/s", format=".0f"),
    Score(
        "worst_flow_delivery_ratio",
        "Delivered by the worst flow",
        _worst_flow,
        "%",
        100,
        place="csv",
    ),
)
