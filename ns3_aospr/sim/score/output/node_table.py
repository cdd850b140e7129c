"""Each node's load: its frames, its radio's time in each state, and the energy that took."""

import numpy as np
import pandas as pd

from ....scenario.keys.schema import Energy
from ..records import RawRecords


def node_table(records: RawRecords, packets_relayed: np.ndarray) -> pd.DataFrame:
    """A row a node, from the first packet to the end of the run."""
    readings, energy = records.readings, records.scenario.energy or Energy()
    rx_ma = records.scenario.radio.part.rx_ma if energy.rx_ma is None else energy.rx_ma
    currents_ma = {
        "tx": _usual_tx_ma(records) if energy.tx_ma is None else energy.tx_ma,
        "rx": rx_ma,
        "idle": rx_ma if energy.idle_ma is None else energy.idle_ma,
    }
    ms = {state: readings[f"{state}_ns"] / 1e6 for state in ("tx", "rx", "off")}
    ms["idle"] = np.maximum(readings["elapsed_ns"] / 1e6 - sum(ms.values()), 0)
    mj = {state: ms[state] * ma * energy.voltage_v / 1000 for state, ma in currents_ma.items()}
    columns = {
        "node": records.names,
        "frames_sent": readings["frames"],
        "ack_frames": readings["acks"],
        "packets_relayed": packets_relayed,
        **{f"{state}_ms": ms[state] for state in ("tx", "rx", "idle", "off")},
        **{f"{state}_mj": spent for state, spent in mj.items()},
        "active_mj": mj["tx"] + mj["rx"],
        "energy_mj": sum(mj.values()),
    }
    return pd.DataFrame(columns).round(6)


def _usual_tx_ma(records: RawRecords) -> np.ndarray:
    """For each node the chip's mean current, at the powers that it has sent with."""
    times, nodes = records.sending_times, len(records.names)
    by_power = records.scenario.radio.part.tx_ma
    currents_ma = np.interp(times["power_dbm"].round(6), [*by_power], [*by_power.values()])
    shares = times["tx_ns"] / np.maximum(records.readings["tx_ns"][times["node"]], 1)
    return np.bincount(times["node"], shares * currents_ma, nodes)
