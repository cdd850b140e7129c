"""What is predicted of a route before it is replayed."""

from typing import NamedTuple

from ...learning.routes.dag import Route


class Prospect(NamedTuple):
    """A route that has not been replayed in full, with the mean cost that a replay might give."""

    route: Route
    likely_ms: float
    least_ms: float
    unjammed_delay_ms: float
    luck_ms: float
    """How far chance alone might take one whole replay below the likely cost."""

    @property
    def span_ms(self) -> float:
        """From the likely cost down to the least."""
        return self.likely_ms - self.least_ms
