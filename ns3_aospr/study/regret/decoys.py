"""Decoys: routes of one flow that draw a listening jammer away from the other flows."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from ...learning.routes.dag import Route
from .candidates import Candidates, Prospect

_STILL_NEW = 0.3  # a link counts for this much less with each route that has used it


def possible_decoys(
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
