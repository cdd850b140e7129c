"""Runs tasks on a Dask cluster. Tasks and results travel whole: no file system is shared."""

import inspect
import itertools
import pickle
from collections.abc import Iterable, Iterator
from typing import Any

from ...errors import InputError, RunError
from ...results.provenance import code_hash
from ...scenario.plugins import Plugins
from ...scenario.prepared import PreparedScenario
from ...sim.preload import preload
from .isolation import Task, run_isolated
from .process import FORKING, Failure

_CONNECT_S = 10
_LEAST_IN_FLIGHT = 16


def run_on_cluster(
    tasks: Iterable[tuple[Any, Task, PreparedScenario]],
    address: str,
    timeout_s: float,
    plugins: Plugins,
) -> Iterator[tuple[Any, Any]]:
    """Yields (key, result or Failure) as the tasks end. Dask redoes those of a lost worker."""
    try:
        import cloudpickle
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs the extra "cluster": pip install ".[cluster]"'
        ) from None
    for own in (*plugins.learners.values(), *plugins.jammers.values()):
        if module := inspect.getmodule(own):  # the workers do not have the user's file
            cloudpickle.register_pickle_by_value(module)
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}") from None

    waiting = iter(tasks)
    keys: dict[Any, Any] = {}
    with client:
        ended = distributed.as_completed(loop=client.loop)

        def fill() -> None:
            room = max(_LEAST_IN_FLIGHT, 2 * sum(client.nthreads().values())) - len(keys)
            for key, task, prepared in itertools.islice(waiting, max(0, room)):
                try:
                    parcel = cloudpickle.dumps((task, prepared))
                except (TypeError, pickle.PicklingError) as error:
                    raise InputError(
                        f"{prepared.scenario.router.name}, or a jammer of yours, cannot be sent to "
                        f"the cluster: {error}"
                    ) from None
                future = client.submit(_work, parcel, code_hash(), timeout_s, pure=False)
                keys[future] = key
                ended.add(future)

        fill()
        for future in ended:
            try:
                result = future.result()
            except Exception as error:
                if client.status != "running":
                    raise RunError(f"lost the Dask scheduler at {address}") from None
                result = Failure(f"on the cluster: {type(error).__name__}: {error}")
            key = keys.pop(future)
            fill()
            yield key, result


def _work(parcel: bytes, expected_code: str, timeout_s: float) -> Any:
    if code_hash() != expected_code:
        return Failure("the worker has another version of ns3-aospr than this machine")
    task, prepared = pickle.loads(parcel)
    with FORKING:
        preload([prepared])
    return next(run_isolated([(None, task)], 1, timeout_s, lambda key, share: None))[1]
