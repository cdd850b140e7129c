"""What `aospr check` prints."""

import math
from collections.abc import Iterable, Iterator

from ..learning.routes.dag import RouteDag
from ..learning.routes.orientation import least_etx
from ..network.channels import in_words
from ..network.network import Network
from ..network.radio import Radio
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
    lines += _describe_radio(scenario.radio)
    if len(scenario.channels) > 1 and scenario.hopping:
        dwell_ms = scenario.hopping.dwell_ms
        lines.append(
            f"hopping: {in_words(scenario.channels)}, every {dwell_ms:g} ms, on a perfect clock"
        )
    if network.tracks:
        known = "those of the start" if scenario.radio.survey_frames else "all that ever exist"
        lines.append(f"moving nodes: {len(network.tracks)}; the links are {known}")
    for number, routes in enumerate(route_sets):
        best = ">".join(names[n] for n in least_etx(graph, routes.source, routes.destination))
        lines.append(
            f"flow {number}: {_roughly(routes.count)} routes of {routes.min_hops} to "
            f"{routes.max_hops} hops over {len(routes.links)} links; least ETX {best}"
        )
    for number, attack in enumerate(attacks):
        one_channel = len(attack.channels) == 1 and attack.channels == scenario.channels
        where = "" if one_channel else f", on {in_words(attack.channels)}"
        lines.append(
            f"jammer {number}: {attack.table.kind}, {len(attack.emitters)} × "
            f"{attack.table.power_dbm:g} dBm{where}"
        )
    lines += describe_reach(scenario, network, attacks, route_sets)
    for kind, node, start_s, stop_s, *_ in failures:
        until = f" to {stop_s:g} s" if stop_s < math.inf else " on"
        lines.append(f"failure: {kind} at node {names[node]}, from {start_s:g} s{until}")
    return "\n".join(lines)


def _describe_radio(radio: Radio) -> Iterator[str]:
    if radio.chip != "ideal":
        yield (
            f"chip: {radio.chip}, which hears down to {radio.part.sensitivity_dbm:g} dBm and "
            f"finds the channel busy from {radio.cca_threshold_dbm:g} dBm"
        )
        least_dbm, *_, most_dbm = radio.part.tx_ma
        if not least_dbm <= radio.tx_power_dbm <= most_dbm:
            yield (
                f"power: the real chip sends at {least_dbm:g} to {most_dbm:g} dBm, so "
                f"{radio.tx_power_dbm:g} dBm needs an attenuator or an amplifier"
            )
    if radio.survey_frames:
        yield f"survey: routers know each link from {radio.survey_frames:,} frames each way"


def _roughly(count: float) -> str:
    return f"{count:.0f}" if count < _MOST_EXACT_ROUTES else f"about 10^{math.log10(count):.0f}"
