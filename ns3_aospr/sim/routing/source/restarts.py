"""What a crash does to a source: it sends nothing while it is down, and forgets all it learned."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from ....learning.learner import Learner
from ...native import events
from ...radio.radios import Radios
from .agent import Agent
from .messages import Flow


class SourceCrashes:
    """`renew(flow)` gives a new learner for the flow with that number."""

    def __init__(self, radios: Radios, agent: Agent, renew: Callable[[int], Learner]) -> None:
        self.down: set[int] = set()
        """The flows whose source is down now."""
        self._agent = agent
        self._renew = renew
        flows = defaultdict(list)
        for flow in agent.flows:
            flows[flow.learner.routes.source].append(flow.number)
        for kind, node, start_s, stop_s, *_ in radios.failures:
            for number in flows[node] if kind == "crash" else ():
                for action, at_s in ((self._crash, start_s), (self._restart, stop_s)):
                    if at_s < math.inf:
                        at_ms = radios.origin_ms + 1000 * at_s
                        events.repeat(partial(action, number), at_ms, 0, range(1))

    def _crash(self, number: int, _: int) -> None:
        self.down.add(number)

    def _restart(self, number: int, _: int) -> None:
        """Reports that are still awaited go to the old flow, and so teach the new one nothing."""
        self.down.discard(number)
        flows = self._agent.flows
        flows[number] = Flow(number, self._renew(number), flows[number].round)
