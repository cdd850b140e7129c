"""Small random scenarios, on which a shortcut of ours can be held against the full method."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from jammers import Burst, Heard, Jammer, Setting
from ns3_aospr import InputError
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.keys.jammers import STRATEGIES
from ns3_aospr.scenario.plugins import Plugins
from ns3_aospr.scenario.prepared import PreparedScenario, prepare

Draw = Callable[[np.random.Generator, int], dict[str, Any]]

KINDS = [*STRATEGIES, "custom"]
_MOST_ROUTES = 120


class Grudge(Jammer):
    """A user's jammer: it keeps one emitter on, and another where it has heard most."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self._heard = np.zeros(setting.emitters)

    def hear(self, frame: Heard) -> None:
        self._heard[frame.emitter] += frame.power_dbm > -85

    def plan(self, round_number: int) -> Iterable[Burst]:
        return self.whole_slot({0, int(self._heard.argmax())} if round_number > 30 else {0})


def drawn(draw: Draw, count: int, seed: int) -> Iterator[PreparedScenario]:
    """The first `count` valid draws that have few enough routes to try them all."""
    for number in range(count):
        rng = np.random.default_rng([seed, number])
        while True:
            try:
                scenario = load_scenario(draw(rng, number))
                own = {
                    i: Grudge for i, table in enumerate(scenario.jammers) if table.kind == "custom"
                }
                prepared = prepare(scenario, Plugins(jammers=dict(own)))
            except InputError:
                continue
            if sum(routes.count for routes in prepared.route_sets) <= _MOST_ROUTES:
                yield prepared
                break


def any_jammer(rng: np.random.Generator, number: int) -> dict[str, Any]:
    """One to three flows, under jammers of every kind in turn, with every kind of timing."""

    def one(*values: Any) -> Any:
        return values[rng.integers(len(values))]

    nodes, topology = one(
        (9, {"rows": 3, "columns": 3, "spacing_m": one(62, 70, 85)}),
        (12, {"rows": 3, "columns": 4, "spacing_m": one(70, 85)}),
        (11, {"kind": "layered", "layers": 3, "width": 3, "lane_m": one(45, 60)}),
        (10, {"kind": "random", "nodes": 10, "height_m": 140, "seed": int(rng.integers(999))}),
    )
    rounds, slot_ms = one(200, 300, 400, 600), one(100, 250, 250)
    length_s = rounds * slot_ms / 1000
    jammers = []
    for kind in [KINDS[number % len(KINDS)], *(one(*KINDS) for _ in range(one(0, 0, 1)))]:
        relays = rng.choice(range(1, nodes - 1), one(2, 3, 5), replace=False).tolist()
        start_s, stop_s = sorted(rng.uniform(0, length_s, 2).tolist())
        own = {
            "periodic": {"period_ms": one(slot_ms, 40, 9000), "duty": 0.3, "phase_ms": one(0, 120)},
            "random": {"probability": one(0.1, 0.5)},
            "schedule": {"schedule": [[start_s, stop_s, 0], [0, start_s / 2 + 1, 1]]},
            "contaminating": {"onset_round": rounds // 4, "episode_rounds": 20},
            "garbage": {"duty": one(0.3, 0.9)},
            "moving": {"nodes": None, "waypoints": rng.uniform(0, 180, (3, 2)), "speed_mps": 5},
            "adaptive": {"memory": one(0, 4, 20), "budget": one(1, 2)},
        }.get(kind, {})
        times = one({}, {}, {}, {"start_s": start_s}, {"stop_s": stop_s})
        jammers.append(
            {"kind": kind, "nodes": relays, "power_dbm": one(-38, -30, -22)} | own | times
        )
    more = [rng.choice(nodes, 2, replace=False).tolist() for _ in range(one(0, 0, 0, 1, 2))]
    return {
        "seed": int(rng.integers(10**6)),
        "rounds": rounds,
        "slot_ms": slot_ms,
        "deadline_ms": one(60, 200, 200),
        "topology": topology,
        "radio": {"fading_m": one(0, 2, 3)},
        "flows": [{"source": a, "destination": b} for a, b in [(0, nodes - 1), *more]],
        "jammers": jammers,
    }


def faint_signals(rng: np.random.Generator, number: int) -> dict[str, Any]:
    """A marginal link, under many signals that each lie well below its receiver's noise.

    They come in turn from jammers, from other senders, and from both over measured links.
    """

    def one(*values: Any) -> Any:
        return values[rng.integers(len(values))]

    count, fading_m = one(4, 8, 16), one(0, 0, 1, 3)
    each_db = 10 * np.log10(rng.uniform(0.2, 1) / count)  # over the noise
    kind = one("constant", "random", "garbage", "varying", "periodic", "reactive")
    own: dict[str, Any] = {
        "periodic": {"period_ms": 3},
        "reactive": {"hears_all": True},
        "varying": {"range_db": 6},
    }
    jammer = {"kind": kind, **own.get(kind, {})}
    scenario = {
        "seed": int(rng.integers(10**6)),
        "rounds": 600,
        "slot_ms": 20,
        "radio": {"fading_m": fading_m},
        "mac": {"max_retries": one(0, 0, 1)},
        "router": {"name": "shortest"},
    }
    if number % 3 == 0:
        angles, radius_m = rng.uniform(0, 2 * np.pi, count), one(30, 100, 400)
        length_m = rng.uniform(85, 102)
        places = np.column_stack([length_m + radius_m * np.cos(angles), radius_m * np.sin(angles)])
        power_dbm = each_db - 107 + 46.68 + 30 * np.log10(radius_m)
        return scenario | {
            "topology": {"rows": 1, "columns": 2, "spacing_m": length_m},
            "jammers": [jammer | {"positions": places, "power_dbm": power_dbm}],
        }
    if number % 3 == 1:  # a long row of busy pairs
        flows = [{"source": 3 * pair, "destination": 3 * pair + 1} for pair in range(count)]
        radio = {"fading_m": fading_m, "path_loss_exponent": 2, "reference_loss_db": 67}
        topology = {"rows": 1, "columns": 3 * count, "spacing_m": rng.uniform(70, 95)}
        return scenario | {
            "rounds": 1200 // count,
            "slot_ms": one(8, 20),
            "topology": topology,
            "flows": flows,
            "radio": radio,
        }
    edges = [["a", "b", rng.uniform(0.7, 0.98)], *([f"j{i}", "b", 0.01] for i in range(count))]
    return scenario | {
        "topology": {"kind": "graph", "edges": edges},
        "radio": {},
        "flows": [{"source": "a", "destination": "b"}],
        "jammers": [jammer | {"nodes": [f"j{i}" for i in range(count)], "power_dbm": each_db + 2}],
    }
