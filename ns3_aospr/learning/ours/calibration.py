"""Brings what reports measure into line with what packets pay."""

from ..learner import Report
from ..means import ONE_WAY, HopModel
from ..routes.dag import Floats

__all__ = ["DelayScale", "lost_ack_costs"]

_PRIOR_HOPS = 10  # the measurements that link quality's prediction is worth
_LEAST_WEIGHT = 0.01  # of a new hop, so that the scale follows a change of load


def lost_ack_costs(quality: Floats, hop: HopModel, failure_cost: float) -> Floats:
    """For each link, the part of its reported loss that is due to lost ACKs.

    The packet has gone on by then. Only half of that delay is let off, since the retries get in
    the packet's way.
    """
    one_way = quality**ONE_WAY
    failures = hop.failure(quality) - hop.failure(one_way)
    return failures * failure_cost + (hop.delay_loss(quality) - hop.delay_loss(one_way)) / 2


class DelayScale:
    """How much slower hops are, on the whole, than link quality predicts.

    Load and long headers slow every link. Left in, that would make each link that has been
    measured look worse than those that have not, and the route would never settle.
    """

    def __init__(self, expected: Floats) -> None:
        self._expected: list[float] = expected.tolist()
        self._hops = _PRIOR_HOPS
        self._scale = 1.0

    def divided(self, report: Report) -> Report:
        """The report, with its delays on the scale of the prediction."""
        losses = list(report.losses)
        for hop, link in enumerate(report.links):
            if losses[hop] < 1:
                self._hops += 1
                weight = max(_LEAST_WEIGHT, 1 / self._hops)
                self._scale += weight * (losses[hop] / self._expected[link] - self._scale)
                losses[hop] /= max(1, self._scale)
        return Report(report.links, losses, report.silent)
