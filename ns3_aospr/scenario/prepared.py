"""A scenario with its files read, its routes found and every reference checked."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..learning.routes.dag import Floats, RouteDag
from ..learning.routes.orientation import single_route
from ..network.network import Network
from ..readers.text.decoding import read_bytes
from .attacks import PlacedAttack, place_attack
from .checks.channels import idle_channel_keys
from .checks.idle_jammers import idle_jammers
from .checks.lengths import short_files
from .checks.records import check_records
from .checks.router import check_router
from .checks.unused import overruled_keys
from .description import describe
from .failures import NodeFailure, idle_failures, place_failures
from .flows import list_flows
from .ground import network_of
from .keys import schema
from .keys.routers import Router
from .keys.schema import Scenario
from .noise import place_noise
from .plugins import Plugins, RouterClass
from .routes import default_route_sets, routes_of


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
    own_learner: RouterClass | None
    file_hashes: dict[str, str]
    warnings: tuple[str, ...] = ()
    """What the user should know before trusting a result."""
    failures: tuple[NodeFailure, ...] = ()
    records: str = "full"
    """Either "full", or "summary", which forgets each packet once it has been scored."""

    def describe(self) -> str:
        """A few lines on what the scenario comes to."""
        return describe(self.scenario, self.network, self.route_sets, self.attacks, self.failures)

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
    check_records(records, scenario.rounds, max(1, len(scenario.flows)))
    tables = (scenario.topology, scenario.noise, *scenario.jammers)
    files = [getattr(table, "file", None) for table in tables]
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
    check_records(records, scenario.rounds, len(flows))
    for key, flow in flows:
        routes, fixed = routes_of(flow, key, scenario, network)
        route_sets.append(routes)
        fixed_routes += [fixed] if fixed else []
    ends = [(routes.source, routes.destination) for routes in route_sets]
    targets = partial(default_route_sets, network, ends, scenario.payload_bytes)
    home = (scenario.home_channel,)
    attacks = [
        place_attack(table, f"jammers.{index}", network, targets, plugins.jammers.get(index), home)
        for index, table in enumerate(scenario.jammers)
    ]
    noise_dbm, noisy, shifted = place_noise(scenario.noise, network, scenario.radio.part.noise_dbm)
    own = plugins.learners.get(scenario.router.name)
    warnings = (
        *network.warnings,
        *overruled_keys(scenario),
        *idle_channel_keys(scenario),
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
