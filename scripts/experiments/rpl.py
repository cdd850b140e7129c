"""The figures of docs/reference/rpl.md. `collection` needs --data, a folder with mote_locs.txt."""

import argparse
import warnings
from itertools import combinations
from pathlib import Path
from typing import Any

import pandas as pd

import ns3_aospr

from ..markdown import print_table, with_interval
from ..parts import run_parts
from .families import MILD_REGIMES, generate

Options = argparse.Namespace

CONTIKI = {
    "DioIntervalMin": 12,
    "DioIntervalDoublings": 8,
    "DisInterval": "30s",
    "DaoDelay": "4s",
    "DaoAckTimeout": "5s",
    "ProbeInterval": "90s",
    "UrgentProbeDelay": "2s",
    "MaxLinkEtx": 4,
    "MaxRankIncrease": 8,
}
SET_UPS: dict[str, dict[str, Any]] = {
    "Ours": {},
    "Contiki-NG's": {"attributes": {"rpl": CONTIKI}, "warmup_s": 600},
}


def _runs(scenario: dict[str, Any], seeds: int, **keys: Any) -> pd.DataFrame:
    """A row a seed: the summary, and the mean hops of the delivered packets."""
    rows = []
    for seed in range(1, seeds + 1):
        router = {"name": "rpl", **keys}
        result = ns3_aospr.run({"seed": seed, **scenario, "router": router}, regret="none")
        hops = result.packets.query("status == 'delivered'")["hops"].mean()
        rows.append(result.summary | {"hops": hops})
    return pd.DataFrame(rows)


def _collecting(topology: dict[str, Any], sink: int, **keys: Any) -> dict[str, Any]:
    """Half an hour of a packet from every node every 10 s."""
    flows = [{"source": "all", "destination": sink}]
    return {"rounds": 180, "slot_ms": 10_000, "topology": topology, "flows": flows, **keys}


def _scores(runs: pd.DataFrame) -> list[str]:
    delivered = 100 * runs["delivery_ratio"]
    return [with_interval(delivered, 2), f"{delivered.min():.2f}", with_interval(runs["hops"], 2)]


_SCORES = ("Delivered (%)", "Worst seed", "Hops")


def collection(options: Options) -> None:
    """With no jammer, to a sink in a corner; and again with no help from the neighbour filter."""
    lab = {"kind": "positions", "file": str(options.data / "mote_locs.txt")}
    networks = {
        "5 × 5 grid": _collecting({"rows": 5, "columns": 5}, 0),
        "Intel lab": _collecting(lab, 16, radio={"tx_power_dbm": -28}),
    }
    rows = [
        [name, neighbours, *_scores(_runs(scenario, options.seeds, **keys))]
        for name, scenario in networks.items()
        for neighbours, keys in (("filtered", {}), ("all that it hears", {"neighbour_quality": 0}))
    ]
    print_table("Collection", ["Network", "Neighbours", *_SCORES], rows)


def lossy_grid(options: Options) -> None:
    """The graph on which another simulator's RPL was run."""
    edges = []
    for a, b in combinations(range(25), 2):
        steps = abs(a // 5 - b // 5), abs(a % 5 - b % 5)
        if max(steps) == 1:
            edges.append([a, b, 0.6 if min(steps) else 0.9])
    scenario = _collecting({"kind": "graph", "edges": edges}, 0)
    rows = [
        [name, *_scores(_runs(scenario, options.seeds, **keys | {"warmup_s": 600}))]
        for name, keys in SET_UPS.items()
    ]
    print_table("A grid of lossy links", ["Set-up", *_SCORES], rows)


def set_ups(options: Options) -> None:
    """Mean cost on held-out scenarios, with the root at the flow's end and at its start."""
    scenarios = [
        generate("held-out", regime, draw, ideal=True) | {"rounds": 800}
        for regime in MILD_REGIMES
        for draw in range(options.seeds)
    ]

    def costs(**keys: Any) -> str:
        return with_interval(pd.concat(_runs(s, 1, **keys) for s in scenarios)["mean_cost_ms"])

    rows = [[name, costs(**keys), costs(root=0, **keys)] for name, keys in SET_UPS.items()]
    print_table("Cost under jamming (ms)", ["Set-up", "Upward", "Downward"], rows)


def main() -> None:
    """Runs the parts that are named."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--seeds", type=int, default=5)
    warnings.filterwarnings("ignore", "router.warmup_s")  # 600 s is a little under our default
    run_parts(parser, collection, lossy_grid, set_ups)


if __name__ == "__main__":
    main()
