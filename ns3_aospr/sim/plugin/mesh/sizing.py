"""How much a frame of the mesh can carry, and how soon the next may follow it."""

import networkx as nx

from ....network import phy
from ....scenario.keys.routers import forwarding_of
from ....scenario.keys.schema import Scenario
from ..sources import Sent

ETHER_TYPE_BYTES = 2  # before each of a stack's frames
_FLOOD_HEADER_BYTES = 5  # a multicast has this header instead, as in link/flood.h
_LEAST_MTU = 53  # 6LoWPAN's first fragment must hold the IPv6 and UDP headers, however they shrink
_SPARE_HOPS = (2, 8)  # the least and the most that are kept for detours, which lower the MTU
_HOPS_IN_EARSHOT = 5  # a frame that is further on than this no longer disturbs the next
_GAP_MARGIN = 2  # leaves half of the air to retries, and to traffic that comes the other way
_REPORT_MARGIN = 2  # it can be generous, since a good report ends the wait


class Sizing:
    """The longest route that a graph's mesh allows, and what the forwarding's header leaves."""

    def __init__(self, scenario: Scenario, graph: nx.Graph) -> None:
        self._scenario = scenario
        self._forwarding = forwarding_of(scenario.router)
        router = scenario.router
        wanted = router.max_hops or _hops_wanted(graph)
        if router.name == "fixed" and router.route:
            wanted = max(wanted, len(router.route) - 1)
        lengths = range(1, min(wanted, phy.max_hops(payload_bytes=1)) + 1)
        self.max_hops = max((n for n in lengths if self._mtu_beside(n) >= _LEAST_MTU), default=1)
        self.mtu = self._mtu_beside(self.max_hops)
        self.payload_bytes = self.mtu + ETHER_TYPE_BYTES

    def for_learners(self) -> Scenario:
        """The scenario with full frames."""
        return self._scenario.model_copy(update={"payload_bytes": self.payload_bytes})

    def for_routes(self) -> Scenario:
        """A scenario in which no route of more than `max_hops` fits."""
        router = self._scenario.router
        if router.max_hops:
            router = router.model_copy(update={"max_hops": self.max_hops})
        update = {"payload_bytes": phy.max_payload_bytes(self.max_hops), "router": router}
        return self._scenario.model_copy(update=update)

    def gap_ms(self, payload_bytes: int, sent: Sent) -> float:
        """From one of a source's frames to its next, so that the two do not meet among the relays.

        Relays two hops apart are hidden from each other, so carrier sense does not keep them apart.
        A report would meet the next frame head on, anywhere on the way, so it is waited for.
        """
        hops, exponent = sent.hops, self._scenario.mac.min_backoff_exponent
        out_ms = phy.attempt_ms(self._headers_bytes(hops) + payload_bytes, exponent)
        if sent.awaits_report:
            back_ms = phy.attempt_ms(self._headers_bytes(hops), exponent)
            return _REPORT_MARGIN * hops * (out_ms + back_ms)
        return _GAP_MARGIN * min(hops, _HOPS_IN_EARSHOT) * out_ms

    def _headers_bytes(self, hops: int) -> int:
        return phy.MAC_BYTES + self._forwarding.header_bytes(hops)

    def _mtu_beside(self, hops: int) -> int:
        headers_bytes = max(self._headers_bytes(hops), phy.MAC_BYTES + _FLOOD_HEADER_BYTES)
        return phy.MAX_FRAME_BYTES - headers_bytes - ETHER_TYPE_BYTES


def _hops_wanted(graph: nx.Graph) -> int:
    """Twice the hops between the furthest pair, within the bounds on detours."""
    parts = [graph.subgraph(nodes).copy() for nodes in nx.connected_components(graph)]
    across = max(nx.diameter(part, usebounds=True) for part in parts)
    least, most = _SPARE_HOPS
    return min(across + min(max(across, least), most), max(map(len, parts)) - 1)
