"""Screening: a search for the best fixed route that replays only the promising ones."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from ...learning.routes.dag import Floats
from ...scenario.keys.routers import Router
from ...scenario.prepared import PreparedScenario
from ...sim.simulation import Progress
from .candidates import Candidates, Prospect
from .decoys import possible_decoys
from .replay import Nodes, Replay, replay, sample_of_rounds

_WORTH_A_REPLAY = 0.99  # of the best cost so far, if a route might cost less than this
_VOUCHED_WITHIN = 1.1
_LEAST_PACKETS = 6000  # that the search of a short run may simulate, in at most _MOST_REPLAYS
_MOST_REPLAYS = 30
_MOST_TRIALS = 80
_SAMPLES_UNDER = 20  # whole replays in the budget; with more, nothing is tried on a sample first
_REPLAYS_OF_MANY = 7
_OTHER_FLOWS_WEIGHT = 0.3  # they meet a link at other times
_MUCH_JAMMED = 1.6  # times its delay with no jammer
_DECOYS_SHARE = 0.3  # of the budget, which their samples may add to it
_DECOY_SAMPLES, _DECOY_REPLAYS = 32, 2  # at most
_DECOY_GAIN = 0.05  # in a sample, that earns a whole replay
_SCOUT_WEIGHT = 0.3  # a learner meets links, and jammers, otherwise than a fixed route does


@dataclass
class BestRoute:
    """The yardstick of regret, for one scenario and seed."""

    method: str
    routes: list[Nodes]
    """One for each flow."""
    costs_ms: Floats
    """On those routes: for each bin of rounds, each flow's. Under full records, each packet's."""
    replays: int
    warnings: list[str] = field(default_factory=list)


class Screening:
    """Replays the most promising route, and learns from it, until none promises or time is up.

    It assumes nothing of the jammers: all that it knows of them comes from real traffic at the
    flows' own times. With `stretches`, it takes those rounds for the whole run.
    """

    def __init__(
        self, prepared: PreparedScenario, progress: Progress, stretches: list[range] | None = None
    ) -> None:
        self._stretches = stretches
        self._rounds = sum(map(len, stretches)) if stretches else prepared.scenario.rounds
        scenario = prepared.scenario.model_copy(update={"rounds": self._rounds})
        flows = len(prepared.route_sets)
        listening = any(attack.listens for attack in prepared.attacks)
        self._listening = listening
        self._coupled = listening and flows > 1
        """Whether one flow's route may draw a jammer away from another's."""
        self._prepared = prepared
        self._progress = progress
        self._flows = [
            Candidates(scenario, routes, flow, doubt=0.4 if listening else 0.15)
            for flow, routes in enumerate(prepared.route_sets)
        ]
        self._whole = scenario.rounds * flows
        replays = (10 if listening else 5) + 3 * (flows - 1)
        replays = max(replays, math.ceil(_LEAST_PACKETS * flows**0.5 / self._whole))
        self._budget = min(replays, _MOST_REPLAYS) * self._whole
        self._spent = 0.0
        self._sample = sample_of_rounds(prepared, max(self._rounds * 0.04, 80))
        self._best = BestRoute("screened", [], np.array([math.inf]), 0)
        self._held: list[Prospect] = []
        self._held_ms = np.full(flows, math.inf)

    def run(self) -> BestRoute:
        """The best routes that the budget finds."""
        self._scout()
        self._held = [flow.prospects()[0] for flow in self._flows]
        self._replay_whole(dict(enumerate(self._held)))
        samples = self._budget < _SAMPLES_UNDER * self._whole
        for _ in range(_MOST_TRIALS):
            changes = self._next_changes()
            room = (self._budget - self._spent) / self._whole
            if not changes and (room >= 2 or self._listening) and self._second_chance():
                samples = False
                continue
            if not changes or room < 0.5:
                break
            unsampled = any(p.route not in self._flows[f].sampled for f, p in changes.items())
            if samples and unsampled and room > 1.5:
                self._replay_sample(changes)
            else:
                self._replay_whole(changes)
        if self.decoy_may_help(self._best):
            self._try_decoys()
        return self._best

    def decoy_may_help(self, best: BestRoute) -> bool:
        """Whether these routes are much jammed, by a jammer that other flows could draw away."""
        round_ms = best.costs_ms.sum() / self._rounds
        return self._coupled and round_ms > _MUCH_JAMMED * self._unjammed_ms()

    def doubts(self) -> list[str]:
        """A warning, unless the routes that were not replayed are unlikely to be much cheaper."""
        least_ms = sum(
            min(held_ms, min((each.least_ms for each in flow.prospects()), default=math.inf))
            for flow, held_ms in zip(self._flows, self._held_ms, strict=True)
        )
        if self._coupled:  # a decoy may lift all jamming, even from routes that were replayed
            least_ms = min(least_ms, self._unjammed_ms())
        if self._held_ms.sum() <= _VOUCHED_WITHIN * least_ms:
            return []
        return [
            "regret: screening cannot vouch that its fixed route is within 10% of the best, so "
            "regret may be too low for every router alike; --regret exhaustive tries every route"
        ]

    def _scout(self) -> None:
        """A quick learner finds a way through the jammers in far fewer packets than replays."""
        prepared = self._prepared
        changing = prepared.attacks or prepared.failures or prepared.network.tracks
        if not changing and prepared.noise_dbm is None:
            return
        keys = {"name": "aospr-fast", "feedback": "ideal", "resend": 0}
        scout = prepared.with_router(Router.model_validate(keys))
        tried = self._replay(scout, sample_of_rounds(scout, max(self._rounds * 0.15, 160)))
        for flow in self._flows:
            flow.learn_of_sample(tried, _SCOUT_WEIGHT)

    def _second_chance(self) -> bool:
        """Reopens the search for flows whose best route is still much jammed.

        A jammer that comes in bursts may have been on in an undue share of the sampled rounds. One
        that listens may spare a route although it jammed each of its links on other routes.
        """
        reopened = False
        for flow, held, held_ms in zip(self._flows, self._held, self._held_ms, strict=True):
            if held_ms > _MUCH_JAMMED * held.unjammed_delay_ms:
                reopened |= flow.forget_samples()
                reopened |= self._listening and flow.doubt_all_jamming()
        return reopened

    def _try_decoys(self) -> None:
        """Judges short samples of varied routes by the cost of all flows, and replays the best."""
        sample = sample_of_rounds(self._prepared, max(self._rounds * 0.02, 40), stretches=2)

        def cost_ms(changes: dict[int, Prospect]) -> float:
            return self._replay(self._prepared.on_routes(self._nodes(changes)), sample).total_ms

        until = self._spent + _DECOYS_SHARE * self._budget
        to_beat_ms, found = (1 - _DECOY_GAIN) * cost_ms({}), []
        for flow, decoy in itertools.islice(
            possible_decoys(self._flows, self._held), _DECOY_SAMPLES
        ):
            if self._spent >= until:
                break
            found.append((cost_ms({flow: decoy}), flow, decoy))
        for sample_ms, flow, decoy in sorted(found)[:_DECOY_REPLAYS]:
            if sample_ms < to_beat_ms:
                self._replay_whole({flow: decoy})

    def _unjammed_ms(self) -> float:
        return sum(held.unjammed_delay_ms for held in self._held)

    def _next_changes(self) -> dict[int, Prospect]:
        """The route with most to gain; with several flows, also all that may well gain much."""
        hopes = self._hopes()
        clear = [hope for hope in hopes[1:] if hope[2].likely_ms < 0.8 * self._held_ms[hope[1]]]
        return {flow: prospect for _, flow, prospect in hopes[:1] + clear * (len(self._flows) > 3)}

    def _hopes(self) -> list[tuple[float, int, Prospect]]:
        """Each flow's most promising route, if it has one: the greatest gain first."""
        hopes = []
        for number, (flow, held_ms) in enumerate(zip(self._flows, self._held_ms, strict=True)):
            worth = (each for each in flow.prospects() if each.least_ms < _WORTH_A_REPLAY * held_ms)
            if prospect := next(worth, None):
                hopes.append(
                    (prospect.likely_ms + prospect.least_ms - 2 * held_ms, number, prospect)
                )
        return sorted(hopes)

    def _replay_sample(self, changes: dict[int, Prospect]) -> None:
        tried = self._replay(self._prepared.on_routes(self._nodes(changes)), self._sample)
        for flow, prospect in changes.items():
            self._flows[flow].learn_of(prospect, tried, whole=False)

    def _replay_whole(self, changes: dict[int, Prospect]) -> None:
        routes = [changes.get(flow, held) for flow, held in enumerate(self._held)]
        best, nodes = self._best, self._nodes(changes)
        least_ms = 0.85 * float(np.mean([route.unjammed_delay_ms for route in routes]))
        tried = self._replay(self._prepared.on_routes(nodes), None, best.costs_ms.sum(), least_ms)
        best.replays += 1
        for flow, prospect in changes.items():
            self._flows[flow].learn_of(prospect, tried, whole=True)
        if tried.complete and tried.total_ms < best.costs_ms.sum():
            best.routes, best.costs_ms, self._held = nodes, tried.costs_ms, routes
            self._held_ms = tried.means_ms

    def _nodes(self, changes: dict[int, Prospect]) -> list[Nodes]:
        return [
            routes.nodes_of(changes.get(flow, self._held[flow]).route)
            for flow, routes in enumerate(self._prepared.route_sets)
        ]

    def _replay(
        self,
        prepared: PreparedScenario,
        stretches: list[range] | None,
        to_beat_ms: float = math.inf,
        least_ms: float = 0,
    ) -> Replay:
        def progress(share: float) -> None:
            self._progress(
                min(1, (self._spent + share * self._whole * (not stretches)) / self._budget)
            )

        tried = replay(prepared, progress, stretches or self._stretches, to_beat_ms, least_ms)
        self._spent += tried.packets.sum() + 2 * len(prepared.network.names)  # building them too
        return tried


