"""Sends a campaign's bursts again, in ns-3."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ns3_aospr import Frame, Packet, Protocol
from ns3_aospr.network.phy import MAX_FRAME_BYTES
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.plugins import Plugins
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import simulate

from .campaign import FLOOR_DBM, FRAME_BYTES, GAP_MS, Campaign

_NAME = "campaign:Prober"


def replay(
    campaign: Campaign, radio: dict[str, Any], seed: int, jammers: list[Any] | None = None
) -> Campaign:
    """With the same places, senders and channels. RSSI is rounded and floored as the chip's is."""
    rssi_dbm = np.full_like(campaign.rssi_dbm, np.nan)
    with TemporaryDirectory() as folder:
        places = Path(folder, "places.csv")
        rows = (f"{node},{x},{y},{z}\n" for node, (x, y, z) in enumerate(campaign.places))
        places.write_text("id,x,y,z\n" + "".join(rows), "utf-8")
        for channel in np.unique(campaign.channels).tolist():
            own = campaign.channels == channel
            scenario = {
                "seed": 100 * seed + channel,
                "topology": {"kind": "positions", "file": str(places)},
                "radio": radio | {"channel": channel, "site_seed": seed},
                "flows": [_closest_pair(campaign.places)],
                "jammers": jammers or [],
            }
            rssi_dbm[own] = _heard(scenario, campaign.senders[own], rssi_dbm[own].shape)
    return campaign._replace(rssi_dbm=np.maximum(rssi_dbm.round(), FLOOR_DBM))


def _closest_pair(places: np.ndarray) -> dict[str, int]:
    """A scenario needs a flow that has a route, though no packet of it is sent."""
    metres = np.linalg.norm(places - places[:, None], axis=2) + np.diag([np.inf] * len(places))
    source, destination = divmod(int(metres.argmin()), len(places))
    return {"source": source, "destination": destination}


def _heard(scenario: dict[str, Any], senders: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """One run, on one channel, with a round for each burst."""
    rssi_dbm = np.full(shape, np.nan)
    bursts, _, frames = shape

    class Prober(Protocol):
        def start(self) -> None:
            node = self.node
            self.number = int(node.name)
            filling = bytes(node.room_bytes() - (MAX_FRAME_BYTES - FRAME_BYTES))
            for turn in np.flatnonzero(senders.repeat(frames) == self.number).tolist():
                node.after(turn * GAP_MS - node.now_ms, partial(node.broadcast, filling))

        def on_packet(self, packet: Packet) -> None:
            pass

        def on_frame(self, frame: Frame) -> None:
            burst, turn = divmod(int(self.node.now_ms // GAP_MS), frames)
            rssi_dbm[burst, self.number, turn] = frame.rssi_dbm

    keys = {"rounds": bursts, "slot_ms": frames * GAP_MS, "router": {"name": _NAME}}
    plugins = Plugins({_NAME: Prober})
    prepared = prepare(plugins.settle(load_scenario(scenario | keys)), plugins)
    preload([prepared])
    simulate(prepared)
    return rssi_dbm
