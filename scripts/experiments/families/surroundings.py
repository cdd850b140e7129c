"""The regimes in which the surroundings are hard: movement, measured links, Wi-Fi and hopping."""

from collections.abc import Callable

import networkx as nx

from ns3_aospr.learning.routes.orientation import least_etx
from ns3_aospr.network import phy
from ns3_aospr.network.topologies import build_network
from ns3_aospr.scenario.files.loading import load_scenario

from .ground import Ground, Keys, Setting, between, one, require

_CHANNELS = range(phy.FIRST_CHANNEL, phy.LAST_CHANNEL + 1)
_MEASURED_KEYS = ("chip", "survey_frames")  # a trace has its own shadowing and fades


def _walking(setting: Setting) -> Keys:
    """Every node walks or runs, and there is no jammer."""
    ground = Ground(setting, rows=(4, 5), columns=(6, 8), spacing_m=(52, 66), kinds=("random",))
    return ground.keys | {"mobility": {"speed_mps": [1, between(setting.rng, 2, 6)]}}


def _trace(setting: Setting) -> Keys:
    """A flow of three hops or more on one channel of the testbed, with a jammer at a relay."""
    rng = setting.rng
    topology = {"kind": "k7", "file": str(setting.trace), "channel": int(one(rng, *_CHANNELS))}
    topology |= {"start_h": between(rng, 0, 30), "speedup": 200}
    radio = {key: setting.radio[key] for key in _MEASURED_KEYS if key in setting.radio}
    keys: Keys = {"topology": topology, "radio": radio}
    loaded = load_scenario(keys)
    network = build_network(loaded.topology, loaded.radio, loaded.payload_bytes)
    graph, names = network.graph, network.names
    ends = rng.permutation(sorted(max(nx.connected_components(graph), key=len)))[:2].tolist()
    best = least_etx(graph, *ends)
    require(len(best) >= 4)
    jammed = one(rng, *best[1:-1])
    require(nx.has_path(nx.restricted_view(graph, [jammed], []), *ends))
    jammer = {"kind": "random", "node": names[jammed], "power_dbm": between(rng, -36, -28)}
    flow = {"source": names[ends[0]], "destination": names[ends[1]]}
    return keys | {"flows": [flow], "jammers": [jammer]}


def _access_points(ground: Ground, count: int) -> list[Keys]:
    rng, low, high = ground.rng, ground.places.min(axis=0), ground.places.max(axis=0)
    return [
        {
            "kind": "wifi",
            "position": rng.uniform(low, high).round(1).tolist(),
            "power_dbm": between(rng, 5, 15),
            "load": between(rng, 0.1, 0.4),
        }
        for _ in range(count)
    ]


def _wifi(setting: Setting) -> Keys:
    """One or two access points stand anywhere in the field, on the network's channel."""
    ground = Ground(setting, rows=(3, 5), columns=(5, 7))
    return ground.keys | {"jammers": _access_points(ground, one(setting.rng, 1, 2))}


def _hopping(setting: Setting) -> Keys:
    """The network hops over 16 channels, beside Wi-Fi and a jammer on 4 to 12 of them."""
    rng, ground = setting.rng, Ground(setting, rows=(4, 5), columns=(5, 7))
    channels = sorted(rng.permutation(_CHANNELS)[: rng.integers(4, 13)].tolist())
    jammer = ground.oblivious(
        ground.beside(*ground.some_relays(1)), between(rng, -5, 8), "constant"
    )
    return ground.keys | {
        "hopping": {"channels": "all", "dwell_ms": one(rng, 20, 50, 100)},
        "jammers": [jammer | {"channels": channels}, *_access_points(ground, 1)],
    }


DRAWS: dict[str, Callable[[Setting], Keys]] = {
    "walking": _walking,
    "trace": _trace,
    "wifi": _wifi,
    "hopping": _hopping,
}
