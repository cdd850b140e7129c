"""Measures each chip's sensitivity and capture in the simulation.

See docs/evidence/real-radios.md.
"""

from typing import Any

import numpy as np

import ns3_aospr
from jammers import Burst, Jammer
from ns3_aospr.network import phy
from ns3_aospr.network.chips import CHIPS

from ..markdown import print_table

DATA_SHEETS_DBM = {"at86rf231": -101, "cc2420": -95, "nrf52840": -100}
MEASURED_CAPTURE = {0: 0.25, 1: 0.52, 2: 0.86, 3: 0.98}
"""The nRF52840's, by the stronger frame's lead in dB: means of romain-jacob/ST_data_and_viz."""

_SENSITIVE_SHARE = 0.99  # of 20-byte frames, by the standard's definition
_PAYLOAD_BYTES = 1  # makes our shortest frame, of 21 bytes
_FRAMES = 4000
_STEPS_DB = np.arange(-1, 1.1, 0.25)
_LOUD_DBM = -60  # far above any chip's noise
_START_MS = 0.32  # of a frame with no backoff: CCA and the turnaround
_LAG_MS = 0.001  # the measured pairs start up to 9 µs apart


def share_received(
    chip: str,
    power_dbm: float,
    frames: int,
    jammer: type[Jammer] | None = None,
    channel_model: str = "fast",
) -> float:
    """Of single frames that arrive at this power. A jammer's arrive as strongly."""
    radio = {"chip": chip, "fading_m": 0, "min_link_quality": 0.01, "channel_model": channel_model}
    scenario: dict[str, Any] = {
        "rounds": frames,
        "payload_bytes": _PAYLOAD_BYTES,
        "topology": {"kind": "grid", "rows": 1, "columns": 2, "spacing_m": 1},
        "radio": radio | {"reference_loss_db": -power_dbm},
        "mac": {"max_retries": 0, "min_backoff_exponent": 0},
        "router": {"name": "shortest"},
        "jammers": [{"kind": "custom", "node": 1, "power_dbm": 0}] if jammer else [],
    }
    hops = ns3_aospr.run(scenario, jammer=jammer, regret="none").hops
    return float(hops["received"].mean())


def sensitivity_dbm(chip: str) -> float:
    """Interpolated between runs at powers round the one that the chip is meant to have."""
    powers_dbm = CHIPS[chip].sensitivity_dbm + _STEPS_DB  # type: ignore[index]
    shares = [share_received(chip, float(dbm), _FRAMES) for dbm in powers_dbm]
    return float(np.interp(_SENSITIVE_SHARE, np.maximum.accumulate(shares), powers_dbm))


def capture(
    chip: str, lead_db: float, frames: int, lag_ms: float = _LAG_MS, channel_model: str = "fast"
) -> float:
    """The share of frames that survive another, which is weaker and starts `lag_ms` later."""
    foreign = bytes.fromhex("4188 00 adde efbe efbe").ljust(phy.frame_bytes(_PAYLOAD_BYTES, 1))

    class Rival(Jammer):
        def plan(self, round_number: int) -> list[Burst]:
            return [Burst(0, _START_MS + lag_ms, 0, -lead_db, foreign)]

    return share_received(chip, _LOUD_DBM, frames, Rival, channel_model)


def main() -> None:
    """Prints both tables."""
    rows = [
        [f"`{chip}`", DATA_SHEETS_DBM.get(chip, ""), f"{sensitivity_dbm(chip):.1f}"]
        for chip in CHIPS
    ]
    print_table("Sensitivity (dBm)", ["Chip", "Data sheet", "Simulated"], rows)
    cases = [(f"`{chip}`", chip, _LAG_MS) for chip in CHIPS]
    cases.append(("`nrf52840`, the weaker frame first", "nrf52840", -_LAG_MS))
    rows = [["A real nRF52840", *(f"{100 * share:.0f}" for share in MEASURED_CAPTURE.values())]]
    rows += [
        [name, *(f"{100 * capture(chip, db, _FRAMES // 2, lag_ms):.0f}" for db in MEASURED_CAPTURE)]
        for name, chip, lag_ms in cases
    ]
    print_table("Capture (%)", ["Lead", *(f"{db} dB" for db in MEASURED_CAPTURE)], rows)


if __name__ == "__main__":
    main()
