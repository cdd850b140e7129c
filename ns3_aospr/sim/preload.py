"""Loads all that some runs need, once, so that each forked run starts at once."""

import os
from collections.abc import Iterable

from ..scenario.files.explain import validate
from ..scenario.keys.routers import kind_of
from ..scenario.prepared import PreparedScenario, prepare
from .native import events, loader
from .routing.builtin.protocol import protocol_named
from .simulation import simulate

_warmed_up: set[str] = set()


def preload(scenarios: Iterable[PreparedScenario], warm_up: bool = True) -> None:
    """Builds and loads the scenarios' libraries.

    cppyy takes a few milliseconds over the first call of each function. With `warm_up`, a packet
    between two nodes makes those calls here, and not in every fork. A user's own simulation is
    left alone, and so is a log that NS_LOG asks for.
    """
    routers = [prepared.scenario.router for prepared in scenarios]
    builtins = {router.name for router in routers if kind_of(router).builtin}
    loader.load(*(protocol_named(name).library for name in sorted(builtins)))
    loader.native()
    if warm_up and not loader.is_shared() and "NS_LOG" not in os.environ:
        for name in sorted({"etx", *builtins} - _warmed_up):
            tiny = {
                "rounds": 1,
                "topology": {"kind": "grid", "rows": 1, "columns": 2, "spacing_m": 10},
                "router": {"name": name, "warmup_s": 1},
                "jammers": [{"kind": "reactive", "node": 0}],
            }
            simulate(prepare(validate(tiny)))
            events.reset(1)
            _warmed_up.add(name)