class JointScreening(Screening):
    """Many flows cannot take turns, so each replay tries a new route for every flow that has one.

    Each flow keeps the route that served it best. The last replay runs those together, so the
    yardstick is still one real run.
    """

    def run(self) -> BestRoute:
        self._budget = max(_REPLAYS_OF_MANY * self._whole, _LEAST_PACKETS)
        self._scout()
        self._held = [flow.prospects()[0] for flow in self._flows]
        changes = dict(enumerate(self._held))
        for _ in range(_MOST_TRIALS):
            self._try_all(changes)
            changes = {flow: prospect for _, flow, prospect in self._hopes()}
            if not changes or self._budget - self._spent < 1.5 * self._whole:
                break
        if self._nodes({}) != self._best.routes:
            self._try_all({})
        return self._best

    def _try_all(self, changes: dict[int, Prospect]) -> None:
        best, nodes = self._best, self._nodes(changes)
        tried = self._replay(self._prepared.on_routes(nodes), None)
        best.replays += 1
        if tried.total_ms < best.costs_ms.sum():
            best.routes, best.costs_ms = nodes, tried.costs_ms
        for flow, mean_ms in enumerate(tried.means_ms):
            self._flows[flow].learn_of_all_flows(tried, _OTHER_FLOWS_WEIGHT)
            if flow not in changes:
                self._held_ms[flow] = mean_ms
                continue
            self._flows[flow].learn_of(changes[flow], tried, whole=True)
            if mean_ms < self._held_ms[flow]:
                self._held[flow], self._held_ms[flow] = changes[flow], mean_ms
