"""The keys of [radio]. `phy.py` has what follows from them in closed form."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..table import Dbm, Metres, Seed, Table
from .channels import Channel
from .chips import CHIPS, Chip, ChipName

DISTANCE_KEYS = (
    "fading_m",
    "path_loss_exponent",
    "reference_distance_m",
    "reference_loss_db",
    "shadowing_db",
    "coherence_ms",
)
"""Those that have no effect where a file gives the links."""
_LEAST_FADING_M = 0.5  # Nakagami's distribution is defined from here up


class Radio(Table):
    """The PHY and the channel. The defaults of the loss model are ns-3's."""

    tx_power_dbm: Dbm = 0
    fading_m: Annotated[float, Field(ge=0, le=100)] = 3
    path_loss_exponent: Annotated[float, Field(ge=1, le=10)] = 3
    reference_distance_m: Metres = 1
    reference_loss_db: Annotated[float, Field(ge=0, le=200)] = 46.6777
    cca_threshold_dbm: Annotated[float, Field(ge=-105, le=0)] = -96.58
    min_link_quality: Annotated[float, Field(ge=0.01, le=0.999)] = 0.5
    channel: Channel = 11
    channel_model: Literal["fast", "stock"] = "fast"
    chip: ChipName = "ideal"
    shadowing_db: Annotated[float, Field(ge=0, le=20)] = 0
    site_seed: Seed = 1
    coherence_ms: Annotated[float, Field(ge=0, le=1e9)] = 0
    survey_frames: Annotated[int, Field(ge=0, le=1_000_000)] = 0

    @property
    def part(self) -> Chip:
        """The figures of `chip`."""
        return CHIPS[self.chip]

    @property
    def channels(self) -> tuple[int, ...]:
        """Those that the network uses."""
        return (self.channel,)

    @model_validator(mode="before")
    @classmethod
    def _chips_threshold(cls, keys: Any) -> Any:
        for name, chip in CHIPS.items():
            if name != "ideal" and isinstance(keys, dict) and keys.get("chip") == name:
                return {"cca_threshold_dbm": chip.cca_threshold_dbm} | keys
        return keys

    @model_validator(mode="after")
    def _nakagami(self) -> Self:
        if 0 < self.fading_m < _LEAST_FADING_M:
            raise ValueError(
                f"fading_m is {self.fading_m:g}, but must be 0 or at least {_LEAST_FADING_M}"
            )
        return self


class HoppingRadio(Radio):
    """[radio] with the channels of [hopping], for whatever works out the links."""

    hops_over: tuple[int, ...]

    @property
    def channels(self) -> tuple[int, ...]:
        return self.hops_over
