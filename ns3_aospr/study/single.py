"""One run, with the search for its best fixed route beside it."""

from functools import partial
from typing import TYPE_CHECKING, Any

from ..scenario.prepared import PreparedScenario
from ..sim.preload import preload
from ..sim.simulation import Progress, simulate
from .regret.search import find_best_route
from .request import Request
from .running.isolation import Task, default_jobs, run_isolated
from .running.process import FORKING, Failure

if TYPE_CHECKING:
    from ..results.result import Result


def run_one(
    request: Request, label: str, prepared: PreparedScenario, progress: Progress
) -> "Result":
    """Raises what the run raised; RunError if ns-3 aborted or hung."""
    tasks: dict[str, Task] = {"run": partial(simulate, prepared, pcap=request.pcap)}
    replayed = request.prepare_replays()
    if request.regret != "none":
        tasks["best"] = partial(find_best_route, replayed, request.regret)
    with FORKING:
        preload([prepared])
    shares = dict.fromkeys(tasks, 0.0)

    def watch(key: str, share: float) -> None:
        shares[key] = share
        progress(sum(shares.values()) / len(shares))

    ended: dict[str, Any] = {}
    for key, value in run_isolated(tasks.items(), default_jobs(), request.timeout_s, watch):
        if isinstance(value, Failure):
            value.reraise()
        ended[key] = value
        watch(key, 1)

    # pandas is slow to import, and the first packet need not wait.
    from ..results.result import build_result

    return build_result(prepared, label, ended["run"], ended.get("best"))
