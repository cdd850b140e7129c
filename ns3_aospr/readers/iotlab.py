"""Reads the places of nodes from a FIT IoT-LAB node list, in JSON."""

import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, suggest
from .text.decoding import ENCODING_ADVICE, UNDECODED, read_text
from .text.documents import number_within, parse_json
from .text.names import in_natural_order, node_name
from .text.once import kept
from .text.sizes import check_nodes

_OTHER_RADIOS = ("cc1101", "sx127", "ble", "none")


class Testbed(NamedTuple):
    """The nodes of one site that can take part."""

    places: dict[str, list[float]]
    """By a name such as m3-6, x, y and z in metres."""
    assumptions: list[str]


class _Node(NamedTuple):
    name: str
    site: str
    fields: dict[str, Any]


def is_iotlab(text: str) -> bool:
    """Whether JSON text is such a list."""
    return '"network_address"' in text.lower()


def iotlab_sites(path: Path) -> list[str]:
    """The file's sites, from the one with most nodes that can take part."""
    usable = Counter(node.site for node in _nodes(path) if not _why_left_out(node))
    return [site for site, _ in usable.most_common()]


def read_iotlab(path: Path, site: str | None = None) -> Testbed:
    """Each site has its own origin, so a file with several needs `site`."""
    nodes = _nodes(path)
    sites = sorted({node.site for node in nodes})
    if site is None and len(sites) > 1:
        raise InputError(f"{path}: set topology.site to one of {', '.join(sites)}")
    if site is not None and site.lower() not in sites:
        raise InputError(f"{path}: no node is at topology.site {site!r}; {suggest(site, sites)}")

    places: dict[str, list[float]] = {}
    left_out: Counter[str] = Counter()
    for node in nodes:
        if site is not None and node.site != site.lower():
            continue
        if why := _why_left_out(node):
            left_out[why] += 1
        elif node.name in places:
            raise InputError(f"{path}: node {node.name!r} is listed twice")
        else:
            given = {"z": 0} | node.fields
            places[node.name] = [
                number_within(given.get(axis), f"{path}: {axis} of {node.name}") for axis in "xyz"
            ]
            check_nodes(len(places), path)
    reasons = ", ".join(f"{count:,} {why}" for why, count in sorted(left_out.items()))
    if not places:
        raise InputError(f"{path}: every node is left out: {reasons}")
    in_order = {name: places[name] for name in in_natural_order(places)}
    return Testbed(in_order, [f"some nodes are left out: {reasons}."] if reasons else [])


@kept
def _nodes(path: Path) -> list[_Node]:
    """From a list of nodes, the API's {"items": [...]}, or a list of sites with their "nodes"."""
    data = parse_json(path, read_text(path))
    data = data.get("items", [data]) if isinstance(data, dict) else data
    entries = []
    for entry in data if isinstance(data, list) else []:
        inner = entry.get("nodes") if isinstance(entry, dict) else None
        entries += inner if isinstance(inner, list) else [entry]
    nodes = []
    for count, entry in enumerate(entries, 1):
        pairs = entry.items() if isinstance(entry, dict) else ()
        fields = {key.strip().lower(): v for key, v in pairs if v is not None and str(v).strip()}
        name, site, *_ = [*node_name(fields.get("network_address", "")).split("."), ""]
        if not name:
            raise InputError(
                f"{path}: entry {count} has no network_address, as a node of FIT IoT-LAB has"
            )
        if UNDECODED in name:
            raise InputError(f"{path}: the node {name!r} {ENCODING_ADVICE}")
        nodes.append(_Node(name, site.lower(), fields))
    if not nodes:
        raise InputError(f"{path}: no nodes are listed")
    return nodes


def _why_left_out(node: _Node) -> str:
    def field(key: str) -> str:
        return unicodedata.normalize("NFKC", str(node.fields.get(key, ""))).strip(". \t\n").lower()

    if field("archi").partition(":")[2].startswith(_OTHER_RADIOS):
        return "without a 2.4 GHz 802.15.4 radio"
    if field("state") not in ("", "alive", "busy"):
        return "whose state is neither Alive nor Busy"
    if field("mobile") in ("1", "true"):
        return "on robots"
    return "" if field("x") or field("y") else "with no place"
