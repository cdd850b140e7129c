"""The keys of a scenario, with their defaults and ranges.

docs/reference/scenarios.md explains them.

The keys of [router] and [[jammers]] follow from the declarations in `routers` and `jammers`.
Those of [topology], [radio], [hopping] and [mobility] are in network/, beside their code.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...limits import MAX_FLOWS, MAX_PACKETS, MAX_RUN_MS
from ...network.channels import Hopping, listed
from ...network.movement import Mobility
from ...network.radio import HoppingRadio, Radio
from ...network.topologies import AnyTopology
from ...network.topologies.grid import Grid
from ...table import Node, Rounds, Seconds, Seed, Table
from ...version import FORMAT_VERSION
from .jammers import AnyJammerTable
from .routers import Router

Milliamps = Annotated[float, Field(ge=0, le=1e6)]


class Mac(Table):
    """Unslotted CSMA/CA, with the standard's defaults and ranges."""

    max_retries: Annotated[int, Field(ge=0, le=7)] = 3
    min_backoff_exponent: Annotated[int, Field(ge=0, le=8)] = 3
    max_backoff_exponent: Annotated[int, Field(ge=3, le=8)] = 5
    max_backoffs: Annotated[int, Field(ge=0, le=5)] = 4
    busy_retries: Annotated[int, Field(ge=0, le=100)] = 0
    queue_frames: Annotated[int, Field(ge=1, le=200)] = 32

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_backoff_exponent > self.max_backoff_exponent:
            raise ValueError("min_backoff_exponent is above max_backoff_exponent")
        return self


class Noise(Table):
    """Interference from a recorded trace."""

    file: str
    sample_ms: Annotated[float, Field(ge=0.1, le=1e4)] = 1
    gain_db: Annotated[float, Field(ge=-100, le=100)] | None = None
    nodes: list[Node] | None = None


class Failure(Table):
    """Nodes that are down for a time, or that discard what they should relay."""

    kind: Literal["crash", "drop"]
    node: Node | None = None
    nodes: Annotated[list[Node], Field(min_length=1)] | None = None
    start_s: Seconds = 0
    stop_s: Seconds | None = None
    probability: Annotated[float, Field(ge=0, le=1)] | None = None
    forges: bool = False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.node is None) == (self.nodes is None):
            raise ValueError("give either node or nodes")
        if self.stop_s is not None and self.stop_s <= self.start_s:
            raise ValueError("stop_s must be after start_s")
        if self.kind == "crash" and self.probability is not None:
            raise ValueError('probability is only for kind = "drop"')
        if self.kind == "crash" and self.forges:
            raise ValueError('forges is only for kind = "drop"')
        return self


class Energy(Table):
    """The radio's supply and currents. The currents' defaults are those of `radio.chip`."""

    voltage_v: Annotated[float, Field(gt=0, le=1000)] = 3
    tx_ma: Milliamps | None = None
    rx_ma: Milliamps | None = None
    idle_ma: Milliamps | None = None


class Flow(Table):
    """A packet a round from one node, or "all", to another. A lone flow is first to last."""

    source: Node | None = None
    destination: Node | None = None
    route: list[Node] | None = None


class Scenario(Table):
    """A whole scenario, with every default filled in."""

    format_version: Annotated[int, Field(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    name: Annotated[str, Field(min_length=1, max_length=200)] = "scenario"
    description: str = ""
    seed: Seed = 1
    rounds: Rounds = 3000
    slot_ms: Annotated[float, Field(ge=1, le=600_000)] = 250
    deadline_ms: Annotated[float, Field(ge=1, le=600_000)] = 200
    payload_bytes: Annotated[int, Field(ge=1)] = 20
    topology: AnyTopology = Field(default_factory=Grid)
    radio: Radio = Field(default_factory=Radio)
    mac: Mac = Field(default_factory=Mac)
    noise: Noise | None = None
    # Absent unless they are given, so that a stored study that predates them is still the same.
    hopping: Hopping | None = None
    mobility: Mobility | None = None
    failures: Annotated[list[Failure], Field(max_length=10_000)] | None = None
    energy: Energy | None = None
    flows: Annotated[list[Flow], Field(max_length=MAX_FLOWS)] = []
    router: Router = Field(default_factory=Router)
    jammers: Annotated[list[AnyJammerTable], Field(max_length=1000)] = []

    @property
    def channels(self) -> tuple[int, ...]:
        """Those that the network uses."""
        return listed(self.hopping.channels) if self.hopping else (self.home_channel,)

    @property
    def tuned_radio(self) -> Radio:
        """`radio`, knowing of any hopping."""
        if not self.hopping:
            return self.radio
        return HoppingRadio(**self.radio.model_dump(), hops_over=self.channels)

    @property
    def home_channel(self) -> int:
        """That of a network that does not hop, and of a jammer that names none."""
        of_trace = None if self.hopping else getattr(self.topology, "channel", None)
        return of_trace or self.radio.channel

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.rounds * len(self.flows) > MAX_PACKETS:
            raise ValueError(f"rounds × flows is above the limit of {MAX_PACKETS:,} packets")
        if self.rounds * self.slot_ms > MAX_RUN_MS:
            raise ValueError(f"rounds × slot_ms is above the limit of {MAX_RUN_MS:g} ms")
        for number, flow in enumerate(self.flows if len(self.flows) > 1 else ()):
            if flow.source is None or flow.destination is None:
                raise ValueError(f"flows.{number}: with several flows, give source and destination")
        return self
