"""A scenario with its files read, its routes found and every reference checked."""

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np

from ..errors import InputError, suggest
from ..learning.routes.dag import Floats, RouteDag
from ..learning.routes.orientation import least_etx, orient, single_route
from ..limits import MAX_FLOWS, MAX_FULL_PACKETS, MAX_PACKETS
from ..network import phy
from ..network.moving_links import hops_to
from ..network.network import Network
from ..readers.text.decoding import read_bytes
from .attacks import PlacedAttack, place_attack
from .checks.idle_jammers import idle_jammers
from .checks.lengths import short_files
from .checks.reach import describe_reach
from .checks.unused import overruled_keys
from .failures import NodeFailure, idle_failures, place_failures
from .flows import list_flows
from .ground import network_of
from .keys import schema
from .keys.routers import ROUTERS, Router, kind_of
from .keys.schema import Scenario
from .learners import LearnerClass
from .noise import place_noise
from .plugins import Plugins, names_code

RECORDS = ("full", "summary")


@dataclass(frozen=True)
class PreparedScenario:
    """All that a run needs. It refers to no file, so it can travel to another machine."""

    scenario: Scenario
    network: Network
    route_sets: list[RouteDag]
    """For each flow, the routes that learners choose from and that regret is measured against."""
    fixed_routes: list[RouteDag]
    """For each flow its one route, if the router is a fixed one."""
    attacks: list[PlacedAttack]
    noise_dbm: Floats | None
    noisy_nodes: list[int]
    own_learner: LearnerClass | None
    file_hashes: dict[str, str]
    warnings: tuple[str, ...] = ()
    """What the user should know before trusting a result."""
    failures: tuple[NodeFailure, ...] = ()
    records: str = "full"
    """One of RECORDS. A run with "summary" forgets each packet once it has been scored."""

    def describe(self) -> str:
        """A few lines on what the scenario comes to."""
        scenario, graph, names = self.scenario, self.network.graph, self.network.names
        lines = [
            f"{scenario.name}: {len(graph)} nodes, {graph.number_of_edges()} links, "
            f"{scenario.rounds} rounds of {scenario.slot_ms:g} ms, router {scenario.router.name}"
        ]
        if self.network.tracks:
            lines.append(
                f"moving nodes: {len(self.network.tracks)}; the links are all that ever exist"
            )
        for number, routes in enumerate(self.route_sets):
            best = ">".join(names[n] for n in least_etx(graph, routes.source, routes.destination))
            lines.append(
                f"flow {number}: {_roughly(routes.count)} routes of {routes.min_hops} to "
                f"{routes.max_hops} hops over {len(routes.links)} links; least ETX {best}"
            )
        for number, attack in enumerate(self.attacks):
            lines.append(
                f"jammer {number}: {attack.table.kind}, {len(attack.emitters)} × "
                f"{attack.table.power_dbm:g} dBm"
            )
        lines += describe_reach(scenario, self.network, self.attacks, self.route_sets)
        for kind, node, start_s, stop_s, *_ in self.failures:
            until = f" to {stop_s:g} s" if stop_s < math.inf else " on"
            lines.append(f"failure: {kind} at node {names[node]}, from {start_s:g} s{until}")
        return "\n".join(lines)

    def with_seed(self, seed: int) -> "PreparedScenario":
        """The same, with another seed. Random movement follows the seed, and the routes with it."""
        scenario = self.scenario.model_copy(update={"seed": seed})
        if not scenario.mobility or seed == self.scenario.seed:
            return replace(self, scenario=scenario)
        learners = {scenario.router.name: self.own_learner} if self.own_learner else {}
        jammers = {index: attack.own for index, attack in enumerate(self.attacks) if attack.own}
        plugins = Plugins(learners, jammers)
        foreseen = prepare(self.scenario, plugins, self.records).warnings
        try:
            moved = prepare(scenario, plugins, self.records)
        except InputError as error:
            raise InputError(f"as seed {seed} moves the nodes: {error}") from None
        return moved.with_warnings(text for text in self.warnings if text not in foreseen)

    def with_warnings(self, more: Iterable[str]) -> "PreparedScenario":
        """The same, with these warnings too."""
        return replace(self, warnings=(*self.warnings, *more))

    def with_router(self, router: Router) -> "PreparedScenario":
        """The same, with a learner of ours on the same route sets."""
        scenario = self.scenario.model_copy(update={"router": router})
        return replace(self, scenario=scenario, fixed_routes=[], own_learner=None)

    def on_routes(self, routes: list[tuple[int, ...]]) -> "PreparedScenario":
        """The same, with each flow held to a route, given by its nodes."""
        fixed = [single_route(nodes) for nodes in routes]
        return replace(self.with_router(Router(name="fixed")), fixed_routes=fixed)


