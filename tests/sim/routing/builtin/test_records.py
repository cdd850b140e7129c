"""The stored records of a built-in's run say what happened on the air."""

import pytest
from support import line, run


@pytest.mark.parametrize("router", ["aodv-stock", "dsr"])
def test_a_packet_ends_where_a_fragment_of_it_is_lost(router):
    scenario = line(3, 60, payload_bytes=95, radio={"fading_m": 1}, mac={"max_retries": 0})
    result = run(scenario | {"slot_ms": 1000}, router=router)
    hops, lost = result.hops, result.packets.query("status == 'dropped'")
    missed = hops[~hops["received"]].drop_duplicates("packet", keep="last").set_index("packet")
    lost = lost[lost["packet"].isin(missed.index)]
    missed = missed.loc[lost["packet"]]
    assert len(lost) > 5 and "no_route" not in set(lost["drop_reason"])
    assert list(lost["drop_node"]) == list(missed["sender"])


@pytest.mark.slow
def test_zigbees_stored_addresses_are_those_in_its_frames(tmp_path):
    result = run(line(3, 80, rounds=2), router="zigbee", pcap=True, out="run")
    first, _, last = (int(text, 16).to_bytes(2, "little") for text in result.network["addresses"])
    assert last == bytes(2), "the coordinator has address 0"
    assert last + first + bytes([60]) in min(tmp_path.glob("run/pcap/*.pcap")).read_bytes()
