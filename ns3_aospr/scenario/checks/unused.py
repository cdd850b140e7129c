"""Finds the keys that the user set and that have no effect."""

from collections.abc import Collection, Iterator, Sequence

from ...network.radio import DISTANCE_KEYS, Radio
from ..keys.routers import ROUTERS, Router, forwarding_of, keys_of, kind_of
from ..keys.schema import Scenario


def unused_keys(scenarios: Sequence[Scenario], typed: Collection[str] = ()) -> list[str]:
    """A warning for each such key. The scenarios are the command's, one for each router.

    A stored scenario lists every key, so a default value counts only if its dotted key is `typed`.
    """
    names = list(dict.fromkeys(scenario.router.name for scenario in scenarios))
    used = {key for scenario in scenarios for key in _used(scenario)}
    given = dict.fromkeys(key for scenario in scenarios for key in _given(scenario, typed))
    return [
        f"{key} has no effect on {', '.join(names)}; it is for {_users_of(key)}"
        for key in given
        if key not in used
    ]


def overruled_keys(scenario: Scenario) -> Iterator[str]:
    """A warning for each key that another key of this scenario makes idle."""
    router, used = scenario.router, keys_of(kind_of(scenario.router))
    rule = getattr(router, "exploration")  # noqa: B009 - a learner's key, unknown to the checker
    idle = {
        "known_gap": rule != "known-gap" and 'unless exploration = "known-gap"',
        "exploration_constant": rule in ("practical", "none") and f'with exploration = "{rule}"',
        "gap": rule == "none" and 'with exploration = "none"',
        "resend": bool(router.feedback_delay or router.feedback_jitter)
        and bool(router.resend)
        and "while feedback is delayed",
    }
    if forwarding_of(router).name == "corridor":
        idle["resend"] = bool(router.resend) and "under corridor forwarding, whose relays retry"
        fixed = router.width and f'with width = "{router.width}"'
        idle["airtime_price"] = fixed or False
    for key, why in idle.items():
        if why and key in used and getattr(router, key) != Router.model_fields[key].default:
            yield f"router.{key} has no effect {why}"
    if scenario.topology.measured:
        for key in DISTANCE_KEYS:
            if getattr(scenario.radio, key) not in (Radio.model_fields[key].default, 0):
                yield f"radio.{key} has no effect on measured links"
    yield from _idle_site_keys(scenario.radio, scenario.topology.measured)
    if scenario.noise and scenario.noise.nodes == []:
        yield "noise has no effect, since noise.nodes is empty"


def _idle_site_keys(radio: Radio, measured: bool) -> Iterator[str]:
    defaults = Radio()
    if radio.coherence_ms and not radio.fading_m and not measured:
        yield "radio.coherence_ms has no effect with fading_m = 0"
    shadowed = radio.shadowing_db and not measured
    if radio.site_seed != defaults.site_seed and not (shadowed or radio.survey_frames):
        yield "radio.site_seed has no effect without shadowing or a survey"
    if radio.chip != defaults.chip and radio.cca_threshold_dbm == defaults.cca_threshold_dbm:
        yield (  # a stored scenario lists every key
            f"radio.cca_threshold_dbm is the ideal radio's, and overrules the {radio.chip}'s; "
            f"for that, remove it or set it to {radio.part.cca_threshold_dbm:g}"
        )


def _given(scenario: Scenario, typed: Collection[str]) -> Iterator[str]:
    for key, field in Router.model_fields.items():
        if key == "attributes":
            yield from (f"router.attributes.{name}" for name in scenario.router.attributes)
        elif getattr(scenario.router, key) != field.default or f"router.{key}" in typed:
            yield f"router.{key}"
    if any(flow.route for flow in scenario.flows):
        yield "flows.route"


def _used(scenario: Scenario) -> Iterator[str]:
    keys = keys_of(kind_of(scenario.router), scenario.router.forwarding)
    yield from (f"router.{key}" for key in keys)
    yield f"router.attributes.{scenario.router.name}"
    if "route" in keys:
        yield "flows.route"


def _users_of(dotted: str) -> str:
    key = dotted.rpartition(".")[2]
    users = [key] if key in ROUTERS else [n for n, kind in ROUTERS.items() if key in keys_of(kind)]
    return ", ".join(users) or "a learner of your own"
