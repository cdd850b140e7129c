"""One packet's story, hop by hop."""

import math
from typing import Any

from ...errors import InputError
from ...results.result import Result
from ...scenario.keys.routers import forwarding_of
from ...sim.score.output.tables import ROUTE_SEPARATOR

_STATUSES = {
    "ok": "acknowledged",
    "no_ack": "never acknowledged",
    "channel_busy": "gave up: the channel stayed busy",
    "queue_full": "refused: the queue was full",
    "in_flight": "still queued when the run ended",
    "withdrawn": "withdrawn unsent: another node was heard first",
    "crashed": "lost: the sender crashed",
}
_REASONS = {
    "no_ack": "its frame was not received, and the retries ran out",
    "channel_busy": "CSMA/CA never found the channel clear",
    "queue_full": "the MAC's queue was full",
    "in_flight": "it was still queued when the run ended",
    "false_ack": "the MAC took another frame's ACK for its own",
    "no_route": "the routing protocol did not pass it on",
    "loop": "the routing protocol found it in a loop",
    "hop_limit": "it had used up its hops",
    "flood_died": "the flood died out",
    "no_taker": "no node further on took its broadcasts on",
    "crashed": "that node was down",
    "discarded": "that node acknowledged it and threw it away",
}


def trace_packet(result: Result, number: int) -> str:
    """What happened to the packet with this number in packets.csv."""
    if result.packets is None:
        raise InputError("this run has no row for each packet; repeat it with --records full")
    if number not in range(len(result.packets)):
        raise InputError(f"no packet {number}: they run from 0 to {len(result.packets) - 1}")
    packet = result.packets.iloc[number]
    lines = [
        f"Packet {number}: round {packet['round']} of flow {packet['flow']}, from "
        f"{packet['source']} to {packet['destination']}, sent at {packet['sent_ms'] / 1000:.3f} s"
    ]
    if isinstance(packet["route"], str):
        lines.append(f"Route {packet['route']}")
    hops = result.hops[result.hops["packet"] == number]
    lines += [_hop_line(result, hop, packet) for _, hop in hops.iterrows()]
    if packet["status"] == "dropped":
        reason = packet["drop_reason"]
        ending = f"Dropped at {packet['drop_node']} ({reason}): {_REASONS[reason]}"
    else:
        late = ", past the deadline" if packet["status"] == "late" else ""
        ending = f"Arrived after {packet['delay_ms']:.2f} ms{late}"
    return "\n".join([*lines, f"{ending}. Cost {packet['cost_ms']:.2f} ms."])


def _hop_line(result: Result, hop: Any, packet: Any) -> str:
    unicast = isinstance(hop["receiver"], str)
    kind = hop["kind"] + (f" (resend {hop['copy']})" if hop["copy"] else "")
    retries = max(0, hop["transmissions"] - 1)
    facts = [_STATUSES[hop["status"]] if unicast or hop["status"] != "ok" else "sent"]
    forwarding = forwarding_of(result.scenario.router)
    if forwarding.broadcasts and hop["kind"] != "report" and hop["status"] == "ok" and unicast:
        first_try = (hop["kind"], hop["copy"]) == ("data", 0)
        route = packet["route"].split(ROUTE_SEPARATOR)
        by_backup = forwarding.name == "anypath" and first_try and hop["receiver"] not in route
        facts = ["broadcast, and taken on" + (" by a backup forwarder" if by_backup else "")]
    if hop["received"] and hop["status"] != "ok":
        facts[0] += ", though it was received"
    if not math.isnan(hop["delay_ms"]):
        facts.append(f"took {hop['delay_ms']:.2f} ms")
    if hop["queue_ms"]:
        facts.append(f"queued {hop['queue_ms']:.2f} ms")
    if retries:
        facts.append(f"{retries} {'retry' if retries == 1 else 'retries'}")

    bursts = result.jammers
    stop_ms = math.inf if math.isnan(hop["delay_ms"]) else hop["start_ms"] + hop["delay_ms"]
    on = bursts[(bursts["start_ms"] <= stop_ms) & (bursts["stop_ms"] > hop["start_ms"])]
    names = []
    for jammer, emitters in on.groupby("jammer")["emitter"]:
        which = ",".join(map(str, sorted(set(emitters))))
        several = len(result.network["emitters"][jammer]) > 1
        kind_of_jammer = result.summary["jammers"][jammer]["kind"]
        names.append(f"{jammer} ({kind_of_jammer}{f', emitter {which}' if several else ''})")
    if names:
        facts.append(f"jammers on: {', '.join(names)}")
    link = f"{hop['sender']} → {hop['receiver'] if unicast else 'all'}"
    return f"{hop['start_ms'] - packet['sent_ms']:+9.2f} ms  {kind:<6} {link:<9} {'; '.join(facts)}"
