"""A scenario's [[flows]], with `source = "all"` written out."""

import networkx as nx

from ..errors import InputError
from ..limits import MAX_FLOWS
from ..network.network import Network
from .keys.schema import Flow, Scenario

_ALL = "all"
_MOST_NAMED = 10


def list_flows(scenario: Scenario, network: Network) -> tuple[list[tuple[str, Flow]], list[str]]:
    """Each flow with the key of its table; and a warning where `all` has to leave nodes out."""
    flows, warnings = [], []
    for number, flow in enumerate(scenario.flows):
        key = f"flows.{number}"
        if flow.source != _ALL or _ALL in network.names:
            flows.append((key, flow))
            continue
        if flow.route or scenario.router.name == "fixed":
            raise InputError(f'{key}: one route cannot serve source = "all"; list the flows')
        sink = network.number(str(flow.destination), f"{key}.destination")
        joined = nx.node_connected_component(network.graph, sink)
        if len(joined) == 1:
            raise InputError(
                f"{key}: no node has a route to {flow.destination}. Raise radio.tx_power_dbm, "
                "lower radio.min_link_quality, or move the nodes closer"
            )
        if apart := [name for node, name in enumerate(network.names) if node not in joined]:
            named = ", ".join(apart[:_MOST_NAMED])
            if len(apart) > _MOST_NAMED:
                named += ", ..."
            warnings.append(
                f'{key}: source = "all" leaves out {len(apart)} of the nodes, which have no '
                f"route to {flow.destination} and so do not count against delivery: {named}"
            )
        sources = (network.names[node] for node in sorted(joined - {sink}))
        flows += [(key, flow.model_copy(update={"source": source})) for source in sources]
        if len(flows) > MAX_FLOWS:
            break
    if len(flows) > MAX_FLOWS:
        raise InputError(
            f'flows: source = "all" makes {len(flows):,} flows, above the limit of {MAX_FLOWS}; '
            "list the sources that you need"
        )
    return flows, warnings
