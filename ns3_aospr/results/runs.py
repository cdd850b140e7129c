"""The runs of a study, and the folder of each."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .folders import slug


@dataclass(frozen=True)
class RunKey:
    """Where a run stands in its study."""

    point: tuple[tuple[str, str], ...]
    """Each varied key, with its value as on a command line."""
    label: str
    seed: int

    @property
    def folder(self) -> Path:
        """Within the study's folder."""
        point = [slug(f"{key}={value}") for key, value in self.point]
        return Path("runs", *point, slug(self.label), f"seed-{self.seed}")


def runs_of(manifest: Mapping[str, Any]) -> list[RunKey]:
    """A study's runs, in the order of its tables."""
    vary = manifest["vary"]
    return [
        RunKey(tuple(zip(vary, values, strict=True)), label, seed)
        for values in itertools.product(*vary.values())
        for label in manifest["routers"]
        for seed in manifest["seeds"]
    ]
