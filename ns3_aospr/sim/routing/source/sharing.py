"""How a measurement travels from the source that made it to the sources that can use it."""

import math
import struct

import networkx as nx

from ....learning.learner import Choice, Report
from ....learning.paper.sharing import Team
from ....learning.routes.orientation import least_etx
from ....network import phy
from ...score.records import SHARE
from .agent import Agent
from .messages import Flow, Message

_HEAD = struct.Struct("!BI")  # the flow addressed, and the round
_ENTRY = struct.Struct("!HH")  # a link, in that flow's numbering, and its loss
_FULL_LOSS, _UNKNOWN = 0xFFFE, 0xFFFF
_ROUNDS_KEPT = 1000


class ReportSharing:
    """With in-band feedback a share is a real frame, on the least-ETX route between sources."""

    def __init__(self, agent: Agent, team: Team, graph: nx.Graph, inband: bool) -> None:
        self._agent = agent
        self._team = team
        self._choices: dict[int, list[Choice]] = {}
        self._links = [{link: i for i, link in enumerate(m.routes.links)} for m in team.members]
        sources = {member.routes.source for member in team.members}
        self._ways = {
            (a, b): least_etx(graph, a, b) if inband else [a]
            for a in sources
            for b in sources
            if nx.has_path(graph, a, b)
        }
        agent.on_report = self._spread
        agent.on_share = lambda _packet, _node, payload: self._take(payload)

    def choice(self, flow: Flow) -> Choice:
        """The flow's choice for its current round. The first to ask has the team choose."""
        if flow.round not in self._choices:
            self._choices[flow.round] = self._team.choose()
            self._choices.pop(flow.round - _ROUNDS_KEPT, None)
        return self._choices[flow.round][flow.number]

    def _spread(self, message: Message, report: Report) -> None:
        if message.copy:  # a resent packet has no probabilities to be weighted by
            return
        routes = message.flow.learner.routes
        for peer, numbers in zip(self._agent.flows, self._links, strict=True):
            entries = [
                _ENTRY.pack(numbers[link], _UNKNOWN if math.isnan(loss) else int(loss * _FULL_LOSS))
                for own, loss in zip(report.links, report.losses, strict=True)
                if (link := routes.links[own]) in numbers
            ]
            if peer is message.flow or not entries:
                continue
            way = self._ways[routes.source, peer.learner.routes.source]
            room = (phy.max_payload_bytes(len(way) - 1) - _HEAD.size) // _ENTRY.size
            for first in range(0, len(entries), room) if room > 0 else ():
                payload = _HEAD.pack(peer.number, message.round)
                payload += b"".join(entries[first : first + room])
                if len(way) == 1:
                    self._take(payload)
                else:
                    self._agent.send_unreported(SHARE, message.packet, way, payload)

    def _take(self, payload: bytes) -> None:
        flow, of_round = _HEAD.unpack_from(payload)
        links, codes = zip(*_ENTRY.iter_unpack(payload[_HEAD.size :]), strict=True)
        losses = [math.nan if code == _UNKNOWN else code / _FULL_LOSS for code in codes]
        if of_round in self._choices:
            choice = self._choices[of_round][flow]
            self._agent.tell(self._agent.flows[flow], choice, Report(links, losses), of_round)
