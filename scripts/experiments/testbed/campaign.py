"""A campaign in which nodes take turns to broadcast a burst of frames, while all others listen."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

FRAME_BYTES = 100
GAP_MS = 100
"""Between the frames of a burst. Both figures hold for all of Mercator's logs."""
FLOOR_DBM = -91
"""An AT86RF231 reports any weaker frame as this."""


class Campaign(NamedTuple):
    """Nodes go by their numbers."""

    places: np.ndarray
    """A row of x, y and z in metres for each node."""
    senders: np.ndarray
    channels: np.ndarray
    """Of each burst."""
    rssi_dbm: np.ndarray
    """By burst, receiver and frame; NaN where the frame was lost."""

    def only(self, bursts: np.ndarray) -> "Campaign":
        """The bursts that this mask picks."""
        return Campaign(self.places, *(field[bursts] for field in self[1:]))


def read_mercator(root: Path, site: str, run: str) -> Campaign:
    """From a checkout of Mercator's branch `data`. Nodes with no known place are left out."""
    places = _places(root / "metas", site)
    log = pd.read_csv(root / "datasets" / "raw" / site / f"{run}.csv.gz")
    log = log.rename(columns={"txnumpk": "nbpackets"}).query("crc == 1 and expected == 1")
    log = log[log["mac"].isin(places) & log["srcmac"].isin(places)]
    macs = pd.Index(sorted({*log["mac"], *log["srcmac"]}))
    bursts = log.groupby(["srcmac", "frequency", "transctr"])
    rssi_dbm = np.full((bursts.ngroups, len(macs), log["nbpackets"].max()), np.nan)
    rssi_dbm[bursts.ngroup(), macs.get_indexer(log["mac"]), log["pkctr"]] = log["rssi"]
    keys = bursts.size().reset_index()
    return Campaign(
        np.array([places[mac] for mac in macs]),
        macs.get_indexer(keys["srcmac"]),
        keys["frequency"].to_numpy(),
        rssi_dbm,
    )


def _places(metas: Path, site: str) -> dict[str, list[float]]:
    """By MAC address."""
    nodes = json.loads((metas / f"{site}.json").read_text("utf-8"))
    by_name = {
        node["network_address"].partition(".")[0]: [float(node[axis]) for axis in "xyz"]
        for node in nodes
        if node["x"].strip()
    }
    rows = csv.reader((metas / f"{site}_eui64.csv").read_text("utf-8").splitlines())
    return {mac: by_name[name] for mac, name in rows if name in by_name}
