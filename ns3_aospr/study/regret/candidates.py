"""One flow's routes that may yet be its best, and which of them to replay next."""

import itertools
import math

import numpy as np

from ...learning.routes.dag import Floats, Route, RouteDag
from ...scenario.keys.schema import Scenario
from .doubt import Measured, TrackRecord
from .link_evidence import ERRORS, LinkEvidence, Links
from .prospect import Prospect
from .replay import Replay

_LISTED_UP_TO = 2000  # routes; of a larger set, only the cheapest few are looked at
_FRESH_ROUTES = 4  # of those, at the first look; more as routes are replayed
_FORGOTTEN = 0.97  # of a sample's weight; the rest still breaks ties
_HOP_SPREAD = 0.5  # the standard deviation of a hop's delay, over its mean


class Candidates:
    """Ranks routes by their links' evidence, and by their own samples where they have any."""

    def __init__(self, scenario: Scenario, routes: RouteDag, flow: int, escape: float) -> None:
        self.sampled: dict[Route, tuple[float, float]] = {}
        """The mean cost of a route's sample, and its standard error."""
        self._scenario = scenario
        self._routes = routes
        self._flow = flow
        self._escape = escape
        """The share of a link's jamming that another route over it might escape."""
        self._evidence = LinkEvidence(scenario, routes)
        self._record = TrackRecord()
        self._unsent_ms: list[float] = []
        """In each complete replay, the part of the mean cost that no link had a share in."""
        self._listed = routes.count <= _LISTED_UP_TO
        self._open = dict.fromkeys(routes if self._listed else ())
        self._samples: list[tuple[Replay, float]] = []
        self._replayed: set[Route] = set()
        self._prospects: list[Prospect] | None = None

    def learn_of_sample(self, replay: Replay, weight: float = 1) -> None:
        """Takes in the hops of a replay of some rounds."""
        self._samples.append((replay, weight))
        self._learn_of_links(replay, weight)

    def forget_samples(self) -> bool:
        """Keeps only a hint of what they showed. Says whether there were any."""
        samples, self._samples = self._samples, []
        self.sampled.clear()
        for replay, weight in samples:
            self._learn_of_links(replay, -_FORGOTTEN * weight)
        return bool(samples)

    def expect_any_escape(self) -> bool:
        """Takes it that any route may escape the jamming that others met. Says if that is new."""
        before, self._escape, self._prospects = self._escape, 1, None
        return before < 1

    def _learn_of_links(self, replay: Replay, weight: float = 1) -> None:
        self._evidence.add(replay, self._flow, weight)
        self._prospects = None

    def learn_of_all_flows(self, replay: Replay, weight: float) -> None:
        """Takes in every hop over one of its links, whichever flow made it."""
        self._evidence.add(replay, None, weight)
        self._prospects = None

    def learn_of(self, prospect: Prospect, replay: Replay, whole: bool) -> None:
        """Takes in a replay of this route, and trusts the estimates less if it beat them."""
        mean_ms = replay.means_ms[self._flow]
        measured = Measured(mean_ms, replay.errors_ms[self._flow], replay.packets[self._flow])
        if whole:
            self._record.add_whole(prospect, measured)
            if replay.complete:
                self._unsent_ms.append(replay.unsent_ms[self._flow] / max(measured.packets, 1))
            self._replayed.add(prospect.route)
            self._open.pop(prospect.route, None)
            if replay.complete and mean_ms < prospect.least_ms:
                jamming_ms = max(prospect.likely_ms - prospect.unjammed_delay_ms, 1e-9)
                self._escape = min(1, self._escape + (prospect.least_ms - mean_ms) / jamming_ms)
            self._learn_of_links(replay)
        else:
            self._record.add_sample(prospect, measured)
            self.sampled[prospect.route] = mean_ms, measured.error_ms
            self.learn_of_sample(replay)

    def prospects(self) -> list[Prospect]:
        """The most promising first."""
        if self._prospects is None:
            estimates = self._evidence.estimates()
            if not self._listed:
                for links in estimates:
                    self._open |= dict.fromkeys(self._cheapest_few(links))
            self._prospects = self._ranked(*estimates) if self._open else []
        return self._prospects

    def floor_ms(self, errors_alike: bool) -> float:
        """The lowest mean cost to expect of a route that was never replayed in full."""
        floor_ms = self._record.floor_ms(self.prospects(), errors_alike)
        return max(floor_ms, min(self._unsent_ms, default=0))

    def _ranked(self, likely: Links, optimistic: Links) -> list[Prospect]:
        routes, deadline_ms = list(self._open), self._scenario.deadline_ms
        hops = np.array([len(route) for route in routes])
        links, starts = np.fromiter(itertools.chain(*routes), int), hops.cumsum() - hops

        def cost_ms(estimate: Links) -> tuple[Floats, Floats, Floats]:
            """The mean, the delay of a packet that arrives, and the luck of one whole replay."""
            arrives = np.multiply.reduceat(1 - estimate.loss[links], starts)
            delay_ms = np.minimum(np.add.reduceat(estimate.delay_ms[links], starts), deadline_ms)
            variance = arrives * (1 - arrives) * (deadline_ms - delay_ms) ** 2
            variance += arrives * (_HOP_SPREAD * delay_ms) ** 2 / hops
            luck_ms = ERRORS * np.sqrt(variance / self._scenario.rounds)
            return arrives * delay_ms + (1 - arrives) * deadline_ms, delay_ms, luck_ms

        likely_ms, _, likely_luck_ms = cost_ms(likely)
        least_ms, _, luck_ms = cost_ms(optimistic)
        unjammed_ms, delay_ms, _ = cost_ms(self._evidence.unjammed)
        least_ms -= self._escape * np.maximum(least_ms - unjammed_ms, 0)
        for row, route in enumerate(routes):
            if route in self.sampled:  # its own sample counts for more than its links' other uses
                mean_ms, error_ms = self.sampled[route]
                trust = 1 - error_ms / (error_ms + abs(mean_ms - likely_ms[row]) / 2 + 1e-9)
                likely_ms[row] += trust * (mean_ms - likely_ms[row])
                least_ms[row] += trust * (mean_ms - ERRORS * error_ms - least_ms[row])
        least_ms = np.minimum(least_ms, likely_ms) - luck_ms
        columns = (each.tolist() for each in (likely_ms, least_ms, delay_ms, likely_luck_ms))
        return sorted(map(Prospect, routes, *columns), key=lambda p: p.likely_ms + p.least_ms)

    def _cheapest_few(self, links: Links) -> list[Route]:
        """The cheapest routes not yet replayed, each through a link that those before it lack."""
        costs = links.additive_ms(self._scenario.deadline_ms)
        found: list[Route] = []
        met: set[int] = set()
        most = _FRESH_ROUTES + math.ceil(len(self._replayed) / 2)
        for link in self._routes.cost_through(costs).argsort(kind="stable").tolist():
            if link not in met:
                route = self._routes.cheapest(costs, through=link)
                met.update(route)
                if route not in self._replayed:
                    found.append(route)
                if len(found) >= most:
                    break
        return found
