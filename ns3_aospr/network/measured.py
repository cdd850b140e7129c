"""A network whose links a file gives, so that distance and fading play no part."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..learning.routes.dag import Floats
from ..readers.links import Sample
from . import phy
from .network import LinkChange, Network, check_size, file_warnings, link_graph
from .radio import Radio

_HAIR = 1e-6  # so that a link given exactly the threshold survives the interpolation


class Links(NamedTuple):
    """Directed links, for a sender at 0 dBm."""

    names: list[str]
    pairs: list[tuple[int, int]]
    snr_db: Floats
    assumptions: list[str]
    positions: Floats | None = None


def from_links(links: Links, radio: Radio, size: int) -> Network:
    """Gives each link the path loss at which it has its SNR."""
    names, pairs, snr_db, assumptions, positions = links
    check_size(len(names))
    if not pairs:
        raise InputError("topology: there are no links")
    losses_db = (-snr_db - phy.NOISE_DBM).tolist()
    changes = [LinkChange(0, *pair, db) for pair, db in zip(pairs, losses_db, strict=True)]
    frame, ack = (phy.delivery(snr_db + radio.tx_power_dbm, b) for b in (size, phy.ACK_BYTES))
    frame = np.minimum(1, frame + _HAIR)
    directed = ((u, v, frame.item(row), ack.item(row)) for row, (u, v) in enumerate(pairs))
    graph = link_graph(len(names), directed, radio.min_link_quality)
    return Network(
        names, positions, graph, changes, file_warnings("topology.file", assumptions, names)
    )


def from_samples(
    names: list[str],
    samples: list[Sample],
    radio: Radio,
    size: int,
    weights: Floats | None = None,
) -> Network:
    """Gives each sample the path loss at which ns-3's PHY, sending at 0 dBm, delivers as much.

    Delivery says nothing of how far above the noise a clean link is, which decides how hard it
    is to jam. That margin is the link's RSSI over the weakest RSSI in the trace. A link's
    quality is the mean of its samples, by `weights` if there are any.
    """
    check_size(len(names))
    if not samples:
        raise InputError("topology: there are no links")
    number = {name: i for i, name in enumerate(names)}
    pdr = np.array([sample.pdr for sample in samples])
    rssi_dbm = np.array([np.nan if s.rssi_dbm is None else s.rssi_dbm for s in samples])
    weakest_dbm = min((dbm for dbm in rssi_dbm.tolist() if not np.isnan(dbm)), default=0)
    margin_db = np.nan_to_num(rssi_dbm - weakest_dbm, nan=phy.CLEAN_MARGIN_DB)
    snr_db = phy.measured_snr(pdr, size, margin_db)

    changes = [
        LinkChange(sample.time_s, number[sample.sender], number[sample.receiver], loss_db)
        for sample, loss_db in zip(samples, (-snr_db - phy.NOISE_DBM).tolist(), strict=True)
    ]
    rows = defaultdict(list)
    for row, change in enumerate(changes):
        rows[change[1:3]].append(row)
    frame, ack = (phy.delivery(snr_db + radio.tx_power_dbm, b) for b in (size, phy.ACK_BYTES))

    def mean(values: Floats, own: list[int]) -> float:
        if weights is None:
            return float(values[own].mean())
        return float(np.average(values[own], weights=weights[own]))

    directed = ((u, v, min(1, mean(frame, r) + _HAIR), mean(ack, r)) for (u, v), r in rows.items())
    graph = link_graph(len(names), directed, radio.min_link_quality)
    if not graph.edges and pdr.max() < radio.min_link_quality:
        raise InputError(
            f"topology: no route, since the highest pdr of any link is {pdr.max():g} and "
            f"radio.min_link_quality is {radio.min_link_quality:g}; a pdr of 1 means that every "
            "frame arrives"
        )
    return Network(names, None, graph, changes)
