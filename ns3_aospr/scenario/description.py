"""What `aospr check` prints."""

import math
from collections.abc import Iterable

from ..learning.routes.dag import RouteDag
from ..learning.routes.orientation import least_etx
from ..network.network import Network
from .attacks import PlacedAttack
from .checks.reach import describe_reach
from .failures import NodeFailure
from .keys.schema import Scenario

_MOST_EXACT_ROUTES = 1e6  # a greater count is given as a power of ten


def describe(
    scenario: Scenario,
    network: Network,
    route_sets: list[RouteDag],
    attacks: list[PlacedAttack],
    failures: Iterable[NodeFailure],
) -> str:
    """A few lines on what the scenario comes to."""
    graph, names = network.graph, network.names
    lines = [
        f"{scenario.name}: {len(graph)} nodes, {graph.number_of_edges()} links, "
        f"{scenario.rounds} rounds of {scenario.slot_ms:g} ms, router {scenario.router.name}"
    ]
    if network.tracks:
        lines.append(f"moving nodes: {len(network.tracks)}; the links are all that ever exist")
    for number, routes in enumerate(route_sets):
        best = ">".join(names[n] for n in least_etx(graph, routes.source, routes.destination))
        lines.append(
            f"flow {number}: {_roughly(routes.count)} routes of {routes.min_hops} to "
            f"{routes.max_hops} hops over {len(routes.links)} links; least ETX {best}"
        )
    for number, attack in enumerate(attacks):
        lines.append(
            f"jammer {number}: {attack.table.kind}, {len(attack.emitters)} × "
            f"{attack.table.power_dbm:g} dBm"
        )
    lines += describe_reach(scenario, network, attacks, route_sets)
    for kind, node, start_s, stop_s, *_ in failures:
        until = f" to {stop_s:g} s" if stop_s < math.inf else " on"
        lines.append(f"failure: {kind} at node {names[node]}, from {start_s:g} s{until}")
    return "\n".join(lines)


def _roughly(count: float) -> str:
    return f"{count:.0f}" if count < _MOST_EXACT_ROUTES else f"about 10^{math.log10(count):.0f}"
