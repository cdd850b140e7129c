"""Compiles every library that the cache lacks, and fails if one does not compile."""

import sys
from concurrent.futures import ThreadPoolExecutor

from ns3_aospr.build_cache import built
from ns3_aospr.learning.routes.compiled import RECIPE as LEARNING
from ns3_aospr.scenario.keys.routers import ROUTERS
from ns3_aospr.sim.native.loader import CORE
from ns3_aospr.sim.plugin.mesh.devices import LIBRARY as MESH
from ns3_aospr.sim.routing.builtin.protocol import protocol_named
from ns3_aospr.study.running.isolation import default_jobs


def build_all() -> bool:
    """Whether they all compiled."""
    protocols = (protocol_named(name) for name, kind in ROUTERS.items() if kind.builtin)
    libraries = dict.fromkeys([CORE, MESH, *(protocol.library for protocol in protocols)])
    with ThreadPoolExecutor(default_jobs()) as pool:
        return all(list(pool.map(built, [*(library.recipe for library in libraries), LEARNING])))


if __name__ == "__main__":
    sys.exit(not build_all())
