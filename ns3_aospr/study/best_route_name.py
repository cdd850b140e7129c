"""The name under which a study stores a best fixed route: a digest of all that decides it.

Names must outlast releases, or a study that is extended would search again. So a key counts only
where it is off its default, except for those below, which the first release always counted. The
list is closed: a new key never joins it.
"""

import hashlib
from typing import Any

from pydantic import BaseModel

from ..scenario.keys.schema import Scenario

_DIGITS = 16
_JAMMER = "kind position positions node nodes links power_dbm start_s stop_s"
_ALWAYS_COUNTED = {  # by table, and by its kind if it has one
    "scenario": "format_version name description seed rounds slot_ms deadline_ms payload_bytes "
    "topology radio mac noise flows jammers",
    "topology grid": "kind rows columns spacing_m",
    "topology random": "nodes width_m height_m seed",
    "topology layered": "layers width spacing_m lane_m",
    "topology iotlab": "site",
    "topology ns2": "standing",
    "topology k7": "channel start_h speedup",
    "topology graph": "file edges nodes layout",
    "radio": "tx_power_dbm fading_m path_loss_exponent reference_distance_m reference_loss_db "
    "cca_threshold_dbm min_link_quality channel_model",
    "mac": "max_retries min_backoff_exponent max_backoff_exponent max_backoffs queue_frames",
    "noise": "sample_ms gain_db nodes",
    "mobility waypoint": "kind speed_mps pause_s nodes",
    "failures crash": "node nodes start_s stop_s probability",
    "failures drop": "node nodes start_s stop_s probability",
    "flows": "source destination route",
    "jammers constant": _JAMMER,
    "jammers periodic": f"{_JAMMER} period_ms duty phase_ms",
    "jammers random": f"{_JAMMER} probability",
    "jammers schedule": f"{_JAMMER} schedule",
    "jammers contaminating": f"{_JAMMER} strength onset_round episode_rounds",
    "jammers varying": f"{_JAMMER} range_db hold_rounds",
    "jammers garbage": f"{_JAMMER} frame_bytes duty",
    "jammers moving": f"{_JAMMER} waypoints speed_mps",
    "jammers reactive": f"{_JAMMER} hears_all burst_ms reaction_ms threshold_dbm",
    "jammers adaptive": f"{_JAMMER} hears_all memory budget",
    "jammers learning": f"{_JAMMER} hears_all memory budget learning_rate_scale",
    "jammers predicting": f"{_JAMMER} hears_all memory budget",
    "jammers custom": f"{_JAMMER} hears_all options",
}


def best_route_name(scenario: Scenario) -> str:
    """Of [router] only `max_hops` counts, since it limits the routes; [energy] changes no cost."""
    left_out = _uncounted(scenario, "scenario") | {"router": True, "energy": True}
    text = scenario.model_dump_json(exclude=left_out) + str(scenario.router.max_hops)
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGITS]


def _uncounted(table: BaseModel, name: str) -> dict[str, Any]:
    """The later keys that are at their defaults, nested as pydantic's `exclude` takes them."""
    kind = getattr(table, "kind", None)
    counted = _ALWAYS_COUNTED.get(f"{name} {kind}" if kind else name, "").split()
    found: dict[str, Any] = {}
    for key, field in type(table).model_fields.items():
        value = getattr(table, key)
        if key not in counted and value == field.get_default(call_default_factory=True):
            found[key] = True
        elif isinstance(value, BaseModel):
            found[key] = _uncounted(value, key)
        elif isinstance(value, list) and value and isinstance(value[0], BaseModel):
            found[key] = {index: _uncounted(item, key) for index, item in enumerate(value)}
    return found
