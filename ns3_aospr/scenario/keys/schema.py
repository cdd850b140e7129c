"""The keys of a scenario, with their defaults and ranges.

docs/reference/scenarios.md explains them.

The keys of [router] and [[jammers]] follow from the declarations in `routers` and `jammers`.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...limits import MAX_FLOWS, MAX_NODES, MAX_PACKETS, MAX_RUN_MS
from ...version import FORMAT_VERSION
from ..table import Count, Dbm, Metres, Node, Point, Rounds, Seed, Table
from .jammers import AnyJammerTable
from .routers import Router

Seconds = Annotated[float, Field(ge=0, le=1e9)]
Speed = Annotated[float, Field(gt=0, le=1000)]
Milliamps = Annotated[float, Field(ge=0, le=1e6)]


class Grid(Table):
    """Rows and columns, numbered row by row from 0 at the origin."""

    kind: Literal["grid"] = "grid"
    rows: Count = 4
    columns: Count = 4
    spacing_m: Metres = 70


class Scattered(Table):
    """Nodes at random in a rectangle; the first and the last at opposite corners."""

    kind: Literal["random"]
    nodes: Annotated[int, Field(ge=2, le=MAX_NODES)] = 16
    width_m: Metres = 210
    height_m: Metres = 210
    seed: Seed = 1


class Layered(Table):
    """A source, layers of relays, and a destination."""

    kind: Literal["layered"]
    layers: Count = 3
    width: Count = 3
    spacing_m: Metres = 70
    lane_m: Metres = 40


class Positions(Table):
    """A file of `id x y [z]` in metres, or the places alone of a Cooja simulation."""

    kind: Literal["positions"]
    file: str


class IotLab(Table):
    """The places of one site's nodes, from a FIT IoT-LAB node list in JSON."""

    kind: Literal["iotlab"]
    file: str
    site: str | None = None


class Cooja(Table):
    """The motes and unit-disk links of a Cooja simulation (.csc)."""

    kind: Literal["cooja"]
    file: str


class Tossim(Table):
    """The gains and noise floors of a TOSSIM topology file."""

    kind: Literal["tossim"]
    file: str


class Ns2(Table):
    """Places and movements from an ns-2 movement file, and any more nodes that stand still."""

    kind: Literal["ns2"]
    file: str
    standing: Annotated[list[Point], Field(max_length=MAX_NODES)] = []


class K7(Table):
    """A K7 trace of measured link quality."""

    kind: Literal["k7"]
    file: str
    channel: Annotated[int, Field(ge=11, le=26)] | None = None
    start_h: Annotated[float, Field(ge=0)] = 0
    speedup: Annotated[float, Field(ge=0, le=1e6)] = 1


class Graph(Table):
    """Links with delivery ratios: GraphML, GML, node-link JSON, an edge list, or `edges`."""

    kind: Literal["graph"]
    file: str | None = None
    edges: list[Annotated[list[int | float | str], Field(min_length=2, max_length=3)]] | None = None
    nodes: list[Node] | None = None
    layout: list[Point] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.edges is None):
            raise ValueError("give either file or edges")
        return self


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
        if 0 < self.fading_m < 0.5:
            raise ValueError(f"fading_m is {self.fading_m:g}, but must be 0 or at least 0.5")
        return self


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


class Mobility(Table):
    """Random waypoint, within the rectangle that holds the topology's nodes."""

    kind: Literal["waypoint"] = "waypoint"
    speed_mps: Speed | Annotated[list[Speed], Field(min_length=2, max_length=2)] = 1
    pause_s: Seconds = 0
    nodes: Annotated[list[Node], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if isinstance(self.speed_mps, list) and self.speed_mps[0] > self.speed_mps[1]:
            raise ValueError("speed_mps should be [least, greatest]")
        return self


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
    """The radio's supply and currents. The defaults are a CC2420's."""

    voltage_v: Annotated[float, Field(gt=0, le=1000)] = 3
    tx_ma: Milliamps | None = None
    rx_ma: Milliamps = 18.8
    idle_ma: Milliamps | None = None


class Flow(Table):
    """A packet a round from one node, or "all", to another. A lone flow is first to last."""

    source: Node | None = None
    destination: Node | None = None
    route: list[Node] | None = None


Topology = Annotated[
    Grid | Scattered | Layered | Positions | IotLab | Ns2 | K7 | Graph | Cooja | Tossim,
    Field(discriminator="kind"),
]
MEASURED_KINDS = ("k7", "graph", "cooja", "tossim")
"""The topologies whose file gives the links, so that distance and fading play no part."""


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
    topology: Topology = Field(default_factory=Grid)
    radio: Radio = Field(default_factory=Radio)
    mac: Mac = Field(default_factory=Mac)
    noise: Noise | None = None
    # Absent unless they are given, so that a stored study that predates them is still the same.
    mobility: Mobility | None = None
    failures: Annotated[list[Failure], Field(max_length=10_000)] | None = None
    energy: Energy | None = None
    flows: Annotated[list[Flow], Field(max_length=MAX_FLOWS)] = []
    router: Router = Field(default_factory=Router)
    jammers: Annotated[list[AnyJammerTable], Field(max_length=1000)] = []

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
