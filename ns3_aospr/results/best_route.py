"""The answer of a search for the best fixed route, and when its doubt calls for a warning."""

from dataclasses import dataclass, field

from ..learning.routes.dag import Floats

_LARGE_SHARE = 0.1  # of a regret, and of the fixed route's cost; the warning says "a tenth"

# It holds no figure, so that a study can count the runs that share it.
_WARNING = (
    "regret: a fixed route that was never replayed may be much cheaper, so the true regret may be "
    "higher by over a tenth (see regret_doubt_s); differences between routers are not affected. "
)
_ADVICE = {
    "screened": "--regret exhaustive tries every route",
    "sampled": "--regret screened looks at all rounds",
    "exhaustive": "Routes were tried for one flow at a time, and not in every combination",
}


@dataclass
class BestRoute:
    """What regret is measured against, for one scenario and seed."""

    method: str
    routes: list[tuple[int, ...]]
    """One for each flow, as its nodes."""
    costs_ms: Floats
    """On those routes: for each bin of rounds, each flow's. Under full records, each packet's."""
    replays: int
    warnings: list[str] = field(default_factory=list)
    """Those that hold for every router."""
    doubt_ms: float | None = None
    """How much less, in all, routes that were never replayed might cost. Older studies lack it."""

    @property
    def total_ms(self) -> float:
        """The cost of all packets."""
        return float(self.costs_ms.sum())

    @property
    def doubt_s(self) -> float | None:
        """By how much the true regret could be higher."""
        return None if self.doubt_ms is None else round(self.doubt_ms / 1000, 6)

    def warnings_for(self, cost_ms: float) -> list[str]:
        """For a router whose packets cost this much in all."""
        if could_change_a_conclusion(self.doubt_ms or 0, self.total_ms, cost_ms - self.total_ms):
            return [*self.warnings, _WARNING + _ADVICE[self.method]]
        return self.warnings


def could_change_a_conclusion(doubt_ms: float, route_ms: float, regret_ms: float) -> bool:
    """Whether the doubt is large both beside the regret and beside the fixed route's cost.

    Any doubt is large beside a regret near 0. But if it is small beside the route's cost, the
    router is about as good as the best fixed route either way.
    """
    return doubt_ms > _LARGE_SHARE * max(abs(regret_ms), route_ms)
