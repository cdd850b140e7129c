"""The runs of a study, and whether a folder holds an earlier part of the same study."""

import hashlib
import itertools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..limits import MAX_RUNS
from ..results import provenance
from ..results.folders import SEARCH_KEY
from ..results.runs import RunKey, runs_of
from ..scenario.files.loading import as_dict, format_value, load_scenario, parse_value
from ..scenario.prepared import PreparedScenario
from ..version import FORMAT_VERSION
from .best_route_name import best_route_name
from .request import Request, RouterChoice, settings

_FIRST_RELEASE_CODE = "ad37a5d3c154d02c"  # its provenance.code_hash()
_MIXED_VERSIONS = (
    "some of this study's runs were made by the first release, whose channel, built-in routers "
    "and regret search have since been mended; before you publish it, repeat it with --force"
)


class Plan:
    """Every point × router, checked before anything runs."""

    def __init__(
        self,
        request: Request,
        routers: Sequence[RouterChoice],
        seeds: int,
        vary: Mapping[str, Sequence[Any]],
    ) -> None:
        self.request = request
        labels = list(dict.fromkeys(request.label(router) for router in routers))
        values = {key: {format_value(value): value for value in own} for key, own in vary.items()}
        _check_size(labels, seeds, values)
        self._prepared: dict[Any, PreparedScenario] = {}
        self._replayed: dict[Any, PreparedScenario] = {}
        for texts in itertools.product(*values.values()):
            point = tuple(zip(values, texts, strict=True))
            overrides = {key: values[key][text] for key, text in point}
            self._replayed[point] = request.prepare_replays(overrides)
            for label in labels:
                self._prepared[point, label] = request.prepare(label, overrides)

        runs = [(label, prepared) for (_, label), prepared in self._prepared.items()]
        warnings = [text for _, prepared in runs for text in prepared.warnings]
        warnings += request.unused_keys(runs, vary)

        words = ["--routers", ",".join(labels), "--seeds", str(seeds)]
        for key, own in values.items():
            words += ["--vary", f"{key}={','.join(own)}"]
        named = isinstance(request.source, str | Path)
        first = request.scenario.seed
        for prepared in self._replayed.values():
            for seed in range(first, first + seeds) if prepared.scenario.mobility else ():
                prepared.with_seed(seed)  # its movement may leave a flow without a route
        self.manifest: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "command": request.command(
                "sweep" if vary else "compare", *words, scenario=None if named else "scenario.toml"
            ),
            "vary": {key: list(own) for key, own in values.items()},
            "routers": labels,
            "seeds": list(range(first, first + seeds)),
            "regret": request.regret,
            "pcap": request.pcap,
            "records": request.records,
            "scenario": _flat(as_dict(request.scenario)),
            "software": provenance.software(),
            "inputs": {
                name: digest
                for prepared in self._prepared.values()
                for name, digest in provenance.inputs(prepared).items()
            },
            "warnings": list(dict.fromkeys(warnings)),
            "failures": {},
        }

    def prepare(self, run: RunKey) -> PreparedScenario:
        """What the run simulates."""
        return self._prepared[run.point, run.label].with_seed(run.seed)

    def all_prepared(self) -> list[PreparedScenario]:
        """One for each point and router."""
        return list(self._prepared.values())

    def prepare_replays(self, run: RunKey) -> PreparedScenario:
        """What the search for the run's best fixed route simulates."""
        return self._replayed[run.point].with_seed(run.seed)

    def best_route_name(self, run: RunKey) -> str:
        """A name that runs share if they have the same best fixed route."""
        scenario = self._replayed[run.point].scenario
        return best_route_name(scenario.model_copy(update={"seed": run.seed}))

    def command(self, run: RunKey, scenario_file: Path) -> str:
        """The command that repeats one run."""
        words = ["--router", run.label, "--seed", str(run.seed), *settings(dict(run.point))]
        return self.request.command("run", *words, scenario=str(scenario_file))

    def continue_from(self, stored: dict[str, Any], folder: Path) -> dict[str, Any]:
        """The stored manifest, in today's terms if the first release wrote it.

        Such a study may go on, but it then warns for good that its runs are of two versions.
        """
        if stored["software"].get("code") == _FIRST_RELEASE_CODE:
            ours = {key: self.manifest["software"][key] for key in ("ns3-aospr", "code")}
            scenario = _flat(as_dict(load_scenario(folder / "scenario.toml")))
            for key, text in self.manifest["scenario"].items():  # a default 0 is read back as 0.0
                if key in scenario and parse_value(scenario[key]) == parse_value(text):
                    scenario[key] = text
            stored = stored | {"software": stored["software"] | ours, "scenario": scenario}
        elif _MIXED_VERSIONS not in stored.get("warnings", ()):
            return stored
        self.manifest["warnings"].append(_MIXED_VERSIONS)
        return stored

    def difference_from(self, stored: Mapping[str, Any]) -> str | None:
        """Why the stored study's runs cannot be counted among ours, if they cannot."""
        ours = self.manifest
        if (SEARCH_KEY in stored) != (SEARCH_KEY in ours):
            return f"it was written by aospr {stored['command'].split()[1]}"
        for part, what in (("software", "the version of"), ("scenario", "the scenario's")):
            for key in sorted({*ours[part], *stored[part]} - {"python"}):
                then, now = stored[part].get(key, "unset"), ours[part].get(key, "unset")
                if then != now:
                    return f"{what} {key} was {then}, and is now {now}"
        for name, digest in stored["inputs"].items():
            if ours["inputs"].get(name, digest) != digest:
                return f"{name} has changed"
        for option in ("regret", "pcap", "records"):
            if ours[option] != (then := {"records": "full", **stored}[option]):
                return f"--{option} was {then}"
        if dropped := set(runs_of(stored)) - set(runs_of(ours)):
            return f"it has {len(dropped)} runs that this command leaves out"
        return None


def _check_size(labels: list[str], seeds: int, values: Mapping[str, Mapping[str, Any]]) -> None:
    if not labels:
        raise InputError("--routers: name at least one")
    if seeds < 1:
        raise InputError(f"--seeds is {seeds}, but must be at least 1")
    for key, own in values.items():
        if key in ("seed", "router.name"):
            raise InputError(f"--vary {key}: use {'--seeds' if key == 'seed' else '--routers'}")
        if not own:
            raise InputError(f"--vary {key}: give its values, as in {key}=1,2")
    runs = len(labels) * seeds * math.prod(map(len, values.values()))
    if runs > MAX_RUNS:
        raise InputError(f"the study has {runs:,} runs, above the limit of {MAX_RUNS:,}")


def _flat(value: Any, key: str = "") -> dict[str, str]:
    """Dotted keys and their values, so that a difference can be named."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        text = format_value(value)
        return {key: text if len(text) < 200 else hashlib.sha256(text.encode()).hexdigest()[:16]}
    parts = (_flat(item, f"{key}.{name}".lstrip(".")) for name, item in value.items())
    return {name: text for part in parts for name, text in part.items()}
