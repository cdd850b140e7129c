"""Which code and which inputs made a result."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import jammers

from ..scenario.plugins import name_of
from ..scenario.prepared import PreparedScenario
from ..version import VERSION
from .class_digest import class_digest

_FOLDERS_THAT_DECIDE = (
    "gym",
    "learning",
    "network",
    "protocols",
    "readers",
    "results",
    "scenario",
    "sim",
    "study",
)


@cache
def code_hash() -> str:
    """A digest of the code that can change a result, which a version number may not show."""
    package = Path(__file__).parents[1]
    folders = [package / name for name in _FOLDERS_THAT_DECIDE]
    digest = hashlib.sha256()
    for folder in (*folders, Path(jammers.__file__).parent):
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.h"), *folder.rglob("*.cc")]):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def software() -> dict[str, str]:
    """The versions of all that takes part in a run."""
    libraries = {name: metadata.version(name) for name in ("ns3", "cppyy", "numpy", "networkx")}
    python = platform.python_version()
    return {"ns3-aospr": VERSION, "code": code_hash(), "python": python, **libraries}


def inputs(prepared: PreparedScenario) -> dict[str, str]:
    """The SHA-256 of each data file, and a digest of each class of the user's."""
    hashes = dict(prepared.file_hashes)
    for own in filter(None, (prepared.own_learner, *(attack.own for attack in prepared.attacks))):
        hashes[name_of(own)] = class_digest(own)
    return hashes


def versions(prepared: PreparedScenario) -> dict[str, Any]:
    """The content of versions.json."""
    own = {str(i): name_of(attack.own) for i, attack in enumerate(prepared.attacks) if attack.own}
    return {**software(), "inputs": inputs(prepared), **({"jammer_classes": own} if own else {})}
