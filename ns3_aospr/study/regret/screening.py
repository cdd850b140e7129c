"""Screening: a search for the best fixed route that replays only the promising ones."""

import math
from typing import NamedTuple

import numpy as np

from ...learning.routes.dag import Floats
from ...results.best_route import BestRoute
from ...scenario.keys.routers import Router
from ...scenario.prepared import PreparedScenario
from ...sim.simulation import Progress
from .candidates import Candidates
from .decoys import promising_decoys
from .prospect import Prospect
from .replay import Nodes, Replay, SampleSize
from .replayer import Replayer

# The budget, in whole replays. What a listening jammer does to one route says less of another.
_REPLAYS, _REPLAYS_IF_LISTENING, _REPLAYS_A_FURTHER_FLOW = 5, 10, 3
_LEAST_PACKETS = 6000  # that the search of a short run may simulate, since its replays tell little
_MOST_REPLAYS = 30  # however short the run
MOST_TRIALS = 80
"""Replays and samples, however soon each one ends."""

# The whole replays that must be left in the budget for each step.
_ROOM_TO_REPLAY = 0.5  # most replays stop early
_ROOM_TO_SAMPLE = 1.5  # so that a good sample can still be replayed
_ROOM_TO_REOPEN = 2

_SAMPLES_UNDER = 20  # whole replays in the budget; with more, nothing is tried on a sample first
_SAMPLE = SampleSize(share=0.04, least_rounds=80)  # enough to tell a jammed route from a clear one
_SCOUTING = SampleSize(share=0.15, least_rounds=160)  # enough for a quick learner to settle
_SCOUT_WEIGHT = 0.3  # a learner meets links, and jammers, otherwise than a fixed route does

# The share of a link's jamming that another route over it might escape, until replays show more.
_ESCAPE, _ESCAPE_IF_LISTENING = 0.15, 0.4

_WORTH_A_REPLAY = 0.99  # of the best cost so far, if a route might cost less than this
_CLEAR_GAIN = 0.8  # of a flow's cost; a route likely to cost less joins another flow's replay
_FLOWS_IN_TURN = 3  # at most; with more, such routes share a replay to save time
_LEAST_DELAY = 0.85  # of the predicted delay with no jammer: what packets to come will still cost
_MUCH_JAMMED = 1.6  # times its delay with no jammer

Changes = dict[int, Prospect]
"""A new route for some of the flows, by their numbers."""


class Hope(NamedTuple):
    """A flow's most promising route. Hopes sort with the greatest gain first."""

    change_ms: float
    """Its likely change in the flow's mean cost, plus the most hopeful one."""
    flow: int
    prospect: Prospect


