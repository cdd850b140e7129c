"""Random valid scenarios over all routers and jammers: none may abort, hang or lose count.

In a calm one, with no jammer, sound links and light load, the router must also deliver.
"""

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ns3_aospr import InputError
from ns3_aospr.network import phy
from ns3_aospr.network.chips import CHIPS
from ns3_aospr.scenario.files.explain import kinds_of
from ns3_aospr.scenario.files.loading import as_toml, load_scenario
from ns3_aospr.scenario.keys.routers import ROUTERS
from ns3_aospr.scenario.keys.schema import Mac, Radio
from ns3_aospr.scenario.prepared import PreparedScenario, prepare
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.routing.builtin.checks import check_builtin
from ns3_aospr.sim.score.output.tables import ScoredTables, score_records
from ns3_aospr.sim.simulation import Progress, simulate
from ns3_aospr.study.running.isolation import default_jobs, run_isolated
from ns3_aospr.study.running.process import Failure

from .soak_conditions import with_conditions
from .soak_site import with_site

JAMMERS = [kind for kind in kinds_of("jammers") if kind != "custom"]

_CALM_SHARE = 0.4
_MOST_PACKET_HOPS = 1000  # these two keep a scenario cheap
_MOST_NODE_SECONDS = 15_000


def _one(rng: np.random.Generator, *values: Any) -> Any:
    return values[rng.integers(len(values))]


def _draw_table(rng: np.random.Generator, table: type[Mac | Radio]) -> dict[str, Any]:
    """Each key of the schema: its default, an end of its range, or anything between."""
    drawn = {}
    for key, rule in table.model_json_schema()["properties"].items():
        values = rule.get("enum", [])
        if "maximum" in rule:
            low, high = rule.get("minimum", 1e-3), rule["maximum"]
            whole = rule["type"] == "integer"
            values = [
                low,
                high,
                int(rng.integers(low, high + 1)) if whole else rng.uniform(low, high),
            ]
        default = table.model_fields[key].default
        drawn[key] = _one(rng, *values) if values and rng.random() < 0.5 else default
    return drawn


def _reach_m(radio: dict[str, Any]) -> float:
    """The distance at which a signal has sunk to the noise: 103 m with the defaults."""
    noise_dbm = CHIPS[radio["chip"]].effective_noise_dbm
    margin_db = radio["tx_power_dbm"] - radio["reference_loss_db"] - noise_dbm
    return radio["reference_distance_m"] * 10 ** (margin_db / 10 / radio["path_loss_exponent"])


