"""Loads ns-3 and compiles our C++ once, so that forked runs start at once."""

from collections.abc import Iterable

from ..scenario.explain import validate
from ..scenario.prepared import PreparedScenario, prepare
from ..scenario.routers import kind_of
from . import loader
from .simulation import simulate

LONG_HAUL_ROUNDS = 10_000

_rehearsed: set[tuple[str, bool]] = set()


def rehearse(scenarios: Iterable[PreparedScenario], long_haul: bool) -> None:
    """cling compiles a function at its first call, so this runs a packet between two nodes.

    Only a `long_haul` repays optimising it. A user's own simulation is left alone.
    """
    loader.optimise(long_haul)
    loader.native("site.h")
    if loader.is_shared():
        return
    for prepared in scenarios:
        router = prepared.scenario.router
        name, jammed = router.name if kind_of(router).builtin else "etx", bool(prepared.attacks)
        if (name, jammed) not in _rehearsed:
            _rehearsed.add((name, jammed))
            tiny = {
                "rounds": 1,
                "topology": {"kind": "grid", "rows": 1, "columns": 2, "spacing_m": 10},
                "router": {"name": name, "warmup_s": 1},
                "jammers": [{"kind": "constant", "position": [0, 1000]}] * jammed,
            }
            simulate(prepare(validate(tiny)))
            loader.reset(1)