class Screening:
    """Replays the most promising route, and learns from it, until none promises or time is up.

    It assumes nothing of the jammers: all that it knows of them comes from real traffic at the
    flows' own times. With `stretches`, it takes those rounds for the whole run.
    """

    def __init__(
        self, prepared: PreparedScenario, progress: Progress, stretches: list[range] | None = None
    ) -> None:
        self._prepared = prepared
        self._rounds = sum(map(len, stretches)) if stretches else prepared.scenario.rounds
        self._listening = any(attack.listens for attack in prepared.attacks)
        scenario = prepared.scenario.model_copy(update={"rounds": self._rounds})
        escape = _ESCAPE_IF_LISTENING if self._listening else _ESCAPE
        self._flows = [
            Candidates(scenario, routes, flow, escape)
            for flow, routes in enumerate(prepared.route_sets)
        ]
        whole = self._rounds * len(self._flows)
        self._replayer = Replayer(whole, self._budget(whole, _LEAST_PACKETS), progress, stretches)
        self._best = BestRoute("screened", [], np.array([math.inf]), 0)
        self._held: list[Prospect] = []
        """Each flow's best route so far."""
        self._held_ms = np.full(len(self._flows), math.inf)
        """The mean cost of each of those."""

    def run(self) -> BestRoute:
        """The best routes that the budget finds, with their doubt."""
        self._scout()
        self._held = [flow.prospects()[0] for flow in self._flows]
        self._search()
        self._best.doubt_ms = self._doubt_ms()
        return self._best

    def decoy_gain_ms(self, best: BestRoute) -> float:
        """What these routes would save if a flow drew the jammer off the most jammed of them."""
        if not self._decoy_may_help(best):
            return 0.0
        costs_ms = best.costs_ms.reshape(-1, len(self._flows)).sum(axis=0)
        return float(max(costs_ms - self._rounds * self._unjammed_ms()))

    def _doubt_ms(self) -> float:
        # Against a listening jammer, the least costs already allow for much more escape.
        jammed = self._held_ms > _MUCH_JAMMED * self._unjammed_ms()
        untried_ms = [
            flow.floor_ms(errors_alike=much_jammed and not self._listening)
            for flow, much_jammed in zip(self._flows, jammed, strict=True)
        ]
        floors_ms = np.minimum(untried_ms, self._held_ms)
        gain_ms = self._best.total_ms - self._rounds * float(floors_ms.sum())
        return round(max(self._unsought_ms(), gain_ms, self.decoy_gain_ms(self._best)), 3)

    def _unsought_ms(self) -> float:
        """The gain that the search takes as too small to look for, unless it has tried everything.

        One flow's route also changes the luck of the others' packets, which nothing predicts.
        """
        routes_left = any(flow.prospects() for flow in self._flows)
        combinations_left = len(self._flows) > 1 and self._best.replays > 1
        if routes_left or combinations_left:
            return (1 - _WORTH_A_REPLAY) * self._best.total_ms
        return 0.0

    def _budget(self, whole: int, least_packets: int) -> int:
        """In packets, where one replay has `whole` of them."""
        flows = len(self._flows)
        replays = _REPLAYS_IF_LISTENING if self._listening else _REPLAYS
        replays += _REPLAYS_A_FURTHER_FLOW * (flows - 1)
        replays = max(replays, math.ceil(least_packets * math.sqrt(flows) / whole))
        return min(replays, _MOST_REPLAYS) * whole

    def _scout(self) -> None:
        """A quick learner finds a way through the jammers in far fewer packets than replays."""
        prepared = self._prepared
        changing = prepared.attacks or prepared.failures or prepared.network.tracks
        if not changing and prepared.noise_dbm is None:
            return
        keys = {"name": "aospr-fast", "feedback": "ideal", "resend": 0}
        scout = prepared.with_router(Router.model_validate(keys))
        tried = self._replayer.sample(scout, _SCOUTING.of(scout, self._rounds))
        for flow in self._flows:
            flow.learn_of_sample(tried, _SCOUT_WEIGHT)

    def _search(self) -> None:
        self._replay_whole(dict(enumerate(self._held)))
        sampling = self._replayer.budget < _SAMPLES_UNDER * self._replayer.whole
        for _ in range(MOST_TRIALS):
            changes, room = self._next_changes(), self._replayer.room
            may_reopen = room >= _ROOM_TO_REOPEN or self._listening
            if not changes and may_reopen and self._reopen():
                sampling = False
            elif not changes or room < _ROOM_TO_REPLAY:
                break
            elif sampling and room > _ROOM_TO_SAMPLE and self._lacks_a_sample(changes):
                self._replay_sample(changes)
            else:
                self._replay_whole(changes)
        if self._decoy_may_help(self._best):
            self._try_decoys()

    def _lacks_a_sample(self, changes: Changes) -> bool:
        return any(new.route not in self._flows[flow].sampled for flow, new in changes.items())

    def _reopen(self) -> bool:
        """Gives a second chance to flows whose best route is still much jammed, if they have one.

        A jammer that comes in bursts may have been on in an undue share of the sampled rounds. One
        that listens may spare a route although it jammed each of its links on other routes.
        """
        reopened = False
        for flow, held, held_ms in zip(self._flows, self._held, self._held_ms, strict=True):
            if held_ms <= _MUCH_JAMMED * held.unjammed_delay_ms:
                continue
            if flow.forget_samples():
                reopened = True
            if self._listening and flow.expect_any_escape():
                reopened = True
        return reopened

    def _decoy_may_help(self, best: BestRoute) -> bool:
        """Whether these routes are much jammed, by a jammer that other flows could draw away."""
        much_jammed = best.total_ms / self._rounds > _MUCH_JAMMED * self._unjammed_ms().sum()
        return bool(much_jammed and self._listening and len(self._flows) > 1)

    def _try_decoys(self) -> None:
        for flow, decoy in promising_decoys(
            self._prepared, self._replayer, self._flows, self._held, self._on_routes
        ):
            self._replay_whole({flow: decoy})

    def _unjammed_ms(self) -> Floats:
        return np.array([held.unjammed_delay_ms for held in self._held])

    def _next_changes(self) -> Changes:
        """The route with most to gain; with several flows, also all that may well gain much."""
        hopes = self._hopes()
        chosen = hopes[:1]
        if len(self._flows) > _FLOWS_IN_TURN:
            chosen += [
                hope
                for hope in hopes[1:]
                if hope.prospect.likely_ms < _CLEAR_GAIN * self._held_ms[hope.flow]
            ]
        return {hope.flow: hope.prospect for hope in chosen}

    def _hopes(self) -> list[Hope]:
        """Each flow's most promising route, if it has one: the greatest gain first."""
        hopes = []
        for number, (flow, held_ms) in enumerate(zip(self._flows, self._held_ms, strict=True)):
            worth = (each for each in flow.prospects() if each.least_ms < _WORTH_A_REPLAY * held_ms)
            if prospect := next(worth, None):
                change_ms = prospect.likely_ms + prospect.least_ms - 2 * held_ms
                hopes.append(Hope(change_ms, number, prospect))
        return sorted(hopes)

    def _replay_sample(self, changes: Changes) -> None:
        sample = _SAMPLE.of(self._prepared, self._rounds)
        tried = self._replayer.sample(self._on_routes(changes), sample)
        for flow, prospect in changes.items():
            self._flows[flow].learn_of(prospect, tried, whole=False)

    def _replay_whole(self, changes: Changes) -> None:
        routes = [changes.get(flow, held) for flow, held in enumerate(self._held)]
        least_ms = _LEAST_DELAY * float(np.mean([route.unjammed_delay_ms for route in routes]))
        tried = self._replayer.all_rounds(self._on_routes(changes), self._best.total_ms, least_ms)
        for flow, prospect in changes.items():
            self._flows[flow].learn_of(prospect, tried, whole=True)
        if self._keep_if_best(changes, tried):
            self._held, self._held_ms = routes, tried.means_ms

    def _keep_if_best(self, changes: Changes, tried: Replay) -> bool:
        """Counts a whole replay, and says whether it is the best so far."""
        best = self._best
        best.replays += 1
        if not tried.complete or tried.total_ms >= best.total_ms:
            return False
        best.routes, best.costs_ms = self._nodes(changes), tried.costs_ms
        return True

    def _on_routes(self, changes: Changes) -> PreparedScenario:
        return self._prepared.on_routes(self._nodes(changes))

    def _nodes(self, changes: Changes) -> list[Nodes]:
        return [
            routes.nodes_of(changes.get(flow, self._held[flow]).route)
            for flow, routes in enumerate(self._prepared.route_sets)
        ]
