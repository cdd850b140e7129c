"""A scenario's keys in words and units, for axes, headings and sentences."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...results.comparison import Comparison
from ...results.varied import spelling


class Words(NamedTuple):
    """What a key is called within a sentence, and its unit if it has one."""

    name: str
    unit: str = ""

    @property
    def heading(self) -> str:
        """For an axis or a column."""
        name = self.name[:1].upper() + self.name[1:]
        return f"{name} ({self.unit})" if self.unit else name


_UNITS = {  # by a key's last word
    "ms": "ms",
    "s": "s",
    "h": "h",
    "m": "m",
    "mps": "m/s",
    "db": "dB",
    "dbm": "dBm",
    "ma": "mA",
    "v": "V",
    "bytes": "bytes",
    "frames": "frames",
    "rounds": "rounds",
}
_OWNERS = {"jammers": "jammer", "flows": "flow", "failures": "failure"}
_TABLES = ("topology", "radio", "mac", "energy", "router")  # their keys need no owner
_POINTS = ("position", "positions", "waypoints", "standing")
_KNOWN = {  # the keys whose own words would not do; a list's index is left out
    "name": Words("scenario's name"),
    "rounds": Words("length of the run", "rounds"),
    "slot_ms": Words("time between packets", "ms"),
    "topology.kind": Words("kind of topology"),
    "topology.file": Words("topology file"),
    "topology.seed": Words("seed of the layout"),
    "topology.width": Words("width of a layer", "nodes"),
    "topology.width_m": Words("width of the area", "m"),
    "topology.height_m": Words("height of the area", "m"),
    "topology.spacing_m": Words("node spacing", "m"),
    "topology.lane_m": Words("spacing within a layer", "m"),
    "topology.standing": Words("places of standing nodes", "m"),
    "topology.start_h": Words("start within the trace", "h"),
    "topology.speedup": Words("speed-up of the trace"),
    "topology.channel": Words("channel of the trace"),
    "radio.tx_power_dbm": Words("transmit power", "dBm"),
    "radio.fading_m": Words("Nakagami fading parameter m"),
    "radio.cca_threshold_dbm": Words("CCA threshold", "dBm"),
    "radio.min_link_quality": Words("least link quality", "share of frames"),
    "radio.coherence_ms": Words("coherence time of fades", "ms"),
    "radio.survey_frames": Words("length of the link survey", "frames"),
    "mac.max_retries": Words("MAC retry limit"),
    "mac.max_backoffs": Words("CSMA/CA backoff limit"),
    "mac.busy_retries": Words("retries after a busy channel"),
    "mac.queue_frames": Words("MAC queue", "frames"),
    "noise.sample_ms": Words("length of a noise sample", "ms"),
    "noise.nodes": Words("nodes that hear the noise"),
    "hopping.channels": Words("channels hopped over"),
    "hopping.dwell_ms": Words("time on each channel", "ms"),
    "mobility.speed_mps": Words("node speed", "m/s"),
    "mobility.pause_s": Words("pause at a waypoint", "s"),
    "mobility.nodes": Words("moving nodes"),
    "energy.voltage_v": Words("supply voltage", "V"),
    "energy.tx_ma": Words("transmit current", "mA"),
    "energy.rx_ma": Words("receive current", "mA"),
    "energy.idle_ma": Words("idle current", "mA"),
    "router.max_hops": Words("longest route", "hops"),
    "router.feedback_delay": Words("feedback delay", "rounds"),
    "router.feedback_jitter": Words("feedback jitter", "rounds"),
    "router.resend": Words("resends of a dropped packet"),
    "router.batch": Words("time for which a route is held", "rounds"),
    "router.budget": Words("probing budget", "routes a round"),
    "router.gap": Words("measure of the gap"),
    "router.without": Words("ingredients left out"),
    "router.warmup_s": Words("warm-up", "s"),
    "router.neighbour_quality": Words("least neighbour quality", "share of frames"),
    "router.root": Words("RPL root"),
    "failures.probability": Words("probability of discarding"),
    "failures.forges": Words("forging of acknowledgements"),
    "jammers.links": Words("attacked links"),
    "jammers.memory": Words("memory", "rounds"),
    "jammers.budget": Words("budget", "emitters on at once"),
    "jammers.probability": Words("probability of being on"),
    "jammers.duty": Words("duty cycle", "share of time"),
    "jammers.strength": Words("strength", "share of rounds"),
    "jammers.onset_round": Words("onset", "round"),
    "jammers.hears_all": Words("hearing of every frame"),
    "jammers.range_db": Words("range of power", "dB"),
    "jammers.hold_rounds": Words("time at one power", "rounds"),
    "jammers.frame_bytes": Words("frame length", "bytes"),
    "jammers.reaction_ms": Words("reaction time", "ms"),
    "jammers.wifi_channel": Words("Wi-Fi channel"),
    "jammers.load": Words("load", "share of time"),
    "jammers.schedule": Words("schedule", "s"),
    "jammers.position": Words("position", "m"),
    "jammers.positions": Words("positions", "m"),
    "jammers.waypoints": Words("waypoints", "m"),
}
_NAMES_NOT_AMOUNTS = {
    "node",
    "nodes",
    "source",
    "destination",
    "route",
    "root",
    "seed",
    "site_seed",
}


def words_for(key: str) -> Words:
    """Of any dotted key. One that is not listed, such as a user's option, is read from its name."""
    steps = key.split(".")
    owner = ""
    if steps[0] in _OWNERS and len(steps) > 1:
        owner = f"{_OWNERS[steps[0]]} {steps.pop(1)}"
        if len(steps) == 1:
            return Words(owner)
        owner += "'s "
    indices: list[int] = []
    while len(steps) > 1 and steps[-1].isdecimal():
        indices.insert(0, int(steps.pop()))
    name, unit = _KNOWN.get(".".join(steps)) or _from_name(steps)
    entries = [f"entry {index}" for index in indices]
    if steps[-1] in _POINTS and len(indices) == (1 if steps[-1] == "position" else 2):
        entries[-1] = "xyz"[indices[-1]]
    return Words(", ".join([owner + name, *entries]), unit)


