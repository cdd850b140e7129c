"""RPL (RFC 6550) in storing mode, over 6LoWPAN. ns-3 has none, so the C++ in this folder is ours.

This file fits it to a scenario, `rpl.cc` installs it, and `router.h` is one node's protocol.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

from ....errors import InputError
from .. import ip
from ..demand import Demand
from ..protocol import IPV6, Protocol, library_beside

_DATA_HEADER_BYTES = 17


def _root(demand: Demand) -> int:
    """The scenario's choice, or the first of the commonest destinations."""
    if (named := demand.scenario.router.root) is not None:
        return demand.network.number(named, "router.root")
    return Counter(destination for _, destination in demand.flows).most_common(1)[0][0]


def _check(demand: Demand) -> Iterator[str]:
    yield from ()


PROTOCOLS = {
    "rpl": Protocol(
        library_beside(str(Path(__file__).with_name("rpl.py")), *IPV6),
        "NewRpl",
        "ns3::Rpl",
        settings=lambda demand: {"root": _root(demand)},
        check=_check,
        stack_attributes=(ip.IPV6_TTL, *ip.SIXLOWPAN_ATTRIBUTES),
    )
}
