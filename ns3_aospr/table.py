"""What the tables of a scenario are made of."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from jammers.keys import Point as Point

from .limits import MAX_NODES, MAX_PACKETS

Node = int | str
Metres = Annotated[float, Field(gt=0, le=1e6)]
Count = Annotated[int, Field(ge=1, le=MAX_NODES)]
Rounds = Annotated[int, Field(ge=1, le=MAX_PACKETS)]
Seed = Annotated[int, Field(ge=0, lt=2**62)]
Seconds = Annotated[float, Field(ge=0, le=1e9)]
Dbm = Annotated[float, Field(ge=-100, le=60)]


class Table(BaseModel):
    """A table of a scenario: no unknown keys, and no value of the wrong type."""

    model_config = ConfigDict(
        extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True
    )
