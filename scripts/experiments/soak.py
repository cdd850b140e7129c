"""Random valid scenarios over all routers and jammers: none may abort, hang or lose count."""

import argparse
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ns3_aospr import InputError
from ns3_aospr.scenario.explain import kinds_of
from ns3_aospr.scenario.loading import as_toml, load_scenario
from ns3_aospr.scenario.prepared import PreparedScenario, prepare
from ns3_aospr.scenario.routers import ROUTERS
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.score.tables import score_records
from ns3_aospr.sim.simulation import Progress, simulate
from ns3_aospr.study.isolation import Failure, default_jobs, run_isolated

JAMMERS = [kind for kind in kinds_of("jammers") if kind != "custom"]


def draw_scenario(rng: np.random.Generator, router: str, first_jammer: str) -> dict[str, Any]:
    """Small and short, but often overloaded. It may still be invalid: with no route, say."""

    def one(*values: Any) -> Any:
        return values[rng.integers(len(values))]

    def point() -> list[float]:
        return rng.uniform(-20, 220, 2).round().tolist()

    nodes = one(4, 6, 12, 16)
    ring = [[i, (i + step) % nodes, one(0.6, 0.9, 1.0)] for i in range(nodes) for step in (1, 3)]
    topology = one(
        {"kind": "grid", "rows": 2, "columns": nodes // 2, "spacing_m": one(20, 70, 95)},
        {"kind": "random", "nodes": nodes, "seed": int(rng.integers(1000))},
        {"kind": "layered", "layers": nodes // 2 - 1, "width": 2},
        {"kind": "graph", "edges": ring},
    )
    jammers = []
    for kind in [first_jammer, *(one(*JAMMERS) for _ in range(one(0, 0, 1, 2)))]:
        at_nodes = topology["kind"] == "graph" or one(True, False)
        place = {"nodes": rng.choice(nodes, 2)} if at_nodes else {"positions": [point(), point()]}
        own = {
            "periodic": {"period_ms": one(0.7, 5, 900), "duty": one(0.1, 0.5, 1.0)},
            "schedule": {"schedule": [[0.1, 1], [0.5, 3, 1]]},
            "contaminating": {"onset_round": 5, "episode_rounds": 3},
            "garbage": {"frame_bytes": one(11, 50, 127), "duty": one(0.05, 0.5, 1.0)},
            "moving": {"waypoints": [point(), point(), point()], "speed_mps": 20},
            "reactive": {"burst_ms": one(0.05, 1, 30), "reaction_ms": one(0, 0.2, 1.5)},
            "adaptive": {"memory": one(0, 4), "hears_all": one(True, False)},
        }.get(kind, {})
        jammers.append({"kind": kind, "power_dbm": one(-55, -22, -22, 0), **own})
        jammers[-1] |= {} if kind == "moving" else place
    flows = [rng.choice(nodes, 2, replace=False).tolist() for _ in range(one(1, 1, 2, 4))]
    return {
        "seed": int(rng.integers(10**6)),
        "rounds": one(1, 40, 40, 80),
        "slot_ms": one(3, 20, 100, 250),
        "deadline_ms": one(15, 200, 1500),
        "payload_bytes": one(1, 20, 20, 60, 95),
        "topology": topology,
        "radio": {"fading_m": one(0, 0.8, 3), "channel_model": one("fast", "fast", "stock")},
        "mac": {
            "max_retries": one(0, 3, 7),
            "min_backoff_exponent": one(0, 3, 3),
            "max_backoffs": one(0, 4, 4),
            "queue_frames": one(1, 4, 32),
        },
        "flows": [{"source": a, "destination": b, "route": [a, b]} for a, b in flows],
        "router": {
            "name": router,
            "feedback": one("inband", "inband", "ideal"),
            "feedback_delay": one(0, 0, 0, 3),
            "feedback_jitter": one(0, 0, 0, 4),
            "resend": one(0, 2),
            "budget": one(1, 2, 5),
            "batch": one(1, 1, 3, "proof"),
            "exploration": one("practical", "known-gap", "empirical-gap", "none"),
            "gap": one("path", "link"),
            "cold_start": one(True, False),
            "warmup_s": one(2, 20),
        },
        "jammers": jammers,
    }


def valid_scenarios(count: int, seed: int) -> Iterator[PreparedScenario]:
    """Routers and first jammers take turns, so that 231 scenarios hold every pair."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        router, jammer = list(ROUTERS)[number % len(ROUTERS)], JAMMERS[number % len(JAMMERS)]
        while True:
            try:
                yield prepare(load_scenario(draw_scenario(rng, router, jammer)))
                break
            except InputError:
                continue


def audit(prepared: PreparedScenario, progress: Progress) -> int:
    """Runs the scenario, checks its books against its hops, and returns the packets sent."""
    scored = score_records(simulate(prepared, progress))
    packets, hops, summary = scored.packets, scored.hops, scored.summary
    dropped = packets["status"] == "dropped"
    assert len(packets) == prepared.scenario.rounds * len(prepared.route_sets), (
        "packets are missing"
    )
    assert summary["delivered"] + summary["late"] + summary["dropped"] == len(packets)
    assert (packets[["drop_node", "drop_reason"]].notna().all(axis=1) == dropped).all()
    assert (packets["delay_ms"][~dropped] > 0).all(), "a packet arrived in no time"
    data = hops[hops["kind"] == "data"]
    assert data["transmissions"].sum() == summary["data_frames"], "frames are unaccounted for"
    arrived = packets["packet"][~dropped]
    assert arrived.isin(data["packet"][data["received"]]).all(), "a packet arrived without a hop"
    if not ROUTERS[prepared.scenario.router.name].builtin:
        assert "no_route" not in summary["drops"], "a relay lost a packet"
    return len(packets)


def soak(count: int, seed: int) -> list[str]:
    """The failures, each with its scenario."""
    scenarios = list(valid_scenarios(count, seed))
    preload(scenarios)
    tasks = ((prepared, partial(audit, prepared)) for prepared in scenarios)
    return [
        f"{result.message}\n{result.details}\n{as_toml(prepared.scenario)}"
        for prepared, result in run_isolated(tasks, default_jobs(), 60, lambda key, share: None)
        if isinstance(result, Failure)
    ]


def main() -> None:
    """Exits with 1 if any scenario failed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    failures = soak(options.count, options.seed)
    print(*failures, f"{options.count} scenarios, {len(failures)} failed", sep="\n\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
