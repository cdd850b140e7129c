"""The routers by name, and the [router] table that follows from their declarations."""

from collections.abc import Collection, Iterator
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_type_hints

from pydantic import Field, create_model

from ...learning.declaration import NoKeys, RouterKind, Share
from ...protocols.protocol import Protocol
from ...protocols.q_routing import QRouting
from ...table import Node, Rounds, Table
from .forwardings import FORWARDINGS, CorridorKeys, ForwardingKind

_FILES_OF_LEARNERS = (  # in learning/
    "paper.aospr",
    "corridor.router",
    "ours.fast",
    "ours.guarded",
    "paper.sharing",
    "paper.spr_exp3",
    "paper.stochastic",
    "fixed",
    "corridor.gradient",
)
_BUILTINS = {  # each has its file in sim/routing/builtin/
    "aodv": "ns-3's AODV, told of MAC failures",
    "aodv-stock": "ns-3's AODV, deaf to LR-WPAN's MAC",
    "olsr": "ns-3's OLSR",
    "dsdv": "ns-3's DSDV",
    "dsr": "ns-3's DSR",
    "zigbee": "ns-3's Zigbee mesh, with renewed discovery",
    "flooding": "ns-3's 6LoWPAN mesh-under flooding",
    "ripng": "ns-3's RIPng over 6LoWPAN",
}


class _CommonKeys(Table):
    name: str = "aospr"
    max_hops: Annotated[int, Field(ge=1)] | None = None
    _is_own_protocol: bool = False  # no key: only the caller's class can tell


class _SourceKeys(NoKeys):
    forwarding: Literal[*FORWARDINGS] | None = None  # type: ignore[valid-type]


class _LearningKeys(NoKeys):
    feedback: Literal["inband", "ideal"] = "inband"
    feedback_delay: Annotated[int, Field(ge=0, le=100_000)] = 0
    feedback_jitter: Annotated[int, Field(ge=0, le=100_000)] = 0
    resend: Annotated[int, Field(ge=0, le=7)] | None = None
    batch: Rounds | Literal["proof"] = 1


class _WarmUpKeys(NoKeys):
    warmup_s: Annotated[float, Field(ge=1, le=1e5)] = 60


class _BuiltinKeys(_WarmUpKeys):
    neighbour_quality: Share | None = None
    attributes: dict[str, dict[str, bool | int | float | str]] = {}


class _RplKeys(_BuiltinKeys):
    root: Node | None = None


class _QRoutingKeys(_WarmUpKeys):
    learning_rate: Annotated[float, Field(gt=0, le=1)] = QRouting.learning_rate


class _UsersKeys(NoKeys):
    options: dict[str, Any] = {}


class _UsersProtocolKeys(_WarmUpKeys, _UsersKeys):
    pass


def _declared() -> Iterator[RouterKind]:
    for file in _FILES_OF_LEARNERS:
        yield from import_module(f"...learning.{file}", __package__).ROUTERS
    for name, description in _BUILTINS.items():
        yield RouterKind(name, description, keys=_BuiltinKeys, learns=False)
    yield RouterKind(
        "rpl",
        "our RPL in storing mode, over 6LoWPAN",
        keys=_RplKeys,
        learns=False,
        retries_when_busy=True,
    )
    yield RouterKind(
        "q-routing",
        "Q-routing, which learns hop by hop",
        keys=_QRoutingKeys,
        learns=False,
        protocol=QRouting,
    )


ROUTERS = {kind.name: kind for kind in _declared()}
_USERS_OWN = RouterKind("", "a learner of your own", lambda flow, _: NotImplemented, _UsersKeys)
_USERS_PROTOCOL = RouterKind(
    "", "a protocol of your own", keys=_UsersProtocolKeys, learns=False, protocol=Protocol
)


def _fields(*groups: type[NoKeys]) -> dict[str, Any]:
    return {
        key: (annotation, getattr(group, key))
        for group in groups
        for key, annotation in get_type_hints(group, include_extras=True).items()
    }


if TYPE_CHECKING:

    class Router(
        _CommonKeys, _SourceKeys, CorridorKeys, _LearningKeys, _RplKeys, _QRoutingKeys, _UsersKeys
    ):
        """The keys of all routers in one flat table, which so serves a whole comparison."""

        budget: int | None = None
        route: list[int | str] | None = None

else:
    _groups = dict.fromkeys(
        kind.keys for kind in (*ROUTERS.values(), _USERS_OWN, *FORWARDINGS.values())
    )
    Router = create_model(
        "Router",
        __base__=_CommonKeys,
        __module__=__name__,
        **_fields(_SourceKeys, _LearningKeys, *_groups),
    )


def kind_of(router: Router) -> RouterKind:
    """The kind of a checked router; any name not listed is a user's class."""
    if router.name in ROUTERS:
        return ROUTERS[router.name]
    return _USERS_PROTOCOL if router._is_own_protocol else _USERS_OWN


def as_own_protocol(router: Router) -> Router:
    """The same table, for a name that stands for a user's protocol and not for a learner."""
    marked = router.model_copy()
    marked._is_own_protocol = True
    return marked


def keys_of(kind: RouterKind, forwarding: str | None = None) -> Collection[str]:
    """The keys of [router] that take effect under this router, with its own forwarding or this."""
    groups = [kind.keys]
    if kind.at_source:
        groups += [_SourceKeys, FORWARDINGS[forwarding or kind.forwarding].keys]
    if kind.learns:
        groups.append(_LearningKeys)
    common = ["name"] if kind.protocol else _CommonKeys.model_fields
    return {*common, *_fields(*groups)}


def protocol_options(router: Router) -> dict[str, Any]:
    """The keyword arguments of a protocol: a user's `options`, or the keys that ours declares."""
    if router.name not in ROUTERS:
        return router.options
    keys = _fields(kind_of(router).keys).keys() - _fields(_WarmUpKeys).keys()
    return {key: getattr(router, key) for key in keys}


def budget_of(router: Router) -> int:
    """The number of routes that are measured in a round."""
    kind = kind_of(router)
    return router.budget if router.budget and "budget" in keys_of(kind) else kind.budget


def resends_of(router: Router) -> int:
    """How often a packet that is reported dropped may be sent again."""
    kind = kind_of(router)
    return kind.resend if router.resend is None or not kind.learns else router.resend


def forwarding_of(router: Router) -> ForwardingKind:
    """How a source router's frames follow its routes."""
    kind = kind_of(router)
    chosen = router.forwarding if kind.at_source else None
    return FORWARDINGS[chosen or kind.forwarding]
