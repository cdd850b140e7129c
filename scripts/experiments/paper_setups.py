"""The scenarios and routers of the paper's experiments, with its ideal feedback throughout."""

import argparse
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

import ns3_aospr
from ns3_aospr.results.comparison import Comparison

RELAYS = list(range(1, 15))
SIZES = {4: [2], 8: [2, 2], 16: [2, 3, 2], 32: [4, 3, 4], 64: [4, 7, 4]}
"""By number of links, the widths of the layers between the source and the destination."""

PROBES = "aospr-mp+probe_weights=paper"
ERRORS = {
    key: [f"{PROBES}+{key}={sign * size}" for sign in (-1, 1)]
    for key, size in (("probe_rate_error", 4), ("link_count_error", 16))
}
DELAYS = ("feedback_delay=100", "feedback_jitter=200")


@dataclass(frozen=True)
class Experiment:
    """The arguments of one comparison."""

    scenario: Any
    routers: list[str]
    overrides: dict[str, Any] = field(default_factory=dict)
    regret: str = "screened"

    def run(self, rounds: int, seeds: int, folder: Path, **options: Any) -> Comparison:
        """Runs what the folder lacks, and exits if a run fails. Options are those of `compare`."""
        study = ns3_aospr.compare(
            self.scenario,
            routers=self.routers,
            seeds=seeds,
            overrides={"rounds": rounds, "router.feedback": "ideal", **self.overrides},
            regret=self.regret,
            out=folder,
            **options,
        )
        for failure in study.manifest["failures"].values():
            raise SystemExit(f"failed: {failure['error']}: {failure['command']}")
        return study


def size_parser(about: str | None, rounds: int, seeds: int, out: str) -> argparse.ArgumentParser:
    """A command line with the size of a study, and its folder."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--rounds", type=int, default=rounds)
    parser.add_argument("--seeds", type=int, default=seeds)
    parser.add_argument("--out", type=Path, default=Path(out))
    return parser


def experiments(rounds: int) -> dict[str, Experiment]:
    """By name."""
    rivals = ["aospr", "spr-exp3", "ospr"]
    misjudged = [PROBES, *(label for labels in ERRORS.values() for label in labels)]
    probing = ["aospr-mp+budget=6", "aospr-mp+budget=16"]
    probing_ospr = ["ospr+budget=6", "ospr+budget=16"]
    roomy = {"slot_ms": 1000}  # 16 routes take longer than the usual slot
    episodes = {
        "jammers.0.onset_round": rounds // 6,
        "jammers.0.episode_rounds": max(1, rounds // 30),
        "jammers.0.stop_s": rounds * 0.25 * 8 / 15,
    }
    everywhere = {"kind": "varying", "links": "all", "power_dbm": -50, "hold_rounds": 20}
    found = {
        "stochastic": Experiment(
            "stochastic", [*rivals, *probing, *probing_ospr, *misjudged], roomy
        ),
        "contaminated": Experiment("contaminated", rivals, episodes),
        "oblivious": Experiment("oblivious", [*rivals, *probing, *misjudged], roomy),
        # Every route is replayed here, since the one that screening finds can be a fifth too dear.
        "every-link": Experiment("stochastic", rivals, {"jammers": [everywhere]}, "exhaustive"),
        "matched": _on_all_relays(["aospr"], {"kind": "random", "probability": 3 / len(RELAYS)}),
        "multi-source": Experiment(
            "multi-source",
            ["aospr", "aospr-mp+budget=2", "aospr-up", "aospr-cp"],
            {"rounds": max(1, rounds // 3)},
        ),
        "cold-and-late": Experiment(
            "mixed",
            [PROBES, f"{PROBES}+cold_start=true", *rivals]
            + [f"{router}+{delay}" for router in rivals for delay in DELAYS],
        ),
    }
    for memory in (4, 20):
        found[f"adaptive-{memory}"] = adaptive(memory)
    for links in SIZES:
        found[f"links-{links}"] = Experiment(_layered(links), rivals, regret="none")
    return found


def adaptive(memory: int) -> Experiment:
    """The paper's learning jammer, with this θ."""
    jammer = {"kind": "learning", "memory": memory, "budget": 3}
    return _on_all_relays(["aospr", "aospr+batch=proof", "spr-exp3"], jammer)


def _on_all_relays(routers: list[str], jammer: dict[str, Any]) -> Experiment:
    """No route is out of reach, and three relays are jammed at a time."""
    return Experiment("stochastic", routers, {"jammers": [jammer | {"nodes": RELAYS}]})


def _layered(links: int) -> dict[str, Any]:
    """Each layer joined to the next; the first relay of each is jammed half of the time."""
    relays = [[f"{layer}.{i}" for i in range(width)] for layer, width in enumerate(SIZES[links])]
    pairs = [pair for ends in pairwise([["s"], *relays, ["d"]]) for pair in product(*ends)]
    pdr = np.random.default_rng(links).uniform(0.7, 1, len(pairs)).round(2).tolist()
    return {
        "name": f"links-{links}",
        "topology": {"kind": "graph", "edges": [[*p, q] for p, q in zip(pairs, pdr, strict=True)]},
        "flows": [{"source": "s", "destination": "d"}],
        "jammers": [{"kind": "random", "nodes": [own[0] for own in relays], "power_dbm": -30}],
    }
