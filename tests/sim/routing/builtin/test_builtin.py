import pytest
from support import delivered, line, python, run

from ns3_aospr import InputError
from ns3_aospr.scenario.keys.routers import ROUTERS

GRID = {"rounds": 200, "topology": {"spacing_m": 90}, "radio": {"fading_m": 0}}


@pytest.mark.parametrize("router", [name for name, kind in ROUTERS.items() if kind.builtin])
def test_a_builtin_delivers_on_the_quiet_grid_and_repeats_itself(router):
    result = run(GRID, router=router)
    assert delivered(result) >= 0.9 and result.summary["data_frames"] >= 6 * 0.9 * 200
    assert result.packets.equals(run(GRID, router=router).packets)


@pytest.mark.parametrize(
    ("router", "works"), [("aodv", True), ("zigbee", True), ("aodv-stock", False)]
)
def test_getting_round_a_jammer_on_the_route(router, works):
    route = run(GRID, router=router).packets["route"][19].split(">")
    jammers = [{"kind": "constant", "node": route[3], "power_dbm": -30, "start_s": 5}]
    share = delivered(run(GRID | {"jammers": jammers}, router=router))
    assert share > 0.9 if works else share < 0.5


def test_aodv_notices_a_jammer_at_the_sources_own_next_hop():
    first_relay = run(GRID, router="aodv").packets["route"][79].split(">")[1]
    jammers = [{"kind": "constant", "node": first_relay, "power_dbm": -30, "start_s": 20}]
    assert delivered(run(GRID | {"jammers": jammers}, router="aodv")) > 0.95


def test_aodv_is_back_within_a_second_of_an_outage_and_sends_nothing_stale():
    jammers = [{"kind": "constant", "node": 2, "power_dbm": -40, "start_s": 2, "stop_s": 14}]
    result = run(line(4, 90, jammers=jammers), router="aodv")
    assert 12 <= result.summary["longest_outage_s"] <= 13
    assert result.summary["late"] <= 1


def test_aodv_survives_more_discoveries_than_its_stock_rate_limit():
    scenario = {
        "seed": 338970,
        "rounds": 40,
        "slot_ms": 3,
        "deadline_ms": 15,
        "payload_bytes": 60,
        "topology": {"kind": "random", "seed": 72},
        "radio": {"fading_m": 0.8, "channel_model": "stock"},
        "mac": {"max_backoffs": 0, "queue_frames": 1},
        "flows": [{"source": 6, "destination": 12}],
    }
    assert run(scenario, router="aodv+warmup_s=20").summary["sent"] == 40


def test_olsr_keeps_a_route_under_fading_better_than_with_ns3s_defaults():
    def without_route(**attributes):
        scenario = {"rounds": 600, "radio": {"fading_m": 2}}
        result = run(scenario, router="olsr", overrides={"router.attributes.olsr": attributes})
        return result.summary["drops"].get("no_route", 0)

    stock = without_route(Willingness="default", HelloInterval="2s", TcInterval="5s")
    assert without_route() < stock / 2


def test_olsr_has_its_routes_after_a_short_warm_up():
    assert delivered(run(line(5, 90, rounds=20), router="olsr+warmup_s=15")) >= 0.9


def test_zigbees_routes_outlive_their_stock_expiry():
    assert delivered(run(line(4, 90, rounds=150, slot_ms=4000), router="zigbee")) == 1


def test_zigbee_keeps_the_scenarios_power_through_its_channel_scan():
    assert delivered(run(line(3, 160, rounds=20, radio={"tx_power_dbm": 10}), router="zigbee")) == 1


def test_attributes_reach_ns3_and_wrong_ones_are_named():
    def control_frames(**attributes):
        overrides = {"router.attributes.olsr": attributes}
        return run(line(), router="olsr", overrides=overrides).summary["control_frames"]

    assert control_frames(HelloInterval="0.5s") > 3 * control_frames()
    with pytest.raises(InputError, match="did you mean 'HelloInterval'"):
        control_frames(HeloInterval="1s")
    for name, value in (
        ("ns3::Ipv4L3Protocol::DefaultTtl", "many"),
        ("ns3::Ipv4L3Protocol::DefaultTtl", 256),
        ("HelloInterval", "1 sec"),
        ("Willingness", "eager"),
    ):
        with pytest.raises(InputError, match=f"{name}: ns-3 does not take"):
            control_frames(**{name: value})


@pytest.mark.slow
def test_their_modules_load_only_when_used():
    program = (
        "import ns3_aospr\n"
        "ns3_aospr.run('mixed', rounds=1, regret='none')\n"
        "maps = open('/proc/self/maps').read()\n"
        "print([f'libns3.44-{m}.so' in maps for m in ('lr-wpan', 'internet', 'aodv', 'zigbee')])"
    )
    assert python("-c", program).stdout == "[True, False, False, False]\n"