def prepare(
    scenario: Scenario, plugins: Plugins | None = None, records: str = "full"
) -> PreparedScenario:
    """Does every check that needs the network. Raises InputError."""
    plugins = plugins or Plugins()
    scenario = plugins.settle(scenario)
    check_router(scenario, plugins)
    _check_records(records, scenario.rounds, max(1, len(scenario.flows)))
    files = [getattr(table, "file", None) for table in (scenario.topology, scenario.noise)]
    hashes = {file: hashlib.sha256(read_bytes(Path(file))).hexdigest() for file in files if file}
    network = network_of(scenario, tuple(hashes.values()))
    if len(scenario.flows) < 2:
        across = {"source": network.names[0], "destination": network.names[-1]}
        given = scenario.flows[0].model_dump(exclude_none=True) if scenario.flows else {}
        scenario = scenario.model_copy(
            update={"flows": [schema.Flow.model_validate(across | given)]}
        )

    route_sets, fixed_routes = [], []
    flows, left_out = list_flows(scenario, network)
    _check_records(records, scenario.rounds, len(flows))
    for key, flow in flows:
        routes, fixed = routes_of(flow, key, scenario, network)
        route_sets.append(routes)
        fixed_routes += [fixed] if fixed else []
    ends = [(routes.source, routes.destination) for routes in route_sets]
    targets = partial(default_route_sets, network, ends, scenario.payload_bytes)
    attacks = [
        place_attack(table, f"jammers.{index}", network, targets, plugins.jammers.get(index))
        for index, table in enumerate(scenario.jammers)
    ]
    noise_dbm, noisy, shifted = place_noise(scenario.noise, network)
    own = plugins.learners.get(scenario.router.name)
    warnings = (
        *network.warnings,
        *overruled_keys(scenario),
        *idle_jammers(scenario, network, attacks),
        *left_out,
        *idle_failures(scenario, network, ends),
        *shifted,
        *short_files(scenario, network, noise_dbm),
    )
    return PreparedScenario(
        scenario,
        network,
        route_sets,
        fixed_routes,
        attacks,
        noise_dbm,
        noisy,
        own,
        hashes,
        warnings,
        tuple(place_failures(scenario, network)),
        records,
    )


def default_route_sets(
    network: Network, flows: Iterable[tuple[int, int]], payload_bytes: int
) -> list[RouteDag]:
    """The flows' routes as no router key changes them, so that an attack on them is one attack."""
    return [_route_set(network, *ends, phy.max_hops(payload_bytes), None) for ends in flows]


def check_router(scenario: Scenario, plugins: Plugins) -> None:
    """Refuses an unknown router, and keys that contradict it."""
    router = scenario.router
    if router.name not in ROUTERS and router.name not in plugins.learners:
        if names_code(router.name):
            raise InputError(
                f"router.name: a scenario never runs code; to run yours, add --router {router.name}"
            )
        hint = suggest(router.name, ROUTERS)
        raise InputError(f"router.name: unknown router {router.name!r}; {hint}")
    builtins = [name for name, kind in ROUTERS.items() if kind.builtin]
    for name in router.attributes:
        if name not in builtins:
            hint = suggest(name, builtins)
            raise InputError(f"router.attributes.{name}: not a built-in router; {hint}")
    if kind_of(router).shares and router.batch != 1:
        raise InputError(f"router.batch: {router.name} chooses in every round, so it must be 1")


