"""A network whose links follow from where its nodes stand."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..learning.routes.dag import Floats
from ..limits import MAX_LINK_M
from .network import Network, check_size, file_warnings, link_graph
from .paths import Paths
from .radio import Radio
from .survey import Directed, least_known_delivery


def from_positions(
    positions: Floats, radio: Radio, size: int, names: list[str] | None = None
) -> Network:
    """`size` is a data frame's, in bytes. Nodes without `names` go by their numbers."""
    check_size(len(positions))
    paths, everyone = Paths(positions, radio), slice(None)

    def directed() -> Iterable[Directed]:
        for sender in range(len(positions)):
            frame, ack = paths.delivery(sender, everyone, size)
            usable = frame >= radio.min_link_quality
            _check_length(paths.metres(sender, usable).max(initial=0))
            for receiver in np.flatnonzero(frame >= least_known_delivery(radio)).tolist():
                yield sender, receiver, frame.item(receiver), ack.item(receiver)

    graph = link_graph(len(positions), directed(), radio)
    return Network(names or [str(i) for i in graph], positions.astype(float), graph)


def from_places(
    places: Mapping[str, Any], assumptions: list[str], radio: Radio, size: int
) -> Network:
    """The same, from a file's x, y and z by name, and what its reader had to assume."""
    network = from_positions(np.array(list(places.values())), radio, size, list(places))
    network.warnings = file_warnings("topology.file", assumptions, network.names)
    return network


def _check_length(link_m: float) -> None:
    if link_m > MAX_LINK_M:
        raise InputError(
            f"topology: a link is {link_m / 1000:,.1f} km long, but over more than "
            f"{MAX_LINK_M // 1000} km every ACK comes too late; move the nodes closer, or lower "
            "radio.tx_power_dbm"
        )
