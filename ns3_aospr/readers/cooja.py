"""Reads the motes and the radio medium of a Cooja simulation, a `.csc` file.

The file also holds build commands and scripts. They are never run.
"""

from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from ..errors import InputError
from ..limits import MAX_NUMBER
from .cooja_plugins import java_class, plugins_left_out
from .text.decoding import read_text
from .text.documents import number_within, safe_xml
from .text.sizes import check_nodes

DISK_MEDIA = ("UDGM", "UDGMConstantLoss")
_RANGE_M, _INTERFERENCE_M = 50, 100  # what Cooja takes where a file gives none


class Disks(NamedTuple):
    """The settings of a unit-disk medium."""

    range_m: float
    interference_m: float
    tx_ratio: float
    rx_ratio: float


class Simulation(NamedTuple):
    """What a file says of the network."""

    places: dict[str, list[float]]
    """By a mote's id, its x, y and z in metres."""
    medium: str
    """The name of its class, without the package."""
    disks: Disks | None
    """If the medium is one of DISK_MEDIA."""
    assumptions: list[str]


def is_cooja(text: str) -> bool:
    """Whether the text is such a file's."""
    return "<simconf" in text


def read_cooja(path: Path) -> Simulation:
    """Either layout: motes beside their types, or inside them as in newer files."""
    try:
        root = fromstring(safe_xml(path, read_text(path)))
    except ParseError as error:
        raise InputError(f"{path}: not a valid Cooja file: {error}") from None
    if (simulation := root.find("simulation")) is None:
        raise InputError(f"{path}: not a Cooja file, which has <simulation> inside <simconf>")

    types = simulation.findall("motetype")
    by_name = {kind.findtext("identifier", "").strip(): java_class(kind) for kind in types}
    by_name.pop("", None)
    motes = [(mote, java_class(kind)) for kind in types for mote in kind.findall("mote")]
    for mote in simulation.findall("mote"):
        motes.append((mote, by_name.get(mote.findtext("motetype_identifier", "").strip(), "")))
    places: dict[str, list[float]] = {}
    for count, (mote, kind) in enumerate(motes, 1):
        if kind != "DisturberMoteType":
            name, place = _mote(path, mote, count)
            if name in places:
                raise InputError(f"{path}: two motes have the id {name}")
            places[name] = place
            check_nodes(len(places), path)
    if not places:
        raise InputError(f"{path}: the simulation has no motes")

    assumptions = []
    if disturbers := len(motes) - len(places):
        assumptions.append(f"disturber motes are left out ({disturbers}); add [[jammers]] instead.")
    assumptions += plugins_left_out(path, root)
    medium = simulation.find("radiomedium")
    name = "" if medium is None else java_class(medium)
    disks = _disks(path, medium) if medium is not None and name in DISK_MEDIA else None
    in_order = {mote_id: places[mote_id] for mote_id in sorted(places, key=int)}
    return Simulation(in_order, name or "missing", disks, assumptions)


def _mote(path: Path, mote: Element, count: int) -> tuple[str, list[float]]:
    given: dict[str, str | None] = {}
    for interface in mote.findall("interface_config"):
        if java_class(interface).endswith(("Position", "ID")):
            for child in interface:
                given |= child.attrib if child.tag == "pos" else {child.tag: child.text or ""}
    mote_id = number_within(given.get("id"), f"{path}: the id of mote number {count} in the file")
    if not mote_id.is_integer():
        raise InputError(f"{path}: the mote id {mote_id:g} is not a whole number")
    name = str(int(mote_id))
    given.setdefault("z", "0")
    return name, [number_within(given.get(a), f"{path}: {a} of mote {name}") for a in "xyz"]


def _disks(path: Path, medium: Element) -> Disks:
    def setting(tag: str, coojas_default: float, most: float) -> float:
        return number_within(medium.findtext(tag, coojas_default), f"{path}: <{tag}>", 0, most)

    return Disks(
        setting("transmitting_range", _RANGE_M, MAX_NUMBER),
        setting("interference_range", _INTERFERENCE_M, MAX_NUMBER),
        setting("success_ratio_tx", setting("success_ratio", 1, 1), 1),
        setting("success_ratio_rx", 1, 1),
    )