def routes_of(
    flow: schema.Flow, key: str, scenario: Scenario, network: Network
) -> tuple[RouteDag, RouteDag | None]:
    """A flow's set of routes, and its one route if the router is a fixed one."""
    router, graph = scenario.router, network.graph
    assert flow.source is not None and flow.destination is not None
    source = network.number(flow.source, f"{key}.source")
    destination = network.number(flow.destination, f"{key}.destination")
    if source == destination:
        raise InputError(f"{key}: the source and the destination are both {flow.source}")
    if not nx.has_path(graph, source, destination):
        reached = len(nx.node_connected_component(graph, source)) - 1
        advice = "Raise radio.tx_power_dbm, lower radio.min_link_quality, or move the nodes closer"
        if network.changes:
            advice = "A link needs a mean pdr of radio.min_link_quality in both directions"
        raise InputError(
            f"{key}: no route from {flow.source} to {flow.destination}; the source reaches "
            f"{reached} of the other {len(graph) - 1} nodes. "
            + ". Note on ".join([advice, *(text.rstrip(".") for text in network.warnings)])
        )
    fewest = nx.shortest_path_length(graph, source, destination)
    _check_fit(fewest, f"{key}: its shortest route", scenario.payload_bytes)
    if router.max_hops:
        _check_fit(router.max_hops, "router.max_hops: a route", scenario.payload_bytes)
        if router.max_hops < fewest:
            raise InputError(f"router.max_hops: is {router.max_hops}, but {key} needs {fewest}")
    longest = phy.max_hops(scenario.payload_bytes)
    routes = _route_set(network, source, destination, longest, router.max_hops)

    if router.name in ("shortest", "etx"):
        nodes = least_etx(graph, source, destination, 1e6 if router.name == "shortest" else 0)
    elif router.name == "fixed":
        key = f"{key}.route" if flow.route else "router.route"
        nodes = [network.number(node, key) for node in flow.route or router.route or []]
        _check_route(nodes, key, (source, destination), network)
    else:
        return routes, None
    _check_fit(len(nodes) - 1, f"{key}: the route", scenario.payload_bytes)
    return routes, single_route(nodes)


_oriented = lru_cache(maxsize=2 * MAX_FLOWS)(orient)


def _route_set(
    network: Network, source: int, destination: int, longest: int, max_hops: int | None
) -> RouteDag:
    """Ends that meet once are neighbours in the graph, but need long routes at other times."""
    routes = _oriented(network.graph, source, destination, longest, max_hops)
    if network.moments and not max_hops:
        hops = hops_to(destination, network.moments)[:, source]
        wanted = min(longest, int(hops[np.isfinite(hops)].max(initial=0)) + 2)
        if wanted > routes.max_hops:
            return _oriented(network.graph, source, destination, longest, wanted)
    return routes


def _check_records(records: str, rounds: int, flows: int) -> None:
    if records not in RECORDS:
        raise InputError(f"--records: unknown value {records!r}; {suggest(records, RECORDS)}")
    most = MAX_FULL_PACKETS if records == "full" else MAX_PACKETS
    if rounds * flows > most:
        size = f"rounds × {flows} flows" if flows > 1 else f"rounds: {rounds:,}"
        way_out = f"; --records summary takes up to {MAX_PACKETS:,}" * (records == "full")
        raise InputError(f"{size} is above the limit of {most:,} packets{way_out}")


def _roughly(count: float) -> str:
    return f"{count:.0f}" if count < 1e6 else f"about 10^{math.log10(count):.0f}"


def _check_fit(hops: int, what: str, payload_bytes: int) -> None:
    if hops > phy.max_hops(payload_bytes):
        fits = [
            f"{name} {value}"
            for name, value in (
                ("the largest payload_bytes for it is", phy.max_payload_bytes(hops)),
                ("the most hops for this payload are", phy.max_hops(payload_bytes)),
            )
            if value > 0
        ]
        raise InputError(
            f"{what} of {hops} hops, with a payload of {payload_bytes} bytes, does not fit a "
            f"127-byte frame; {', and '.join(fits) or 'shorten both'}"
        )


def _check_route(nodes: list[int], key: str, ends: tuple[int, int], network: Network) -> None:
    first, last = (network.names[end] for end in ends)
    if not nodes or (nodes[0], nodes[-1]) != ends or len(set(nodes)) < len(nodes):
        raise InputError(f"{key}: list the nodes from {first} to {last}, each once")
    if network.changes:
        measured = {change[1:3] for change in network.changes}
        for u, v in pairwise(nodes):
            if (u, v) not in measured:
                raise InputError(f"{key}: no link from {network.names[u]} to {network.names[v]}")
