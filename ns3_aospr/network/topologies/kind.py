"""What a kind of topology declares."""

from abc import abstractmethod
from pathlib import Path
from typing import Any, ClassVar

from ...table import Table
from ..network import Network
from ..radio import Radio


class Topology(Table):
    """The keys of one kind of [topology], and the network that they make.

    A kind that reads a file has the key `file`. That path is then taken from the scenario's
    folder, and the file's digest is stored with the results.
    """

    kind: str
    measured: ClassVar[bool] = False
    """Whether it gives the links themselves, so that distance and fading play no part."""

    @abstractmethod
    def build(self, radio: Radio, size: int) -> Network:
        """The nodes, and the links for data frames of `size` bytes. Raises InputError."""

    @classmethod
    def recognises(cls, text: str) -> bool:
        """For `aospr init`: whether a file's text has the marks of this kind's format."""
        return False

    @classmethod
    def starting_keys(cls, path: Path, notes: list[str]) -> dict[str, Any]:
        """For `aospr init`: the keys that this file needs. Each choice made goes into `notes`."""
        return {}
