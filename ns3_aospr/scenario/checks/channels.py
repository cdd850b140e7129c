"""Finds the jammers that miss the network's channels, and the channel keys that have no effect."""

import math
from collections.abc import Iterator

import numpy as np

from ...network.channels import CHANNELS, Hopping, in_words
from ...network.radio import Radio
from ..attacks import PlacedAttack
from ..keys.schema import Scenario


def in_band_dbm(scenario: Scenario, attack: PlacedAttack) -> float:
    """An emitter's power on that channel of the network where it has most; -inf if it has none."""
    gains_db = attack.channel_gains_db(scenario.radio)[np.isin(CHANNELS, scenario.channels)]
    return attack.table.power_dbm + float(gains_db.max())


def off_channel_warning(key: str, scenario: Scenario, attack: PlacedAttack, listens: bool) -> str:
    """Empty unless the jammer's power, or its ear, misses every channel of the network."""
    if not set(attack.channels).isdisjoint(scenario.channels):
        return ""
    if in_band_dbm(scenario, attack) == -math.inf:
        outcome = "does nothing"
    elif listens:
        outcome = "hears nothing"
    else:
        return ""
    return (
        f"{key} {outcome}, since it is on {in_words(attack.channels)} and the network on "
        f"{in_words(scenario.channels)}; see its "
        f"{'wifi_channel' if attack.table.kind == 'wifi' else 'channels'}"
    )


def idle_channel_keys(scenario: Scenario) -> Iterator[str]:
    """A warning for each."""
    of_trace, of_radio = getattr(scenario.topology, "channel", None), scenario.radio.channel
    radio_is_set = of_radio != Radio.model_fields["channel"].default
    if not scenario.hopping:
        if radio_is_set and of_trace not in (None, of_radio):
            yield f"radio.channel has no effect, since topology.channel is {of_trace}"
        return
    if of_trace is not None:
        yield "topology.channel has no effect, since the network is on hopping.channels"
    if radio_is_set and all(table.own_channels for table in scenario.jammers):
        yield "radio.channel has no effect, since the network is on hopping.channels"
    for number, table in enumerate(scenario.jammers):
        if not table.own_channels and of_radio in scenario.channels and len(scenario.channels) > 1:
            yield (
                f"jammers.{number}.channels is not set, so it jams channel {of_radio} alone of "
                f'the {len(scenario.channels)} that the network uses; say [{of_radio}] or "all"'
            )
    if len(scenario.channels) == 1 and scenario.hopping.dwell_ms != Hopping().dwell_ms:
        yield "hopping.dwell_ms has no effect, since hopping.channels has only one"
