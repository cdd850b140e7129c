"""Every router gets the same chance after a busy channel."""

import pytest
from support import line, run

from ns3_aospr.protocols.q_routing import QRouting

ROUTERS = ["etx", "aospr", "aospr-anypath", "flooding", "aodv", "rpl", "zigbee"]


class OneTry(QRouting):
    """Leaves all retries to the MAC."""

    most_tries = 1


def busy_for(busy_ms, busy_retries=0, **mac):
    """The sender finds the channel busy for so long at the start of each slot."""
    jammer = {"kind": "periodic", "position": [-2, 0], "power_dbm": -32, "period_ms": 1000}
    jammer |= {"phase_ms": 995, "duty": (5 + busy_ms) / 1000}
    mac["busy_retries"] = busy_retries
    return line(2, 40, rounds=30, slot_ms=1000, deadline_ms=900, jammers=[jammer], mac=mac)


def sent_at_once(scenario, router):
    """The share of packets that got through with no new search for a route."""
    result = run(scenario, router=router)
    first_hops = result.hops.query("kind == 'data' and packet > 0").groupby("packet")["start_ms"]
    prompt = first_hops.min().index[first_hops.min() % 1000 < 1]
    return (result.packets.loc[prompt, "status"] == "delivered").mean()


@pytest.mark.parametrize("router", [*ROUTERS, OneTry])
def test_the_key_gives_every_router_the_same_tries(router):
    # A try takes 19 ms on average, so eight outlast 70 ms nearly always, and 250 ms never.
    assert sent_at_once(busy_for(70, 7), router) == 1
    assert sent_at_once(busy_for(250, 7), router) == 0


@pytest.mark.parametrize("router", [*ROUTERS, OneTry, "q-routing"])
def test_by_default_only_those_try_again_whose_protocol_does(router):
    share = sent_at_once(busy_for(40), router)
    assert share > 0.9 if router in ("aospr-anypath", "rpl", "q-routing") else share == 0


def test_each_frame_has_its_own_tries():
    hops = run(busy_for(250, 2, min_backoff_exponent=0, max_backoffs=0)).hops
    failed = hops.query("status == 'channel_busy'")
    assert len(failed) >= 29 and failed["delay_ms"].tolist() == pytest.approx(
        [3 * 0.128] * len(failed)
    )
