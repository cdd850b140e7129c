"""Takes over the devices of a user's own script, and finds the links between them."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...network import phy
from ...scenario.attacks import PlacedAttack
from ...scenario.checks.idle_jammers import HARMLESS_SNR_DB, reaches_nobody_warning
from ...scenario.keys.schema import Scenario
from ..native import events, loader
from ..radio.radios import Radios
from .addresses import MacAddress, check_changes, in_one_pan

_FADES_SAMPLED = 200


def adopt(devices: Any, scenario: Scenario, queue_frames: int) -> Radios:
    """The radios of a NetDeviceContainer, or a list, of LrWpanNetDevices."""
    native = _native()
    events.join_users_run()
    if hasattr(devices, "GetN"):
        devices = [devices.Get(i) for i in range(devices.GetN())]
    pointer, names = native.NewEmptyRadios(), []
    for index, device in enumerate(devices):
        if not native.Adopt(pointer, device):
            raise InputError(
                f"device {index} must be an LrWpanNetDevice on a node with a mobility model, "
                "and on the same channel as the others"
            )
        names.append(str(index))
    if len(names) < 2:
        raise InputError(f"install needs at least 2 devices, and got {len(names)}")
    native.SetQueueSize(pointer, queue_frames)
    mac = {
        "max_retries": native.MaxRetries(pointer),
        "min_backoff_exponent": native.MinBackoffExponent(pointer),
    }
    scenario = scenario.model_copy(update={"mac": scenario.mac.model_copy(update=mac)})
    return Radios(scenario, names, pointer, origin_ms=0)


def join_one_pan(radios: Radios) -> list[str]:
    """Makes the devices able to address each other. Returns any warning."""
    native, pointer, nodes = _native(), radios.pointer, range(len(radios.names))
    given = [MacAddress(native.PanOf(pointer, n), native.ShortAddressOf(pointer, n)) for n in nodes]
    wanted = in_one_pan(given)
    warnings = check_changes(given, wanted, [native.IsInUse(pointer, node) for node in nodes])
    for node, address in enumerate(wanted):
        native.SetAddress(pointer, node, pan=address.pan, shortAddress=address.short)
    return warnings


def sampled_links(radios: Radios) -> Iterator[tuple[int, int, float, float]]:
    """(sender, receiver, frame delivery, ACK delivery), from the user's own PHYs and channel."""
    count, native = len(radios.names), _native()
    snrs_db = np.zeros((count, _FADES_SAMPLED))
    sizes = (phy.frame_bytes(radios.scenario.payload_bytes), phy.ACK_BYTES)
    for sender in range(count):
        native.SampleReception(radios.pointer, sender, _FADES_SAMPLED, snrs_db.ravel())
        frame, ack = (phy.delivery(snrs_db, b).mean(axis=1) for b in sizes)
        for receiver in np.flatnonzero(frame).tolist():
            yield sender, receiver, frame.item(receiver), ack.item(receiver)


def unsampled_losses(radios: Radios) -> list[str]:
    """A warning if `sampled_links` leaves out some of the user's models."""
    text = (
        "links: their quality leaves out your spectrum loss model or post-reception error model; "
        "give install a graph of the links"
    )
    return [text] if _native().HasUnsampledLoss(radios.pointer) else []


def unheard_jammer(radios: Radios, attack: PlacedAttack) -> list[str]:
    """A warning if the jammer's emitters, where they stand now, reach none of the radios."""
    if attack.table.kind in ("moving", "custom") or attack.emitters[0].node is not None:
        return []
    each_db = np.array(
        [_native().LoudestSnrDb(radios.pointer, *e.position) for e in attack.emitters]
    )
    snr_db = attack.table.power_dbm + 10 * np.log10((10 ** (each_db / 10)).sum())
    return [reaches_nobody_warning("the jammer", snr_db)] if snr_db < HARMLESS_SNR_DB else []


def new_fast_channel() -> Any:
    """Our SpectrumChannel, with no loss or delay model yet."""
    return _native().NewFastChannel()


def _native() -> Any:
    return loader.declare(Path(__file__).with_suffix(".h"))
