"""Screening for many flows, which are too many to take turns."""

from .screening import MOST_TRIALS, Changes, Screening

_REPLAYS = 7  # whole ones in the budget, however many the flows
_ROOM_TO_GO_ON = 1.5  # whole replays: the next, and part of the last
_OTHER_FLOWS_WEIGHT = 0.3  # they meet a link at other times


class JointScreening(Screening):
    """Each replay tries a new route for every flow that has one.

    Each flow keeps the route that served it best. The last replay runs those together, so the
    answer is still one real run.
    """

    def _budget(self, whole: int, least_packets: int) -> int:
        return max(_REPLAYS * whole, least_packets)

    def _search(self) -> None:
        changes = dict(enumerate(self._held))
        for _ in range(MOST_TRIALS):
            self._try_all(changes)
            changes = {hope.flow: hope.prospect for hope in self._hopes()}
            if not changes or self._replayer.room < _ROOM_TO_GO_ON:
                break
        if self._nodes({}) != self._best.routes:
            self._try_all({})

    def _try_all(self, changes: Changes) -> None:
        tried = self._replayer.all_rounds(self._on_routes(changes))
        self._keep_if_best(changes, tried)
        for flow, mean_ms in enumerate(tried.means_ms):
            self._flows[flow].learn_of_all_flows(tried, _OTHER_FLOWS_WEIGHT)
            if flow not in changes:
                self._held_ms[flow] = mean_ms
                continue
            self._flows[flow].learn_of(changes[flow], tried, whole=True)
            if mean_ms < self._held_ms[flow]:
                self._held[flow], self._held_ms[flow] = changes[flow], mean_ms
