"""The attacks that some means allow, and the [[jammers]] tables of each."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from jammers.keys import LONGEST_FRAME_BYTES

from ...errors import InputError
from ...scenario.checks.idle_jammers import HARMLESS_SNR_DB
from ...scenario.keys.jammers import TABLES
from ...scenario.prepared import PreparedScenario
from .circuit import Circuit
from .field import Field, Place
from .kinds import KINDS, Range
from .layouts import Layouts
from .means import Means

Tables = list[dict[str, Any]]
"""A scenario's [[jammers]]."""

_SIGNIFICANT_DIGITS = 3  # of a key, so that a file reads well


class Attack(NamedTuple):
    """A point of the space. Make one with `Space.attack`, so that equal attacks compare equal."""

    kind: str
    places: tuple[Place, ...]
    keys: tuple[tuple[str, float], ...]


class Space:
    """Raises InputError if the means allow no attack that could do harm.

    `also` has the places of a jammer that the user wrote. The field is widened to hold them, and
    they are suggested first if the means allow them.
    """

    def __init__(
        self, prepared: PreparedScenario, field: Field, means: Means, also: Sequence[Place] = ()
    ) -> None:
        self.means, self.field = means, field
        self.channels = sorted(prepared.scenario.channels) if prepared.scenario.hopping else []
        """Those that the network hops over, if it does."""
        self._slot_ms = prepared.scenario.slot_ms
        circuit = Circuit(prepared)
        self.sites = field.sites(means.keep_out_m, circuit.loads(np.zeros(circuit.nodes)), also)
        if not self.sites and field.on_nodes:
            raise InputError("every node is an end of a flow; to jam from one, add --keep-out-m 0")
        if not self.sites:
            raise InputError(
                f"--keep-out-m {means.keep_out_m:g} covers the whole field: no place among the "
                "nodes is that far from the ends of every flow"
            )
        jams_mw = 10 ** (means.power_dbm / 10) * field.gains(self.sites)
        snr_db = 10 * math.log10(means.budget * jams_mw.max() / circuit.noise_mw)
        if snr_db < HARMLESS_SNR_DB:
            raise InputError(
                f"with --power-dbm {means.power_dbm:g} and --keep-out-m {means.keep_out_m:g}, the "
                f"emitters reach no node: at best they are {-snr_db:.0f} dB under the noise"
            )
        self.layouts = Layouts(circuit, jams_mw / max(1, len(self.channels)), means.budget)
        self._suggested = cache(self.layouts.suggest)
        allowed = all(field.clearance_m(place) >= means.keep_out_m for place in also)
        self._written = tuple(sorted(map(field.site_at, also))) if allowed else ()

    def suggested(self, emitters: int) -> list[tuple[Place, ...]]:
        """The places that the graph suggests for this many emitters, the most promising first."""
        layouts = [tuple(sorted(self.sites[s] for s in each)) for each in self._suggested(emitters)]
        if len(self._written) == emitters:
            return list(dict.fromkeys([self._written, *layouts]))
        return layouts

    def emitters(self, kind: str) -> int:
        """How many places an attack of this kind has."""
        return self.means.emitters if KINDS[kind].switches else self.means.budget

    def ranges(self, kind: str) -> dict[str, Range]:
        """The kind's keys and, under hopping, how many channels share the power, and which."""
        count = len(self.channels)
        if count < 2:
            return KINDS[kind].keys
        band = {"channel_count": Range(1, count, count), "first_channel": Range(0, count - 1, 0)}
        return KINDS[kind].keys | band

    def attack(self, kind: str, places: Sequence[Place], keys: Mapping[str, float]) -> Attack:
        """A key that is not given has its first value."""
        values = {key: keys.get(key, span.first) for key, span in self.ranges(kind).items()}
        if values.get("channel_count") == len(self.channels):
            values["first_channel"] = 0
        rounded = {
            key: value if isinstance(value, int) else float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
            for key, value in values.items()
        }
        return Attack(kind, tuple(sorted(places)), tuple(rounded.items()))

    def tables(self, attack: Attack) -> Tables:
        """The attack as a scenario has it."""
        kind, places = attack.kind, attack.places
        keys: dict[str, Any] = dict(attack.keys)
        shared: dict[str, Any] = {"kind": kind, "power_dbm": self.means.power_dbm}
        if self.channels:
            first, count = keys.pop("first_channel", 0), keys.pop("channel_count", 1)
            shared["channels"] = sorted((self.channels[first:] + self.channels[:first])[:count])
        if "budget" in TABLES[kind].model_fields:
            shared["budget"] = self.means.budget
        if "hears_all" in TABLES[kind].model_fields and self.means.hears_all:
            shared["hears_all"] = True

        if kind == "periodic":
            return [shared | turn for turn in self._turns(places, **keys)]
        if kind == "moving":
            return [shared | keys | {"waypoints": self._patrol(place)} for place in places]
        if kind == "contaminating":
            keys["onset_round"] = 0
        if kind == "reactive":
            longest = keys["min_bytes"] + keys.pop("more_bytes") - 1
            keys["max_bytes"] = min(longest, LONGEST_FRAME_BYTES)
        return [shared | keys | self.field.keys_of(places)]

    def _turns(
        self, places: Sequence[Place], turn_slots: float, on_share: float, phase_slots: float
    ) -> Tables:
        """Groups of `budget` emitters that are on one after another."""
        budget = self.means.budget
        groups = [places[first : first + budget] for first in range(0, len(places), budget)]
        turn_ms = max(1, round(turn_slots * self._slot_ms))
        duty = math.floor(1e6 * on_share / len(groups)) / 1e6  # down, so that no turns overlap
        phase_ms = round(phase_slots * self._slot_ms)
        return [
            {"period_ms": len(groups) * turn_ms, "duty": duty, "phase_ms": phase_ms + n * turn_ms}
            | self.field.keys_of(group)
            for n, group in enumerate(groups)
        ]

    def _patrol(self, place: Any) -> list[list[float]]:
        """To a site about a link away, by a way that stays outside the keep-out."""
        metres = np.linalg.norm(np.array(self.sites) - place, axis=1)
        by_fit = np.argsort(np.abs(metres - self.field.link_m).round(), kind="stable")
        clear = (
            self.sites[site]
            for site in by_fit
            if self.field.clearance_m(place, self.sites[site]) >= self.means.keep_out_m
        )
        return self.field.keys_of([place, next(clear, place)])["positions"]
