"""The built-ins at sizes and loads for which ns-3's defaults were not made."""

import pytest
from support import delivered, line, run

from ns3_aospr.scenario.keys.routers import ROUTERS

TUNED = [name for name, kind in ROUTERS.items() if kind.builtin and name != "aodv-stock"]
PATIENT = {"rounds": 10, "slot_ms": 1000, "deadline_ms": 900}


def many_to_one(side, spacing_m, **keys):
    return {
        "topology": {"kind": "grid", "rows": side, "columns": side, "spacing_m": spacing_m},
        "flows": [{"source": node, "destination": 0} for node in range(1, side * side)],
        **keys,
    }


@pytest.mark.parametrize("router", TUNED)
def test_a_long_corridor_is_crossed(router):
    nodes = 24 if router in ("olsr", "dsdv") else 40  # these two are slow to simulate
    assert delivered(run(line(nodes, 80, **PATIENT), router=router)) >= 0.9


@pytest.mark.parametrize("router", ["aodv", "dsr", "zigbee"])
def test_a_route_lasts_from_one_rare_packet_to_the_next(router):
    result = run(line(4, 80, rounds=4, slot_ms=400_000), router=router)
    assert delivered(result) == 1 and result.summary["control_frames"] == 0


@pytest.mark.parametrize(
    "scenario",
    [many_to_one(4, 40, rounds=6, slot_ms=5000), many_to_one(4, 70, rounds=20, slot_ms=250)],
    ids=["slow", "busy"],
)
def test_our_aodv_is_no_worse_than_ns3s_when_all_report_to_one(scenario):
    ours, stock = (run(scenario, router=name) for name in ("aodv", "aodv-stock"))
    assert delivered(ours) >= 0.99
    assert ours.summary["mean_cost_ms"] <= 1.1 * stock.summary["mean_cost_ms"]


def test_aodv_adds_up_no_failures_that_a_success_lies_between():
    """Each burst costs one frame all its attempts, and two such frames in a row break a link."""

    def requests(burst_s):
        bursts = [[start_s, start_s + burst_s] for start_s in (0.99, 2.99, 4.99)]
        jammer = {"kind": "schedule", "node": 1, "power_dbm": -40, "schedule": bursts}
        result = run(line(2, 90, rounds=30, jammers=[jammer]), router="aodv")
        assert result.summary["drops"]["no_ack"] >= 3
        return result.summary["control_frames"]

    assert requests(0.1) == 0 and requests(0.35) > 0


@pytest.mark.parametrize(
    "keys",
    [
        {"radio": {"cca_threshold_dbm": -70}},
        {"radio": {"cca_threshold_dbm": 0}},
        {"mac": {"min_backoff_exponent": 8, "max_backoff_exponent": 8}},
        {"mac": {"max_retries": 0, "max_backoffs": 0, "queue_frames": 1}},
    ],
)
def test_zigbee_forms_its_network_with_any_radio_and_mac(keys):
    assert delivered(run(line(3, 80, **PATIENT, **keys), router="zigbee")) >= 0.9


def test_floodings_jitter_keeps_its_fractions_of_a_millisecond():
    def delay_ms(jitter_ms):
        jitter = {"MeshUnderJitter": f"ns3::ConstantRandomVariable[Constant={jitter_ms}]"}
        scenario = line(3, 80, rounds=3, mac={"min_backoff_exponent": 0})
        result = run(scenario, router="flooding", overrides={"router.attributes.flooding": jitter})
        return result.summary["mean_delay_ms"]

    assert delay_ms(1.9) - delay_ms(1.2) == pytest.approx(0.7, abs=0.01)
