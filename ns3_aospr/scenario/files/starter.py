"""Makes a scenario that runs from a user's data file, for `aospr init FILE`."""

from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import tomli_w

from ...errors import InputError
from ...network import phy
from ...network.movement import within
from ...network.network import Network
from ...network.topologies import TOPOLOGIES, build_network
from ...readers.text.once import reading_once
from ..checks.lengths import in_seconds, lengths_of, rounds_within
from ..keys import schema
from ..noise import place_noise
from ..prepared import PreparedScenario, prepare
from .formats import recognise
from .loading import load_scenario
from .starter_noise import NOISY_GRID, NOISY_RADIO, noise_table
from .starter_radio import POWERS_DBM, real_radios

_DEFAULTS = schema.Scenario.model_fields
_PAYLOAD_BYTES = _DEFAULTS["payload_bytes"].default
_RUN_S = _DEFAULTS["rounds"].default * _DEFAULTS["slot_ms"].default / 1000
_MOST_HOPS = 6  # learners try routes twice as long, and those must meet the default deadline
_RAISES_DB = (3, 6, 9, 12)

Keys = dict[str, Any]


class Starter(NamedTuple):
    """A scenario for a file."""

    text: str
    prepared: PreparedScenario
    """Its warnings include what was decided for the user."""


@reading_once()
def starter_for(path: Path) -> Starter:
    """The text names the file as `path` does, so it belongs in the working folder."""
    kind, doubt = recognise(path)
    notes = [f"{path}: {doubt}"] if doubt else []
    if kind == "noise":
        topology: Keys = NOISY_GRID
        radios, more = [NOISY_RADIO], {"noise": noise_table(path, notes)}
    else:
        topology, more = _topology(path, kind, notes), {}
        radios = _radios(topology)
    radio, network = _first_with_relays(path, topology, radios)
    if kind != "noise" and not network.changes:
        radio, network = _with_fewer_hops(topology, radio, network)
        notes.append(
            f"{path}: it gives only places, so the links are those of an {radio['chip']} at a "
            "site like IoT-LAB's, with shadowing and slow fades. [radio] has their keys."
        )
    route = _far_route(network.graph)
    if apart := len(network.names) - len(nx.node_connected_component(network.graph, route[0])):
        notes.append(f"{path}: {apart:,} of the nodes have no route to the flow's ends.")
    if len(route) == 2 and kind != "noise":
        notes.append(f"{path}: the flow's ends are neighbours, since no two nodes need a relay.")

    ids = [_as_id(network.names[node]) for node in route]
    flow = {"source": ids[0], "destination": ids[-1]}
    tables = {"topology": topology, **more, **({"radio": radio} if radio else {})}
    scenario = load_scenario({"name": path.name[:200], **tables, "flows": [flow]})
    rounds, why = _rounds(scenario, network)
    prepared = prepare(load_scenario(scenario, {"rounds": rounds}))
    text = _text(f"{why}rounds = {rounds}", tables, flow, ids[len(ids) // 2])
    return Starter(text, prepared.with_warnings(notes))


def _rounds(scenario: schema.Scenario, network: Network) -> tuple[int, str]:
    """The default, or fewer if the file ends sooner; and a comment on the file's length."""
    noise_dbm = place_noise(scenario.noise, network, scenario.radio.part.noise_dbm).excess_dbm
    seconds = min((own.seconds for own in lengths_of(scenario, network, noise_dbm)), default=0)
    if not seconds:
        return scenario.rounds, ""
    fitting = rounds_within(seconds, scenario.slot_ms)
    comment = f"# The file lasts {in_seconds(seconds)}, which is {fitting:,} rounds.\n"
    return min(scenario.rounds, fitting), comment


def _topology(path: Path, kind: str, notes: list[str]) -> Keys:
    """The [topology], with a choice wherever the file needs one."""
    return {"kind": kind, "file": path.as_posix()} | TOPOLOGIES[kind].starting_keys(path, notes)


def _radios(topology: Keys) -> list[Keys]:
    """The settings of [radio] to try, from the best."""
    if TOPOLOGIES[topology["kind"]].measured:
        return [{}, {"min_link_quality": 0.1}, {"min_link_quality": 0.01}]
    network = _network(topology, {"tx_power_dbm": POWERS_DBM.item(0)})
    assert network.positions is not None
    tracks = within(network.tracks, _RUN_S)
    return real_radios(network.positions, tracks, phy.frame_bytes(_PAYLOAD_BYTES))


def _network(topology: Keys, radio: Keys) -> Network:
    scenario = load_scenario({"topology": topology, "radio": radio})
    return build_network(scenario.topology, scenario.radio, scenario.payload_bytes)


def _first_with_relays(path: Path, topology: Keys, radios: list[Keys]) -> tuple[Keys, Network]:
    """The first radio under which some route has a relay, or else the first with any link."""
    direct, errors = [], []
    for radio in radios:
        try:
            network = _network(topology, radio)
        except InputError as error:
            errors.append(error)
            continue
        route = _far_route(network.graph)
        if len(route) > 2:
            return radio, network
        if len(route) == 2:
            direct.append((radio, network))
    if direct:
        return direct[0]
    raise errors[0] if errors else InputError(f"{path}: no two nodes have a link both ways")


def _with_fewer_hops(topology: Keys, radio: Keys, network: Network) -> tuple[Keys, Network]:
    """Raises the power in a few steps, until one flow can cross the whole network."""
    least_dbm = radio["tx_power_dbm"]
    for raise_db in _RAISES_DB:
        if len(_far_route(network.graph, _MOST_HOPS + 1)) - 1 <= _MOST_HOPS:
            break
        stronger = radio | {"tx_power_dbm": least_dbm + raise_db}
        try:
            radio, network = stronger, _network(topology, stronger)
        except InputError:  # past the greatest power, or too many links
            break
    return radio, network


def _far_route(graph: nx.Graph, most_hops: int = _MOST_HOPS) -> list[int]:
    """A shortest route across the largest connected part, from a node at its edge."""
    part = max(nx.connected_components(graph), key=len)
    hops = nx.single_source_shortest_path_length(graph, min(part))
    edge = max(hops, key=lambda node: (hops[node], node))
    routes = nx.single_source_shortest_path(graph, edge, most_hops)
    route = max(routes.values(), key=lambda nodes: (len(nodes), -nodes[-1]))
    return min(route, route[::-1])


def _as_id(name: str) -> int | str:
    return int(name) if name.isdecimal() and len(name) < 10 and str(int(name)) == name else name


def _text(rounds: str, tables: dict[str, Keys], flow: Keys, relay: int | str) -> str:
    def lines(keys: Keys) -> str:
        return "".join(
            f"{key} = {value}\n" if isinstance(value, list) else tomli_w.dumps({key: value})
            for key, value in keys.items()
        )

    why = (
        "# A real chip, at a site with shadowing and slow fades; site_seed = 2 is another site.\n"
        "# The power joins the nodes, and routes need relays. A higher one makes fewer hops.\n"
    )
    if "noise" in tables:
        why = "# Strong enough to be heard over recorded Wi-Fi.\n"
    elif TOPOLOGIES[tables["topology"]["kind"]].measured:
        why = "# Below the default, at which the file has too few links.\n"
    body = "".join(
        f"\n[{name}]\n{why if name == 'radio' else ''}{lines(keys)}"
        for name, keys in tables.items()
    )
    return (
        "# Check this file with `aospr check FILE`; run it with `aospr run FILE` or "
        "`aospr compare FILE`.\n"
        "# Every other key has its default. `aospr init` writes a file that shows more of them.\n"
        f"{rounds}\n{body}\n"
        '[[flows]]\n# Two nodes that are far apart. source = "all" collects from every node.\n'
        f"{lines(flow)}\n"
        "# A jammer half-way along a shortest route:\n"
        f'# [[jammers]]\n# kind = "constant"\n# {lines({"node": relay})}'
        f"# power_dbm = {min(-30, tables.get('radio', {}).get('tx_power_dbm', 0))}\n"
    )
