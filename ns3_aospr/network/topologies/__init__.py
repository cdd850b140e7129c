"""The kinds of topology. Each has a file here, which ends by naming its class TOPOLOGY."""

import functools
import operator
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, get_args

from pydantic import Field

from .. import phy
from ..network import Network
from ..radio import Radio
from .kind import Topology

_FILES = (  # `aospr init` takes the first that recognises a file
    "grid",
    "scattered",
    "layered",
    "positions",
    "cooja",
    "ns2",
    "iotlab",
    "k7",
    "graph",
    "tossim",
)

TOPOLOGIES: dict[str, type[Topology]] = {
    get_args(table.model_fields["kind"].annotation)[0]: table
    for table in (import_module(f".{file}", __package__).TOPOLOGY for file in _FILES)
}

if TYPE_CHECKING:
    AnyTopology = Topology
else:
    AnyTopology = Annotated[
        functools.reduce(operator.or_, TOPOLOGIES.values()), Field(discriminator="kind")
    ]


def build_network(topology: Topology, radio: Radio, payload_bytes: int) -> Network:
    """Places the nodes, reading the topology's file if it has one, and finds the links."""
    return topology.build(radio, phy.frame_bytes(payload_bytes))
