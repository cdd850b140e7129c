"""Decoys: routes of one flow that draw a listening jammer away from the other flows."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ...learning.routes.dag import Route
from ...scenario.prepared import PreparedScenario
from .candidates import Candidates
from .prospect import Prospect
from .replay import SampleSize
from .replayer import Replayer

_STILL_NEW = 0.3  # a link counts for this much less with each route that has used it
_SAMPLE = SampleSize(share=0.02, least_rounds=40, stretches=2)  # short, as a decoy's gain is large
_BUDGET_SHARE = 0.3  # that the samples may add to the search's budget
_MOST_SAMPLES, _MOST_REPLAYS = 32, 2
_LEAST_GAIN = 0.05  # in a sample, that earns a whole replay


def promising_decoys(
    prepared: PreparedScenario,
    replayer: Replayer,
    flows: Sequence[Candidates],
    held: Sequence[Prospect],
    on_routes: Callable[[dict[int, Prospect]], PreparedScenario],
) -> list[tuple[int, Prospect]]:
    """The flows and routes worth a whole replay, judged in short samples by all flows' cost."""
    sample = _SAMPLE.of(prepared, replayer.whole // len(flows))
    until = replayer.spent + _BUDGET_SHARE * replayer.budget
    to_beat_ms = (1 - _LEAST_GAIN) * replayer.sample(on_routes({}), sample).total_ms
    found = []
    for flow, decoy in itertools.islice(_possible_decoys(flows, held), _MOST_SAMPLES):
        if replayer.spent >= until:
            break
        cost_ms = replayer.sample(on_routes({flow: decoy}), sample).total_ms
        if cost_ms < to_beat_ms:
            found.append((cost_ms, flow, decoy))
    return [(flow, decoy) for _, flow, decoy in sorted(found)[:_MOST_REPLAYS]]


def _possible_decoys(
    flows: Sequence[Candidates], held: Sequence[Prospect]
) -> Iterator[tuple[int, Prospect]]:
    """The flows take turns. No link's cost tells of a decoy, so the routes vary all they can."""
    varied = [_varied(flow.prospects(), own.route) for flow, own in zip(flows, held, strict=True)]
    for turn in itertools.zip_longest(*varied):
        yield from ((flow, prospect) for flow, prospect in enumerate(turn) if prospect)


def _varied(prospects: list[Prospect], held: Route) -> Iterator[Prospect]:
    uses, left = Counter(held), list(prospects)
    while left:
        prospect = max(left, key=lambda each: sum(_STILL_NEW ** uses[link] for link in each.route))
        left.remove(prospect)
        uses.update(prospect.route)
        yield prospect
