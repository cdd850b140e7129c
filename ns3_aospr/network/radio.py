"""The keys of [radio]. `phy.py` has what follows from them in closed form."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..table import Dbm, Metres, Table

DISTANCE_KEYS = ("fading_m", "path_loss_exponent", "reference_distance_m", "reference_loss_db")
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
    channel_model: Literal["fast", "stock"] = "fast"

    @model_validator(mode="after")
    def _nakagami(self) -> Self:
        if 0 < self.fading_m < _LEAST_FADING_M:
            raise ValueError(
                f"fading_m is {self.fading_m:g}, but must be 0 or at least {_LEAST_FADING_M}"
            )
        return self
