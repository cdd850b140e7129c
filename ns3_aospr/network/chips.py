"""The transceivers that `radio.chip` names. docs/reference/radio.md has each figure's source."""

import math
from typing import Literal, NamedTuple

ChipName = Literal["ideal", "at86rf231", "cc2420", "nrf52840"]

_IDEAL_NOISE_DBM = 10 * math.log10(1.3803e-23 * 290 * 5e6) + 30  # thermal, over ns-3's 5 MHz
_IDEAL_SENSITIVITY_DBM = -106.58


class Chip(NamedTuple):
    """A receiver is ns-3's, with more noise and with its error curve moved to the right."""

    sensitivity_dbm: float
    """The power at which 99% of 20-byte frames arrive."""
    demodulation_loss_db: float
    """How much more a frame must stand out from noise and interference than for ns-3's PHY."""
    cca_threshold_dbm: float
    adjacent_rejection_db: float
    """How much weaker a signal on the next channel counts."""
    alternate_rejection_db: float
    """The same for the next channel but one."""
    rx_ma: float
    tx_ma: dict[float, float]
    """By output power in dBm, in rising order."""

    @property
    def effective_noise_dbm(self) -> float:
        """The noise under which ns-3's own error curve has this chip's sensitivity."""
        return _IDEAL_NOISE_DBM + (self.sensitivity_dbm - _IDEAL_SENSITIVITY_DBM)

    @property
    def noise_dbm(self) -> float:
        """The noise floor, to which interference adds."""
        return self.effective_noise_dbm - self.demodulation_loss_db


_CC2420 = Chip(
    sensitivity_dbm=-95,
    demodulation_loss_db=6.3,  # half of the frames arrive at an SNR of 4.6 dB
    cca_threshold_dbm=-77,
    adjacent_rejection_db=30,
    alternate_rejection_db=53,
    rx_ma=18.8,
    tx_ma={-25: 8.5, -15: 9.9, -10: 11, -5: 14, 0: 17.4},
)

CHIPS: dict[ChipName, Chip] = {
    "ideal": _CC2420._replace(  # ns-3 knows no currents
        sensitivity_dbm=_IDEAL_SENSITIVITY_DBM,
        demodulation_loss_db=0,
        cca_threshold_dbm=-96.58,
        adjacent_rejection_db=math.inf,
        alternate_rejection_db=math.inf,
    ),
    "at86rf231": Chip(
        sensitivity_dbm=-101,
        demodulation_loss_db=3.6,  # puts the floor at -105 dBm: a noise figure of 6 dB over 2 MHz
        cca_threshold_dbm=-77,
        adjacent_rejection_db=32,
        alternate_rejection_db=48,
        rx_ma=12.3,
        tx_ma={-17: 7.4, 0: 11.6, 3: 14},
    ),
    "cc2420": _CC2420,
    "nrf52840": Chip(
        sensitivity_dbm=-100,
        demodulation_loss_db=2.4,  # fitted to its measured capture, for frames of 21 bytes
        cca_threshold_dbm=-75,
        adjacent_rejection_db=32,  # its data sheet gives neither, so these are the AT86RF231's
        alternate_rejection_db=48,
        rx_ma=4.6,
        tx_ma={-40: 2.3, -20: 2.7, -16: 2.8, -12: 3, -8: 3.3, -4: 3.1, 0: 4.8, 4: 9.6, 8: 14.8},
    ),
}
