"""`spr-exp3` against the letter of its paper, a departure at a time: docs/evidence/paper.md."""

import argparse
import math
from typing import Any

import numpy as np

import ns3_aospr
from ns3_aospr.learning.learner import Choice, Learner, Report
from ns3_aospr.learning.means import LinkMeans
from ns3_aospr.learning.paper.mixture import cover_of
from ns3_aospr.learning.routes.dag import Floats, RouteDag
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare

from ..markdown import print_table, with_interval

UNDONE = {
    "Equal start": {"equal_start": True},
    "Estimated padding": {"estimated_padding": True},
    "Lower η": {"lower_rate": True},
    "All three": {"equal_start": True, "estimated_padding": True, "lower_rate": True},
}
CASES = (("stochastic", 3000), ("oblivious", 3000), ("mixed", 3000), ("oblivious", 100))
"""The last is short enough for γ to meet its cap, and gets ten times the seeds."""


class ListedSprExp3(Learner):
    """Section 4 of arXiv 0704.1020 on a list of all routes, with the rates of its Theorem 1.

    Each option undoes a departure, so that with none this is `spr-exp3`. Short routes are padded
    from one shared chain of links, which adds the fewest. Reports are completed as in `spr-exp3`.
    """

    def __init__(
        self,
        routes: RouteDag,
        rng: np.random.Generator,
        *,
        rounds: int,
        equal_start: bool = False,
        estimated_padding: bool = False,
        lower_rate: bool = False,
    ) -> None:
        super().__init__(routes, rng)
        self.listed = list(routes)
        real, hops, cover = len(routes.links), routes.max_hops, cover_of(routes).routes
        self._uses = np.zeros((len(self.listed), real + hops - routes.min_hops))
        for uses, route in zip(self._uses, self.listed, strict=True):
            uses[[*route, *range(real, real + hops - len(route))]] = 1
        self._estimated = self._uses.shape[1] if estimated_padding else real
        self._log_weights = np.zeros(self._uses.shape[1])
        self._log_weights[:real] = 0 if equal_start else routes.log_prior
        self._means = LinkMeans(real)

        self._bias = math.sqrt(hops / (rounds * self._estimated) * math.log(self._estimated / 0.1))
        self._rate = math.sqrt(routes.log_count / (4 * rounds * hops**2 * len(cover)))
        explored = min(0.5, 2 * self._rate * hops * len(cover))
        if lower_rate:
            self._rate = explored / (2 * hops * len(cover))
        self._covering = np.array([explored / len(cover) * (r in cover) for r in self.listed])

    def probabilities(self) -> Floats:
        """The chance of each listed route."""
        log_weights = self._uses @ self._log_weights
        weights: Floats = np.exp(log_weights - log_weights.max())
        return weights * (1 - self._covering.sum()) / weights.sum() + self._covering

    def choose(self) -> Choice:
        of_routes = self.probabilities()
        route = self.listed[self.rng.choice(len(self.listed), p=of_routes)]
        of_links = of_routes @ self._uses
        self._log_weights[: self._estimated] += (
            self._rate * self._bias / of_links[: self._estimated]
        )
        self._log_weights[self._estimated :] += self._rate
        return Choice(route, of_links)

    def update(self, choice: Choice, report: Report) -> None:
        assert choice.probabilities is not None
        gains = self._uses[self.listed.index(choice.route)].copy()
        gains[list(report.links)] -= self._means.complete(report)
        gains[self._estimated :] = 0
        self._log_weights += self._rate * gains / choice.probabilities


def cap_binds(name: str, rounds: int) -> bool:
    """Whether the paper's γ would pass 0.5."""
    (routes,) = prepare(load_scenario(name)).route_sets
    return rounds < 4 * len(cover_of(routes).routes) * routes.log_count


def costs_ms(name: str, rounds: int, seeds: int, router: Any, /, **options: Any) -> Floats:
    """The mean cost under each seed."""
    keys = {"router": router, "overrides": {"router.options": options} if options else {}}
    runs = (
        ns3_aospr.run(name, rounds=rounds, seed=1 + n, regret="none", **keys) for n in range(seeds)
    )
    return np.array([run.summary["mean_cost_ms"] for run in runs])


def main() -> None:
    """Prints what each departure saves, on the same seeds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()

    def row(name: str, rounds: int) -> list[str]:
        seeds = given.seeds * (10 if rounds < 1000 else 1)
        ours = costs_ms(name, rounds, seeds, "spr-exp3")
        cells = [f"`{name}`", f"{rounds:,}", str(seeds), with_interval(ours)]
        for options in UNDONE.values():
            if options == {"lower_rate": True} and not cap_binds(name, rounds):
                cells.append("no cap")
            else:
                theirs = costs_ms(name, rounds, seeds, ListedSprExp3, rounds=rounds, **options)
                cells.append(with_interval(theirs - ours, sign="+"))
        return cells

    rows = (row(*case) for case in CASES)
    headings = ["Scenario", "Rounds", "Seeds", "`spr-exp3`", *UNDONE]
    print_table("Mean cost (ms), and what the paper's rules add", headings, rows)


if __name__ == "__main__":
    main()
