"""The search for the worst attack, against written attacks and against random search.

Both searches get only the network and the written attack's means. They have the same kinds, keys,
places, trials and playoff. All three attacks are then run on the same fresh seeds.
"""

import argparse
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ns3_aospr.api import DEFAULT_TRIALS
from ns3_aospr.scenario.files.loading import as_dict, load_scenario
from ns3_aospr.study.attack.contest import Proposer, run_trials
from ns3_aospr.study.attack.kinds import Range
from ns3_aospr.study.attack.plan import AttackPlan, Run
from ns3_aospr.study.attack.playoff import play_off
from ns3_aospr.study.attack.scoring import Scorer, cost_ms
from ns3_aospr.study.attack.search import Costs, batches
from ns3_aospr.study.attack.space import Attack, Space, Tables
from ns3_aospr.study.campaign import claimed
from ns3_aospr.study.request import Request

from ..markdown import print_table, with_interval

ROUTERS = ("aospr-anypath", "aospr-fast", "flooding")
STORM = {  # each emitter covers four nodes or more
    "topology": {"kind": "grid", "rows": 8, "columns": 6, "spacing_m": 68},
    "flows": [{"source": 18, "destination": 29}],
    "jammers": [
        {
            "kind": "predicting",
            "positions": [[170, 34], [170, 170], [170, 306], [170, 442]],
            "power_dbm": 0,
            "budget": 2,
        }
    ],
}
SCENARIOS: dict[str, Any] = {"siege": "siege", "crowded": "crowded", "storm": STORM}
MEANS = ("emitters", "budget", "power_dbm", "keep_out_m")


def at_random(space: Space, costs: Costs, seed: int) -> Iterator[list[Attack]]:
    """Draws the kind, each place and each key by itself, and never repeats an attack."""
    rng = np.random.default_rng(seed)
    while True:
        kind = str(rng.choice(space.means.kinds))
        places = [space.sites[n] for n in rng.integers(len(space.sites), size=space.emitters(kind))]
        keys = {key: _drawn(span, rng) for key, span in space.ranges(kind).items()}
        if (attack := space.attack(kind, places, keys)) not in costs:
            yield [attack]


def _drawn(span: Range, rng: np.random.Generator) -> float:
    if span.log:
        value = math.exp(rng.uniform(math.log(span.least), math.log(span.most)))
    else:
        value = rng.uniform(span.least, span.most)
    return round(value) if isinstance(span.first, int) else value


def plan_for(name: str, router: str, options: argparse.Namespace) -> tuple[AttackPlan, Tables]:
    """A search that is blind to the written attack but for its means, and that attack."""
    scenario = load_scenario(SCENARIOS[name], {"seed": options.seed})
    flows = len(scenario.flows)
    written = as_dict(scenario)
    written.update(name=name, rounds=options.packets // flows)

    def plan(source: dict[str, Any], means: dict[str, Any]) -> AttackPlan:
        sizes = options.seeds, options.trials, options.trial_packets // flows
        return AttackPlan(Request(source, regret="none"), [router], *sizes, kinds=None, **means)

    own = plan(written, dict.fromkeys(MEANS)).space.means
    blind = plan(written | {"jammers": []}, {key: getattr(own, key) for key in MEANS})
    return blind, written["jammers"]


def row_for(name: str, router: str, options: argparse.Namespace) -> list[str]:
    """One case. Each simulation's score is kept in its folder."""
    plan, written = plan_for(name, router, options)
    folder = options.out / name / router
    with claimed(plan, folder, force=False):
        scorer = Scorer(plan, folder, lambda _: None, options.jobs, scheduler=None)

        def found_by(proposer: Proposer) -> Tables:
            playoffs = play_off(plan, scorer, run_trials(plan, scorer, proposer))
            return plan.space.tables(playoffs[router].winner)

        def costs_ms(jammers: Tables) -> np.ndarray:
            runs = [Run(router, jammers, seed, plan.rounds) for seed in plan.seeds]
            return np.array([cost_ms(scores) for scores in scorer.score(runs)])

        found = found_by(batches)
        costs = [costs_ms(written), costs_ms(found)]
        if not options.no_random:
            costs.append(costs_ms(found_by(at_random)))
    gain = with_interval(costs[1] - costs[0], sign="+")
    return [f"`{name}`", f"`{router}`", f"`{found[0]['kind']}`", gain, *map(with_interval, costs)]


def main() -> None:
    """It resumes where it stopped."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="+", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--routers", nargs="+", default=ROUTERS)
    parser.add_argument("--packets", type=int, default=1000, help="of a whole run")
    parser.add_argument("--trial-packets", type=int, default=200)
    parser.add_argument("--trials", type=int, default=DEFAULT_TRIALS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=201, help="the first of the fresh seeds")
    parser.add_argument("--no-random", action="store_true", help="takes half as long")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/worst-attacks"))
    options = parser.parse_args()
    headings = ["Means of", "Router", "Kind found", "Found − written", "Written", "Found"]
    if not options.no_random:
        headings.append("Random search")
    rows = (
        row_for(name, router, options) for name in options.scenarios for router in options.routers
    )
    print_table("Mean cost (ms)", headings, rows)


if __name__ == "__main__":
    main()
