"""A site of FIT IoT-LAB."""

from pathlib import Path
from typing import Any, Literal

from ...readers.iotlab import iotlab_sites, is_iotlab, read_iotlab
from ...readers.text.documents import is_json
from ..network import Network
from ..placed import from_places
from ..radio import Radio
from .kind import Topology


class IotLab(Topology):
    """The places of one site's nodes, from a FIT IoT-LAB node list in JSON."""

    kind: Literal["iotlab"]
    file: str
    site: str | None = None

    def build(self, radio: Radio, size: int) -> Network:
        places, assumptions = read_iotlab(Path(self.file), self.site)
        return from_places(places, assumptions, radio, size)

    @classmethod
    def recognises(cls, text: str) -> bool:
        return is_json(text) and is_iotlab(text)

    @classmethod
    def starting_keys(cls, path: Path, notes: list[str]) -> dict[str, Any]:
        sites = iotlab_sites(path)
        if len(sites) > 1:
            notes.append(f"{path}: {sites[0]} is taken; it also has {', '.join(sites[1:])}.")
        return {"site": sites[0]} if sites else {}


TOPOLOGY = IotLab
