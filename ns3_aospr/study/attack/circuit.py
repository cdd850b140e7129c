"""A guess at a jam's harm that takes no simulation: the network as an electric circuit.

Each link conducts as well as it delivers. The resistance between a flow's ends then rises with
every route that is harmed, and most where few are left, so it finds cuts and busy relays alike.
It only suggests where to start: no figure that is reported comes from it.
"""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import splu

from ...learning.routes.dag import Floats
from ...network import phy
from ...network.paths import Paths
from ...scenario.prepared import PreparedScenario

_MOST_FLOWS = 32  # a sample of them stands for the rest
_DEAD_SHARE = 1e-3  # what a jammed link still conducts, so that a cut's resistance is finite
_TO_GROUND = 1e-9  # from each node, so that the equations have one solution
_LEAST_SNR_DB = 0  # a link that moves or changes may start out dead, but is of use later


class Circuit:
    """Its methods take a jam: the power in mW that reaches each node."""

    def __init__(self, prepared: PreparedScenario) -> None:
        network, radio = prepared.network, prepared.scenario.tuned_radio
        self.nodes = len(network.names)
        self._graph = network.graph
        step = -(-len(prepared.route_sets) // _MOST_FLOWS)
        self._flows = [(r.source, r.destination) for r in prepared.route_sets[::step]]
        self._currents = np.zeros((self.nodes, len(self._flows)))
        for flow, ends in enumerate(self._flows):
            self._currents[ends, flow] = 1, -1

        self._links = np.array(network.graph.edges)
        self._quality = np.array([quality for *_, quality in network.graph.edges(data="quality")])
        if network.changes or network.positions is None:
            losses_db = network.first_losses_db
            gain_db = -np.array([max(losses_db[u, v], losses_db[v, u]) for u, v in self._links])
            self._fading_m = 0.0
        else:
            gain_db = Paths(network.positions, radio).gain_db(*self._links.T)
            self._fading_m = radio.fading_m
        snr_db = radio.tx_power_dbm + gain_db - radio.part.effective_noise_dbm
        self._snr_db = np.maximum(snr_db, _LEAST_SNR_DB)
        self._frame_bytes = phy.frame_bytes(prepared.scenario.payload_bytes)
        self._clean = phy.delivery(self._snr_db, self._frame_bytes, self._fading_m)
        self.noise_mw = 10 ** (radio.part.noise_dbm / 10)
        self._busy_mw = 10 ** (radio.cca_threshold_dbm / 10)
        self.telling_mw = min(self._busy_mw, self.noise_mw * 10 ** (np.median(self._snr_db) / 10))
        """About the jam that puts a node out of use."""

    def harm(self, jam_mw: Floats) -> float:
        """The mean over the flows of the logarithm of their resistance."""
        volts = self._volts(self._conductances(jam_mw))
        return round(float(np.log((volts * self._currents).sum(axis=0)).mean()), 6)

    def loads(self, jam_mw: Floats) -> Floats:
        """How much of the flows' resistance lies in each node's links."""
        conductances = self._conductances(jam_mw)
        volts = self._volts(conductances)
        heat = conductances[:, None] * np.subtract(*volts[self._links.T]) ** 2
        shares = (heat / heat.sum(axis=0)).sum(axis=1)
        return np.bincount(self._links.ravel(), shares.repeat(2), self.nodes).astype(float)

    def best_route_loads(self, jam_mw: Floats) -> Floats:
        """How many flows have each node on their best route."""
        costs = sparse.csr_matrix(
            (1 / self._conductances(jam_mw), tuple(self._links.T)), (self.nodes, self.nodes)
        )
        loads = np.zeros(self.nodes)
        for source, node in self._flows:
            _, before = dijkstra(costs, directed=False, indices=source, return_predecessors=True)
            while node >= 0:
                loads[node] += 1
                node = before[node]
        return loads

    def cuts(self, count: int) -> list[Floats]:
        """Up to `count` sets of nodes, as 0s and 1s, each so many hops from a flow's source.

        They are spread from the sources to the destinations, and take the flows in turn.
        """
        cuts = []
        for number, share in enumerate(np.linspace(0, 1, count)):
            source, destination = self._flows[number % len(self._flows)]
            hops = nx.single_source_shortest_path_length(self._graph, source)
            level = round(share * hops[destination])
            cuts.append(frozenset(node for node in hops if hops[node] == level))
        return [np.isin(range(self.nodes), list(cut)).astype(float) for cut in dict.fromkeys(cuts)]

    def _conductances(self, jam_mw: Floats) -> Floats:
        worse_end_mw = jam_mw[self._links].max(axis=1)
        snr_db = self._snr_db - 10 * np.log10(1 + worse_end_mw / self.noise_mw)
        left = phy.delivery(snr_db, self._frame_bytes, self._fading_m) / self._clean
        left[worse_end_mw >= self._busy_mw] = 0
        return self._quality * (left + _DEAD_SHARE)

    def _volts(self, conductances: Floats) -> Floats:
        """At each node, for a unit of current in each flow."""
        u, v = self._links.T
        every = np.arange(self.nodes)
        totals = np.bincount(self._links.ravel(), conductances.repeat(2), self.nodes) + _TO_GROUND
        entries = np.concatenate([-conductances, -conductances, totals])
        where = np.concatenate([u, v, every]), np.concatenate([v, u, every])
        return splu(sparse.csc_matrix((entries, where))).solve(self._currents)
