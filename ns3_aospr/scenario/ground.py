"""A scenario's network, with its movement. It is kept, since a study's runs share it."""

from dataclasses import replace
from functools import lru_cache

from ..errors import InputError
from ..network import phy
from ..network.movement import Mobility, random_waypoints, within
from ..network.moving_links import links_over_time, moment_of
from ..network.network import Network
from ..network.topologies import build_network
from .keys.schema import Scenario

SETTLE_MS = 1000
"""A run goes on for this long, and two deadlines, after its last slot."""


def network_of(scenario: Scenario, file_hashes: tuple[str, ...]) -> Network:
    """Raises InputError."""
    ground = scenario.model_dump_json(include={"topology", "radio", "hopping", "payload_bytes"})
    network = _at_rest(ground, file_hashes)
    if scenario.mobility and network.tracks:
        raise InputError("mobility: the topology's file moves the nodes already; remove one")
    if scenario.mobility and network.changes:
        raise InputError("mobility: measured links have no geometry, so their nodes cannot move")
    if not (scenario.mobility or network.tracks):
        return network
    traffic_s = scenario.rounds * scenario.slot_ms / 1000
    run_s = traffic_s + (SETTLE_MS + 2 * scenario.deadline_ms) / 1000
    mobility = scenario.mobility and (scenario.mobility.model_dump_json(), scenario.seed)
    return _in_motion(ground, file_hashes, mobility, traffic_s, run_s)


@lru_cache(maxsize=4)
def _at_rest(ground: str, _file_hashes: tuple[str, ...]) -> Network:
    scenario = Scenario.model_validate_json(ground)
    return build_network(scenario.topology, scenario.tuned_radio, scenario.payload_bytes)


@lru_cache(maxsize=16)
def _in_motion(
    ground: str,
    file_hashes: tuple[str, ...],
    mobility: tuple[str, int] | None,
    traffic_s: float,
    run_s: float,
) -> Network:
    scenario, network = Scenario.model_validate_json(ground), _at_rest(ground, file_hashes)
    assert network.positions is not None
    if mobility:
        table, seed = Mobility.model_validate_json(mobility[0]), mobility[1]
        nodes = sorted({network.number(n, "mobility.nodes") for n in table.nodes or network.names})
        tracks = random_waypoints(table, nodes, network.positions, seed, run_s)
    else:
        tracks = within(network.tracks, run_s)
    if not tracks:
        return replace(network, tracks={})
    if scenario.radio.survey_frames:  # which tells nothing of where the nodes will go
        start = moment_of(network.positions, network.graph)
        return replace(network, tracks=tracks, moments=[start])
    size = phy.frame_bytes(scenario.payload_bytes)
    graph, moments = links_over_time(
        network.positions, tracks, scenario.tuned_radio, size, traffic_s
    )
    return replace(network, graph=graph, tracks=tracks, moments=moments)
