"""What the user asked for, and the command that asks for it again."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import jammers

from ..errors import InputError
from ..learning.learner import Learner
from ..protocols.protocol import Protocol
from ..scenario.checks.unused import unused_keys
from ..scenario.files.loading import ScenarioSource, format_value, load_scenario, parse_value
from ..scenario.keys.jammers import CustomTable
from ..scenario.plugins import ROUTER_BASES, Plugins, names_code, resolve
from ..scenario.prepared import PreparedScenario, prepare
from ..sim.routing.builtin.checks import check_builtin
from .regret.search import check_method

RouterChoice = str | type[Learner] | type[Protocol]
JammerChoice = str | type[jammers.Jammer] | Mapping[int, str | type[jammers.Jammer]]

DEFAULT_TIMEOUT_S = 120.0


@dataclass
class Request:
    """A scenario with the options that `run`, `compare` and `sweep` share."""

    source: ScenarioSource
    overrides: Mapping[str, Any] = field(default_factory=dict)
    regret: str = "screened"
    pcap: bool = False
    jammer: JammerChoice | None = None
    timeout_s: float = DEFAULT_TIMEOUT_S
    records: str = "full"

    def __post_init__(self) -> None:
        if not self.timeout_s > 0:
            raise InputError(f"--timeout is {self.timeout_s}, but must be above 0")
        if self.pcap and self.records == "summary":
            raise InputError("--pcap keeps every frame, so it needs --records full")
        self.plugins = Plugins()
        self._jammer_words: list[str] = []
        self.scenario = load_scenario(self.source, self.overrides)
        if self.jammer is not None:
            self._take_jammers(self.jammer)

    def label(self, router: RouterChoice | None) -> str:
        """A router's label: its name, then any `+key=value` of its own. Imports a user's class."""
        if router is None:
            return self.scenario.router.name
        given = _split_label(router)[0] if isinstance(router, str) else router
        if isinstance(given, str) and not names_code(given):
            return str(router)
        name, own = resolve(given, ROUTER_BASES)
        if self.plugins.learners.setdefault(name, own) is not own:
            raise InputError(f"two different classes are both named {name}; rename one")
        return name + router.removeprefix(str(given)) if isinstance(router, str) else name

    def prepare(self, label: str, point: Mapping[str, Any] | None = None) -> PreparedScenario:
        """The checked scenario of one router, at one point of a sweep."""
        name, keys = _split_label(label)
        overrides = {**(point or {}), "router.name": name, **keys}
        prepared = prepare(load_scenario(self.scenario, overrides), self.plugins, self.records)
        return prepared.with_warnings(check_builtin(prepared))

    def prepare_replays(self, point: Mapping[str, Any] | None = None) -> PreparedScenario:
        """What regret is measured in. No label changes it, so all routers of a study share it."""
        prepared = self.prepare("random", point)
        check_method(self.regret, prepared)
        return prepared

    def prepare_alone(self, label: str) -> PreparedScenario:
        """The same, for a command that has no other router."""
        prepared = self.prepare(label)
        return prepared.with_warnings(self.unused_keys([(label, prepared)]))

    def unused_keys(
        self, runs: Sequence[tuple[str, PreparedScenario]], varied: Collection[str] = ()
    ) -> list[str]:
        """Warns of keys that no router uses, and of a label's keys that its router does not."""
        found = unused_keys([run.scenario for _, run in runs], {*self.overrides, *varied})
        for label, run in runs:
            own = _split_label(label)[1]
            keys = tuple(".".join(key.split(".")[:2]) for key in own)
            found += [text for text in unused_keys([run.scenario], own) if text.startswith(keys)]
        return list(dict.fromkeys(found))

    def command(self, verb: str, *words: str, scenario: str | None = None) -> str:
        """The command line, with these words. `scenario` is a file with the overrides in it."""
        line = ["aospr", verb, scenario or str(self.source), *words]
        if not scenario:
            line += settings(self.overrides)
        if self.regret != "screened":
            line += ["--regret", self.regret]
        if self.pcap:
            line.append("--pcap")
        if self.records != "full":
            line += ["--records", self.records]
        return shlex.join(line + self._jammer_words)

    def _take_jammers(self, choice: JammerChoice) -> None:
        """The class takes over a jammer's places, power, channels and times."""
        tables = [table.model_dump(exclude_none=True) for table in self.scenario.jammers]
        custom = [index for index, table in enumerate(tables) if table["kind"] == "custom"]
        chosen = choice if isinstance(choice, Mapping) else dict.fromkeys(custom or [0], choice)
        for index, given in chosen.items():
            name, self.plugins.jammers[index] = resolve(given, jammers.Jammer)
            if index not in range(len(tables)):
                raise InputError(
                    f"--jammer {name}: the scenario has no jammers.{index}; add a [[jammers]] "
                    'table with kind = "custom" and its places'
                )
            self._jammer_words += ["--jammer", f"{index}={name}"]
            table = tables[index]
            if "waypoints" in table:
                table["position"] = table["waypoints"][0]
            if table["kind"] == "wifi":
                table["channels"] = list(self.scenario.jammers[index].own_channels)
            kept = {key: value for key, value in table.items() if key in CustomTable.model_fields}
            tables[index] = kept | {"kind": "custom"}
        self.scenario = load_scenario(self.scenario, {"jammers": tables})


def settings(overrides: Mapping[str, Any]) -> Sequence[str]:
    """Overrides as words of a command line."""
    return [word for k, v in overrides.items() for word in ("--set", f"{k}={format_value(v)}")]


def _split_label(label: str) -> tuple[str, dict[str, Any]]:
    name, *parts = re.split(r"\+(?=[\w.]+=)", label)
    pairs = (part.split("=", 1) for part in parts)
    return name, {f"router.{key}": parse_value(value) for key, value in pairs}
