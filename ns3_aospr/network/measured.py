"""A network whose links a file gives, so that distance and fading play no part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..errors import InputError
from ..learning.routes.dag import Floats
from ..readers.links import Sample
from . import phy
from .network import EVERY_CHANNEL, LinkChange, Network, check_size, file_warnings, link_graph
from .radio import Radio
from .survey import Directed

_HAIR = 1e-6  # so that a link given exactly the threshold survives the interpolation


class Links(NamedTuple):
    """Directed links, for a sender at 0 dBm."""

    names: list[str]
    pairs: list[tuple[int, int]]
    snr_db: Floats
    assumptions: list[str]
    positions: Floats | None = None


class Series(NamedTuple):
    """The samples of one channel."""

    samples: list[Sample]
    weights: Floats | None = None
    """Of each sample in its link's quality, unless they weigh alike."""
    channel: int = EVERY_CHANNEL


def from_links(links: Links, radio: Radio, size: int) -> Network:
    """Gives each link the path loss at which it has its SNR."""
    names, pairs, snr_db, assumptions, positions = links
    check_size(len(names))
    if not pairs:
        raise InputError("topology: there are no links")
    losses_db = (-snr_db - radio.part.effective_noise_dbm).tolist()
    changes = [LinkChange(0, *pair, db) for pair, db in zip(pairs, losses_db, strict=True)]
    frame, ack = (phy.delivery(snr_db + radio.tx_power_dbm, b) for b in (size, phy.ACK_BYTES))
    frame = np.minimum(1, frame + _HAIR)
    directed = ((u, v, frame.item(row), ack.item(row)) for row, (u, v) in enumerate(pairs))
    graph = link_graph(len(names), directed, radio)
    return Network(
        names, positions, graph, changes, file_warnings("topology.file", assumptions, names)
    )


def graph_at_start(network: Network, radio: Radio, size: int) -> nx.Graph:
    """The links as they are when the run begins, whatever becomes of them."""
    first = network.first_changes
    losses_db = np.array([change.loss_db for change in first])
    snr_db = radio.tx_power_dbm - losses_db - radio.part.effective_noise_dbm
    frame, ack = (phy.delivery(snr_db, b) for b in (size, phy.ACK_BYTES))
    directed = ((*link[1:3], frame.item(row), ack.item(row)) for row, link in enumerate(first))
    channels = len({change.channel for change in first})
    return link_graph(len(network.names), _mean_over(channels, directed), radio)


def _mean_over(channels: int, directed: Iterable[Directed]) -> Iterator[Directed]:
    """From a row for each link and channel. Where a link has none, it delivers nothing."""
    sums: dict[tuple[int, int], list[float]] = defaultdict(lambda: [0, 0])
    for sender, receiver, frame, ack in directed:
        sums[sender, receiver][0] += frame
        sums[sender, receiver][1] += ack
    for link, (frame, ack) in sums.items():
        yield *link, frame / channels, ack / channels


def from_samples(names: list[str], samples: list[Sample], radio: Radio, size: int) -> Network:
    """The same on every channel, with samples that weigh alike."""
    return from_series(names, [Series(samples)], radio, size)


def from_series(names: list[str], series: list[Series], radio: Radio, size: int) -> Network:
    """Gives each sample the path loss at which ns-3's PHY, sending at 0 dBm, delivers as much.

    Delivery says nothing of how far above the noise a clean link is, which decides how hard it
    is to jam. That margin is the link's RSSI over the weakest RSSI in the series. A link's
    quality is the mean of its samples, and then of the channels.
    """
    check_size(len(names))
    if not all(each.samples for each in series):
        raise InputError("topology: there are no links")
    changes, directed = [], []
    for each in series:
        own_changes, own_directed = _links_of(names, each, radio, size)
        changes += own_changes
        directed += own_directed
    graph = link_graph(len(names), _mean_over(len(series), directed), radio)
    best_pdr = max(sample.pdr for each in series for sample in each.samples)
    if not graph.edges and best_pdr < radio.min_link_quality:
        raise InputError(
            f"topology: no route, since the highest pdr of any link is {best_pdr:g} and "
            f"radio.min_link_quality is {radio.min_link_quality:g}; a pdr of 1 means that every "
            "frame arrives"
        )
    return Network(names, None, graph, changes)


def _links_of(
    names: list[str], series: Series, radio: Radio, size: int
) -> tuple[list[LinkChange], list[Directed]]:
    samples, weights, channel = series
    number = {name: i for i, name in enumerate(names)}
    pdr = np.array([sample.pdr for sample in samples])
    rssi_dbm = np.array([np.nan if s.rssi_dbm is None else s.rssi_dbm for s in samples])
    weakest_dbm = min((dbm for dbm in rssi_dbm.tolist() if not np.isnan(dbm)), default=0)
    margin_db = np.nan_to_num(rssi_dbm - weakest_dbm, nan=phy.CLEAN_MARGIN_DB)
    snr_db = phy.measured_snr(pdr, size, margin_db)

    changes = [
        LinkChange(sample.time_s, number[sample.sender], number[sample.receiver], loss_db, channel)
        for sample, loss_db in zip(
            samples, (-snr_db - radio.part.effective_noise_dbm).tolist(), strict=True
        )
    ]
    rows = defaultdict(list)
    for row, change in enumerate(changes):
        rows[change[1:3]].append(row)
    frame, ack = (phy.delivery(snr_db + radio.tx_power_dbm, b) for b in (size, phy.ACK_BYTES))

    def mean(values: Floats, own: list[int]) -> float:
        if weights is None:
            return float(values[own].mean())
        return float(np.average(values[own], weights=weights[own]))

    directed = [(u, v, min(1, mean(frame, r) + _HAIR), mean(ack, r)) for (u, v), r in rows.items()]
    return changes, directed
