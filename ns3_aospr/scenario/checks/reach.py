"""Finds the routes that no jammer can harm, on which a learner may simply settle.

A hop is within reach if the jammers, each at its worst, can halve the share of its frames that
arrive, or can keep its sender's channel busy. Mean powers are used, and the start of a trace.
Under hopping, each jammer counts as on the network's channel where it is loudest.
"""

from collections.abc import Iterator, Sequence

import networkx as nx
import numpy as np

from ...learning.routes.dag import Floats, RouteDag
from ...learning.routes.orientation import least_etx
from ...network import phy
from ...network.network import Network
from ...network.paths import Paths
from ..attacks import PlacedAttack
from ..keys.schema import Scenario
from .channels import in_band_dbm
from .idle_jammers import gains_db, is_never_on, moves_unforeseeably

_HARMED_SHARE = 0.5


def describe_reach(
    scenario: Scenario, network: Network, attacks: list[PlacedAttack], flows: Sequence[RouteDag]
) -> Iterator[str]:
    """A line for each flow, if there is any jammer."""
    if any(moves_unforeseeably(attack) for attack in attacks):
        yield "reach: only a run can tell, since a jammer of your own moves"
    elif attacks:
        for number, nodes in enumerate(safe_routes(scenario, network, attacks, flows)):
            if nodes:
                route = ">".join(network.names[node] for node in nodes)
                yield f"reach, flow {number}: the route {route} is out of every jammer's reach"
            else:
                yield f"reach, flow {number}: every route is within a jammer's reach"


def safe_routes(
    scenario: Scenario, network: Network, attacks: list[PlacedAttack], flows: Sequence[RouteDag]
) -> list[list[int]]:
    """For each flow, the nodes of its best route that is out of reach; none if there is none."""
    safe = _safe_hops(scenario, network, attacks)
    return [
        least_etx(safe, flow.source, flow.destination)
        if nx.has_path(safe, flow.source, flow.destination)
        else []
        for flow in flows
    ]


def _safe_hops(scenario: Scenario, network: Network, attacks: list[PlacedAttack]) -> nx.DiGraph:
    jam_mw = np.zeros(len(network.names))
    captured = np.zeros(len(network.names), dtype=bool)
    for number, attack in enumerate(attacks):
        if not is_never_on(scenario, attack, number):
            worst_mw = _worst_mw(scenario, network, attack)
            jam_mw += worst_mw
            if attack.table.kind == "garbage":  # a receiver locks on to any frame that it can hear
                captured |= worst_mw >= _mw(scenario.radio.part.sensitivity_dbm)

    hops = network.graph.to_directed()
    senders, receivers = np.array(hops.edges).T
    radio, size = scenario.tuned_radio, phy.frame_bytes(scenario.payload_bytes)
    if network.changes or network.positions is None:
        fading_m, losses_db = 0.0, network.first_losses_db
        gain_db = -np.array([losses_db[hop] for hop in hops.edges])
    else:
        fading_m = radio.fading_m
        gain_db = Paths(network.positions, radio).gain_db(senders, receivers)
    snr_db = radio.tx_power_dbm + gain_db - radio.part.effective_noise_dbm
    rise_db = 10 * np.log10(1 + jam_mw[receivers] / _mw(radio.part.noise_dbm))
    clean, jammed = (phy.delivery(db, size, fading_m) for db in (snr_db, snr_db - rise_db))
    harmed = (jammed < _HARMED_SHARE * clean) | captured[receivers]
    harmed |= jam_mw[senders] >= _mw(radio.cca_threshold_dbm)
    hops.remove_edges_from(zip(senders[harmed].tolist(), receivers[harmed].tolist(), strict=True))
    return hops


def _worst_mw(scenario: Scenario, network: Network, attack: PlacedAttack) -> Floats:
    """The most power that the jammer can bring to each node."""
    table = attack.table
    at_once = 1 if table.kind == "moving" else getattr(table, "budget", len(attack.emitters))
    loudest_db = np.sort(gains_db(scenario, network, attack), axis=0)[-at_once:]
    return (10 ** ((in_band_dbm(scenario, attack) + loudest_db) / 10)).sum(axis=0)


def _mw(dbm: float) -> float:
    return 10 ** (dbm / 10)