def _draw_topology(rng: np.random.Generator, reach_m: float) -> tuple[dict[str, Any], int]:
    """A topology on the radio's own scale, and its number of nodes. One in five is a corridor."""
    one = partial(_one, rng)
    nodes, spacing_m = one(4, 6, 12, 16), reach_m * one(0.2, 0.5, 0.7, 0.9)
    if rng.random() < 0.2:
        rows, columns = one((1, 18), (1, 24), (1, 40), (2, 18))
        corridor = {"rows": rows, "columns": columns, "spacing_m": reach_m * one(0.6, 0.75)}
        return {"kind": "grid", **corridor}, rows * columns
    ring = [[i, (i + step) % nodes, one(0.6, 0.9, 1.0)] for i in range(nodes) for step in (1, 3)]
    area = {"width_m": 2 * reach_m, "height_m": 2 * reach_m}
    lanes = {"spacing_m": spacing_m, "lane_m": spacing_m / 2}
    topology = one(
        {"kind": "grid", "rows": 2, "columns": nodes // 2, "spacing_m": spacing_m},
        {"kind": "random", "nodes": nodes, "seed": int(rng.integers(1000)), **area},
        {"kind": "layered", "layers": nodes // 2 - 1, "width": 2, **lanes},
        {"kind": "graph", "edges": ring},
    )
    return topology, nodes


def _draw_jammer(
    rng: np.random.Generator, kind: str, nodes: int, reach_m: float, at_nodes: bool
) -> dict[str, Any]:
    one = partial(_one, rng)

    def points(count: int) -> list[list[float]]:
        return (reach_m * rng.uniform(-0.2, 2.2, (count, 2))).tolist()

    place = {"nodes": rng.choice(nodes, 2)} if at_nodes else {"positions": points(2)}
    own = {
        "periodic": {"period_ms": one(0.7, 5, 900), "duty": one(0.1, 0.5, 1.0)},
        "schedule": {"schedule": [[0.1, 1], [0.5, 3, 1]]},
        "contaminating": {"onset_round": 5, "episode_rounds": 3},
        "garbage": {"frame_bytes": one(11, 50, 127), "duty": one(0.05, 0.5, 1.0)},
        "moving": {"waypoints": points(3), "speed_mps": 20},
        "reactive": {"burst_ms": one(0.05, 1, 30), "reaction_ms": one(0, 0.2, 1.5)},
        "adaptive": {"memory": one(0, 4), "hears_all": one(True, False)},
    }.get(kind, {})
    jammer = {"kind": kind, "power_dbm": one(-55, -22, -22, 0), **own}
    return jammer if kind == "moving" else jammer | place


def draw_scenario(
    rng: np.random.Generator, router: str, first_jammer: str | None, movement_file: Path
) -> dict[str, Any]:
    """Small and short, and often overloaded if jammed. It may be invalid: with no route, say."""
    one = partial(_one, rng)
    radio = _draw_table(rng, Radio)
    reach_m = _reach_m(radio)
    topology, nodes = _draw_topology(rng, reach_m)
    kinds = [first_jammer, *(one(*JAMMERS) for _ in range(one(0, 0, 1, 2)))] if first_jammer else []
    measured = topology["kind"] == "graph"
    jammers = [_draw_jammer(rng, k, nodes, reach_m, measured or one(True, False)) for k in kinds]
    flows = one(
        [[0, nodes - 1]],
        [[source, 0] for source in range(nodes - 1, 0, -math.ceil(nodes / 16))],
        *([rng.choice(nodes, 2, replace=False).tolist() for _ in range(n)] for n in (1, one(2, 4))),
    )
    slot_ms = one(1, 3, 20, 100, 250) if jammers else one(250, 1000, 5000, 30_000, 600_000)
    routes = [{"route": ends} if router == "fixed" else {} for ends in flows]
    scenario = {
        "seed": int(rng.integers(10**6)),
        "rounds": one(1, 10, 40, 40, 80) if jammers else one(3, 10, 30),
        "slot_ms": slot_ms,
        "deadline_ms": one(15, 200, 1500) if jammers else one(1500, 10_000),
        "payload_bytes": one(1, 20, 20, 60, 95),
        "topology": topology,
        "radio": radio,
        "mac": _draw_table(rng, Mac),
        "flows": [
            {"source": a, "destination": b, **route}
            for (a, b), route in zip(flows, routes, strict=True)
        ],
        "router": {
            "name": router,
            "feedback": one("inband", "inband", "ideal"),
            "feedback_delay": one(0, 0, 0, 3),
            "feedback_jitter": one(0, 0, 0, 4),
            "forwarding": one(None, None, "anypath", "corridor"),
            "resend": one(0, 2),
            "budget": one(1, 2, 5),
            "batch": one(1, 1, 3, "proof"),
            "exploration": one("practical", "known-gap", "empirical-gap", "none"),
            "gap": one("path", "link"),
            "cold_start": one(True, False),
            "root": one(None, None, flows[0][0]),
            "warmup_s": one(2, 20) if jammers else 60,
        },
        "jammers": jammers,
    }
    scenario = with_site(rng, scenario, movement_file.with_suffix(".txt"))
    return with_conditions(rng, scenario, not jammers, nodes, reach_m, movement_file)


def is_calm(prepared: PreparedScenario) -> bool:
    """Whether any router should deliver something.

    There is no jammer and no warning from a built-in, a packet has the air to itself, and ten
    packets would cross the longest route over the worst links, with no retry. The links' qualities
    must hold for each packet: no survey guessed them, and no fade or dwell outlasts a slot.
    """
    scenario, graph = prepared.scenario, prepared.network.graph
    hops = [routes.max_hops for routes in prepared.route_sets]
    worst = min(quality for _, _, quality in graph.edges(data="quality"))
    trip_ms = max(hops) * phy.attempt_ms(127, scenario.mac.min_backoff_exponent)
    dwell_ms = scenario.hopping.dwell_ms if scenario.hopping else 0
    return (
        not scenario.jammers
        and not scenario.radio.survey_frames
        and max(scenario.radio.coherence_ms, dwell_ms) <= scenario.slot_ms
        and not check_builtin(prepared)
        and 4 * trip_ms * len(hops) <= scenario.slot_ms
        and 4 * trip_ms <= scenario.deadline_ms
        and scenario.rounds * sum(worst**count for count in hops) >= 10
        and all(graph.has_edge(*flow.route) for flow in scenario.flows if flow.route)
    )


def _is_cheap(scenario: dict[str, Any], prepared: PreparedScenario) -> bool:
    packet_hops = scenario["rounds"] * sum(routes.min_hops for routes in prepared.route_sets)
    node_s = len(prepared.network.names) * scenario["rounds"] * scenario["slot_ms"] / 1000
    return packet_hops <= _MOST_PACKET_HOPS and node_s <= _MOST_NODE_SECONDS


def valid_scenarios(
    count: int, seed: int, folder: Path, routers: Collection[str] = ROUTERS
) -> Iterator[PreparedScenario]:
    """Routers take turns. Each meets the first jammers in turn, with calm scenarios between."""
    met = dict.fromkeys(routers, 0)
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        router = list(routers)[number % len(routers)]
        calm = rng.random() < _CALM_SHARE
        jammer = None if calm else JAMMERS[(number % len(routers) + met[router]) % len(JAMMERS)]
        met[router] += not calm
        while True:
            scenario = draw_scenario(rng, router, jammer, folder / f"{number}.tcl")
            try:
                prepared = prepare(load_scenario(scenario))
                check_builtin(prepared)
            except InputError:
                continue
            if _is_cheap(scenario, prepared) and calm == is_calm(prepared):
                yield prepared
                break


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
    if ROUTERS[prepared.scenario.router.name].at_source:
        assert "no_route" not in summary["drops"], "a relay lost a packet"
    assert len(arrived) or not is_calm(prepared), "nothing arrived in a calm scenario"
    _audit_nodes(prepared, scored)
    _audit_channels(prepared, scored)
    return len(packets)


def _audit_channels(prepared: PreparedScenario, scored: ScoredTables) -> None:
    hops, summary = scored.hops, scored.summary
    assert hops["channel"].isin(prepared.scenario.channels).all(), "a frame left the channels"
    assert (np.isfinite(hops["rssi_dbm"]) == hops["received"]).all(), "an RSSI is out of place"
    if prepared.scenario.hopping:
        counts = summary["channels"]
        assert sum(each["transmissions"] for each in counts) == summary["data_frames"]
        assert all(each["received"] <= each["transmissions"] for each in counts)


def _audit_nodes(prepared: PreparedScenario, scored: ScoredTables) -> None:
    nodes, packets, names = scored.nodes, scored.packets, prepared.network.names
    assert nodes is not None and (nodes.drop(columns="node") >= 0).all(axis=None)
    total_ms = nodes[["tx_ms", "rx_ms", "idle_ms", "off_ms"]].sum(axis=1)
    assert np.ptp(total_ms) < 1e-3, "a radio's times do not add up"
    for reason, kind in (("crashed", "crash"), ("discarded", "drop")):
        blamed = set(packets["drop_node"][packets["drop_reason"] == reason])
        assert blamed <= {names[each.node] for each in prepared.failures if each.kind == kind}
    hops = scored.hops[scored.hops["transmissions"] > 0]
    for kind, node, start_s, stop_s, *_ in prepared.failures:
        down = (hops["start_ms"] / 1000).between(start_s + 1e-6, stop_s - 1e-6)
        assert kind != "crash" or names[node] not in set(hops["sender"][down]), "a dead node sent"


def soak(
    count: int, seed: int, jobs: int | None = None, routers: Collection[str] = ROUTERS
) -> list[str]:
    """The failures, each with its scenario."""
    folder = Path(tempfile.mkdtemp(prefix="soak-"))  # kept if a failed scenario may name its files
    scenarios = list(valid_scenarios(count, seed, folder, routers))
    preload(scenarios)
    tasks = ((prepared, partial(audit, prepared)) for prepared in scenarios)
    failures = [
        f"{result.message}\n{result.details}\n{as_toml(prepared.scenario)}"
        for prepared, result in run_isolated(
            tasks, jobs or default_jobs(), 60, lambda key, share: None
        )
        if isinstance(result, Failure)
    ]
    if not failures:
        shutil.rmtree(folder)
    return failures


def main() -> None:
    """Exits with 1 if any scenario failed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--routers", nargs="+", choices=ROUTERS, default=ROUTERS, metavar="NAME")
    options = parser.parse_args()
    failures = soak(options.count, options.seed, options.jobs, options.routers)
    print(*failures, f"{options.count} scenarios, {len(failures)} failed", sep="\n\n")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
