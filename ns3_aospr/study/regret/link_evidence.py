"""What the replays so far say of one flow's links, and so of routes not yet replayed."""

from typing import NamedTuple

import numpy as np

from ...learning.means import ONE_WAY, HopModel
from ...learning.routes.dag import Floats, RouteDag
from ...limits import MAX_NODES
from ...network import phy
from ...scenario.keys.schema import Scenario
from .replay import Replay, link_keys

ERRORS = 2
"""An optimistic estimate is this many standard errors low."""

_SURPRISE = 2.5  # standard errors, beyond which link quality no longer counts as evidence
_QUALITY_WEIGHT = 200  # packets
_DELAY_WEIGHT = 20  # packets


class Links(NamedTuple):
    """One estimate of each link."""

    loss: Floats
    delay_ms: Floats

    def additive_ms(self, deadline_ms: float) -> Floats:
        """Costs whose sum along a route ranks it, while losses are rare."""
        return self.delay_ms - deadline_ms * np.log1p(-np.minimum(self.loss, 0.999))


class LinkEvidence:
    """A link starts as link quality predicts it with no jammer, since a jammer only adds cost."""

    def __init__(self, scenario: Scenario, routes: RouteDag) -> None:
        self._senders, self._receivers = np.array(routes.links).T
        self._keys = link_keys(self._senders, self._receivers)
        self._by_key = self._keys.argsort()
        size = phy.frame_bytes(scenario.payload_bytes, routes.min_hops)
        attempt_ms = phy.attempt_ms(size, scenario.mac.min_backoff_exponent)
        hop = HopModel(attempt_ms, scenario.mac.max_retries + 1)
        arrives = routes.quality**ONE_WAY
        self.unjammed = Links(hop.failure(arrives), hop.delay_loss(arrives))
        self._tried, self._lost, self._delays_ms = np.zeros((3, len(routes.links)))

    def add(self, replay: Replay, flow: int | None, weight: float = 1) -> None:
        """Takes in this flow's hops of a replay; or, with no flow, all that cross its links."""
        flows, keys = np.divmod(replay.hops.keys, MAX_NODES**2)
        own = np.isin(keys, self._keys) if flow is None else flows == flow
        links = self._by_key[np.searchsorted(self._keys, keys[own], sorter=self._by_key)]
        totals = (self._tried, self._lost, self._delays_ms)
        for total, values in zip(totals, replay.hops.totals[:, own], strict=True):
            total += weight * np.bincount(links, values, len(total))

    def estimates(self) -> tuple[Links, Links]:
        """The likely estimate, and an optimistic one."""
        tried, lost, (usual, usual_ms) = self._tried, self._lost, self.unjammed
        excess = lost - tried * usual
        surprising = excess > _SURPRISE * np.sqrt(tried * usual) + 0.5
        weight = np.where(surprising, 1, np.minimum(_QUALITY_WEIGHT, 2 + tried))
        loss = (lost + weight * usual) / (tried + weight)
        error = np.sqrt((loss * (1 - loss) + 1 / (tried + weight)) / (tried + weight))
        least = np.clip(loss - ERRORS * error, np.minimum(loss, usual), 1)
        delay_ms = (self._delays_ms + _DELAY_WEIGHT * usual_ms) / (tried - lost + _DELAY_WEIGHT)

        # A jammer strikes a place, so a link that is little tried resembles the others there.
        nodes = max(self._senders.max(), self._receivers.max()) + 1
        at_node: np.ndarray = np.bincount(self._receivers, np.maximum(excess, 0), nodes)
        at_node = at_node / (np.bincount(self._receivers, tried, nodes) + 1)
        hint = np.maximum(at_node[self._receivers], at_node[self._senders] / 2)
        likely = np.minimum(loss + hint * 2 / (tried + 2), 1)
        return Links(likely, delay_ms), Links(least, delay_ms)
