"""RPL's root, timers and limits, fit to a scenario. docs/reference/rpl.md gives the reasons."""

import math
from collections import Counter
from collections.abc import Iterator

import networkx as nx

from .....errors import InputError
from .. import ip
from ..demand import Demand

_DATA_HEADER_BYTES = 17  # IPv6, the RPL option and UDP, compressed, at a relay
_DIO_BYTES = 59
_WORST_ETX = 20  # eight attempts, and the penalty for a missing ACK
_MOST_HOPS = 255
_SMALL_NETWORK = 100


def root(demand: Demand) -> int:
    """The scenario's choice, or the first of the commonest destinations."""
    if (named := demand.scenario.router.root) is not None:
        return demand.network.number(named, "router.root")
    return Counter(destination for _, destination in demand.flows).most_common(1)[0][0]


def attributes(demand: Demand) -> dict[str, str]:
    """Our departures from Contiki-NG's defaults."""
    depths = _depths(demand)
    depth, exponent = max(depths.values()), _dio_exponent(demand)
    leeway = 2 * _WORST_ETX + depth
    rank_unit = min(128, 0xFFFF // (4 * depth + leeway))
    longest = max(depths.get(a, 0) + depths.get(b, 0) for a, b in demand.flows)
    fitted = {
        "DioIntervalMin": str(exponent),
        "DioIntervalDoublings": str(max(2, 17 - exponent)),
        "DisInterval": f"{4 * 2**exponent}ms",
        "DaoDelay": f"{2**exponent // 2}ms",
        "DaoAckTimeout": f"{2**exponent}ms",
        "ProbeInterval": f"{_probe_s(demand):f}s",
        "UrgentProbeDelay": f"{2**exponent // 8}ms",
        # A poor link is better than none, and the data on it shows when it has recovered.
        "MaxLinkEtx": str(_WORST_ETX),
        "MaxRankIncrease": str(leeway),
        "MinHopRankIncrease": str(rank_unit),
        "AnnounceAll": str(demand.nodes <= _SMALL_NETWORK).lower(),
        ip.IPV6_TTL: str(min(_MOST_HOPS, max(64, 4 * longest))),
    }
    if demand.moves:  # only DIOs tell of new neighbours, and every change of parent costs DAOs
        fitted |= {
            "DioIntervalDoublings": "2",
            "NeighbourTimeout": f"{8 * 2**exponent}ms",
            "AnnounceAll": "false",
        }
    return fitted


def settling_s(demand: Demand) -> float:
    """DIOs go down and DAOs come up, and then each node measures a few of its links."""
    depth = max(_depths(demand).values())
    return 2 * depth * 2 ** _dio_exponent(demand) / 1000 + 15 * _probe_s(demand)


def check(demand: Demand) -> Iterator[str]:
    """There is one DODAG, so every flow must be joined to its root."""
    depths, name = _depths(demand), demand.network.names[root(demand)]
    apart = [number for number, (source, _) in enumerate(demand.flows) if source not in depths]
    if len(apart) == len(demand.flows):
        raise InputError(f"router.root: no flow has a route to node {name}")
    if apart:
        yield (
            f"rpl has one root, node {name}, and {len(apart)} of the {len(demand.flows)} flows "
            f"cannot reach it, so they may deliver nothing; the first is flows.{apart[0]}"
        )
    for number, ends in enumerate(demand.flows):
        if (hops := sum(depths.get(end, 0) for end in ends)) > _MOST_HOPS:
            raise InputError(
                f"router.root: the way of flows.{number} through node {name} takes {hops} hops, "
                f"and IPv6 allows {_MOST_HOPS}; choose a nearer root"
            )
    frames = ip.sixlowpan_frames(_DATA_HEADER_BYTES + demand.scenario.payload_bytes)
    yield from ip.check_queue(demand, frames)


def _depths(demand: Demand) -> dict[int, int]:
    return nx.single_source_shortest_path_length(demand.links, root(demand))


def _round_of_dios_ms(demand: Demand) -> float:
    """The air that the most crowded node and its neighbours take to send a DIO each."""
    return (1 + max(degree for _, degree in demand.links.degree)) * demand.frame_ms(_DIO_BYTES)


def _dio_exponent(demand: Demand) -> int:
    """Trickle starts at 2 s, or where DIOs fill no more than a tenth of the air."""
    return max(11, math.ceil(math.log2(10 * _round_of_dios_ms(demand))))


def _probe_s(demand: Demand) -> float:
    """Probes keep pace with the data, but fill no more than a fiftieth of the air."""
    paced_s = min(90, max(10, 4 * demand.scenario.slot_ms / 1000))
    return max(paced_s, 50 * _round_of_dios_ms(demand) / 1000)
