"""How much a frame of the mesh can carry, and how soon the next may follow it."""

import networkx as nx

from ....network import phy
from ....scenario.keys.schema import Scenario
from ..sources import Sent

ETHER_TYPE_BYTES = 2  # before each of a stack's frames
_LEAST_MTU = 53  # 6LoWPAN's first fragment must hold the IPv6 and UDP headers, however they shrink
_LONGEST_ROUTE = phy.max_hops(_LEAST_MTU + ETHER_TYPE_BYTES)
_SPARE_HOPS = (2, 8)  # the least and the most that are kept for detours; each costs two bytes
_HOPS_IN_EARSHOT = 5  # a frame that is further on than this no longer disturbs the next
_GAP_MARGIN = 1.25  # for a retry, or a relay's wait for its turn
_REPORT_MARGIN = 2  # it can be generous, since a good report ends the wait


def mesh_scenario(scenario: Scenario, graph: nx.Graph) -> Scenario:
    """The scenario with the largest `payload_bytes` that leaves room for the graph's routes."""
    router = scenario.router
    hops = router.max_hops or _hops_wanted(graph)
    if router.name == "fixed" and router.route:
        hops = max(hops, len(router.route) - 1)
    hops = min(hops, _LONGEST_ROUTE)
    if router.max_hops:
        router = router.model_copy(update={"max_hops": hops})
    update = {"payload_bytes": phy.max_payload_bytes(hops), "router": router}
    return scenario.model_copy(update=update)


def _hops_wanted(graph: nx.Graph) -> int:
    """Twice the hops between the furthest pair, within the bounds on detours."""
    parts = [graph.subgraph(nodes).copy() for nodes in nx.connected_components(graph)]
    across = max(nx.diameter(part, usebounds=True) for part in parts)
    least, most = _SPARE_HOPS
    return min(across + min(max(across, least), most), max(map(len, parts)) - 1)


def gap_ms(scenario: Scenario, payload_bytes: int, sent: Sent) -> float:
    """From one of a source's frames to its next, so that the two do not meet among the relays.

    Relays two hops apart are hidden from each other, so carrier sense does not keep them apart.
    A report would meet the next frame head on, anywhere on the way, so it is waited for.
    """
    hops, exponent = sent.hops, scenario.mac.min_backoff_exponent
    out_ms = phy.attempt_ms(phy.frame_bytes(payload_bytes, hops), exponent)
    if sent.awaits_report:
        back_ms = phy.attempt_ms(phy.frame_bytes(0, hops), exponent)
        return _REPORT_MARGIN * hops * (out_ms + back_ms)
    return _GAP_MARGIN * min(hops, _HOPS_IN_EARSHOT) * out_ms