def is_amount(key: str) -> bool:
    """Whether the key's numbers lie on a scale. A node's number, or a seed, is only a name."""
    last = next(step for step in reversed(key.split(".")) if not step.isdecimal())
    return key == "topology.nodes" or last not in _NAMES_NOT_AMOUNTS


def point_in_words(comparison: Comparison, point: Mapping[str, Any]) -> str:
    """A point of a sweep, as in "jammer 0's power = -20 dBm"."""
    parts = []
    for key in comparison.varied:
        name, unit = words_for(key)
        text = spelling(key, comparison.manifest["vary"][key], point[key])
        has_unit = unit in _UNITS.values() and text[-1:].isdigit()
        if text == "1" and unit in ("bytes", "frames", "rounds"):
            unit = unit.removesuffix("s")
        parts.append(f"{name} = {text} {unit}" if has_unit else f"{name} = {text}")
    return ", ".join(parts)


def _from_name(steps: list[str]) -> Words:
    if len(steps) > 1 and steps[0] in (*_TABLES, *_OWNERS):
        steps = steps[1:]
    if len(steps) > 1 and steps[0] == "options":
        steps = ["option", *steps[1:]]
    elif len(steps) > 1 and steps[0] == "attributes":
        steps = [steps[1].upper(), *steps[2:]]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", " ".join(steps))  # ns-3 writes HelloInterval
    words = [word if word.isupper() else word.lower() for word in spaced.split()]
    words = [{"min": "minimum", "max": "maximum"}.get(word, word) for word in words]
    if "_" in steps[-1] and words[-1] in _UNITS:
        return Words(" ".join(words[:-1]), _UNITS[words[-1]])
    return Words(" ".join(words))
