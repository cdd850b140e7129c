"""Checks of channel hopping against what it must come to: docs/evidence/hopping.md."""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import ns3_aospr
from ns3_aospr.network.channels import CHANNELS
from ns3_aospr.readers.k7 import read_trace
from ns3_aospr.readers.text.once import reading_once
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.native.events import repeat
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.routing.source.agent import Agent
from ns3_aospr.sim.score.records import PROBE
from ns3_aospr.sim.simulation import Simulation

from ..markdown import print_table, with_interval
from ..parts import run_parts

SPREAD_DB = 10 * math.log10(len(CHANNELS))
"""How much of a jammer's power one channel lacks, if all share it."""

_TURN_MS = 7  # for one probe: its backoff, its airtime and the wait for an ACK
_TURNS_A_DWELL = 13  # a whole number, so that no probe waits for a hop

Options = argparse.Namespace


def jammed_line(rounds: int, seed: int, hops: bool, **jammer: Any) -> ns3_aospr.Result:
    """Three hops of 60 m on a fixed route, with a constant jammer 10 m from the second relay."""
    scenario = {
        "slot_ms": 237,  # so that packets start in every part of a dwell
        "topology": {"kind": "grid", "rows": 1, "columns": 4, "spacing_m": 60},
        "flows": [{"source": 0, "destination": 3, "route": [0, 1, 2, 3]}],
        "jammers": [{"kind": "constant", "position": [120, 10], **jammer}] if jammer else [],
        "hopping": {"channels": "all"} if hops else None,
    }
    return ns3_aospr.run(scenario, router="fixed", rounds=rounds, seed=seed, regret="none")


def jammers(options: Options) -> None:
    """A loud jammer on one channel, and a jammer on all against a weaker one with no hopping."""

    def lost(hops: bool, **jammer: Any) -> list[str]:
        runs = [jammed_line(1600, 1 + n, hops, **jammer) for n in range(options.seeds)]
        packets = [100 - 100 * run.summary["delivery_ratio"] for run in runs]
        frames = [100 - 100 * run.hops["received"].mean() for run in runs]
        return [with_interval(frames), with_interval(packets)]

    rows = [["none", *lost(True)], ["20 dBm", *lost(True, power_dbm=20, channels=[18])]]
    print_table("One channel of 16", ["Jammer", "Frames lost (%)", "Packets lost (%)"], rows)
    rows = [
        [
            str(dbm),
            lost(True, power_dbm=dbm, channels="all")[1],
            lost(False, power_dbm=dbm - SPREAD_DB)[1],
        ]
        for dbm in (-13, -10, -7)
    ]
    headings = ["Power (dBm)", "Hopping, on all channels", "No hopping, 12 dB weaker"]
    print_table("Packets lost (%)", headings, rows)


def probes_of_trace(trace: Path, rounds: int) -> pd.DataFrame:
    """A row a probe: its `link` and `channel`, whether it was `received`, and the trace's `pdr`.

    The whole trace is squeezed into `rounds` rounds, in each of which every link sends a frame.
    """
    with reading_once():
        samples = _samples(trace)
        links = samples[["sender", "receiver"]].drop_duplicates().to_numpy().tolist()
        slot_ms = _TURN_MS * len(links)
        speedup = samples["time_s"].max() / (rounds * slot_ms / 1000)
        best = samples.groupby(["sender", "receiver"])["pdr"].sum().idxmax()
        scenario = {
            "rounds": rounds,
            "slot_ms": slot_ms,
            "topology": {"kind": "k7", "file": str(trace), "speedup": speedup},
            "hopping": {"dwell_ms": _TURN_MS * _TURNS_A_DWELL},
            "radio": {"min_link_quality": 0.01},
            "mac": {"max_retries": 0},
            "flows": [dict(zip(("source", "destination"), best, strict=True))],
        }
        prepared = prepare(load_scenario(scenario))
    numbered = [[prepared.network.number(name, "link") for name in link] for link in links]
    preload([prepared])
    simulation = Simulation(prepared)
    agent = Agent(simulation.log, prepared.network.graph)

    def send_on_every_link(number: int) -> None:
        packet = simulation.log.begin(0, number)
        for turn, link in enumerate(numbered):
            agent.send_unreported(PROBE, packet, link, bytes(20), after_ms=_TURN_MS * turn)

    repeat(send_on_every_link, simulation.radios.origin_ms, slot_ms, range(rounds))
    hops, names = simulation.run(lambda share: None).hops, np.array(prepared.network.names)
    probes = pd.DataFrame({end: names[hops[end]] for end in ("sender", "receiver")})
    probes["channel"] = hops["channel"].astype(int)
    probes["received"] = hops["received"].astype(float)
    probes["time_s"] = hops["packet"] * (speedup * slot_ms / 1000)
    keys = ["sender", "receiver", "channel"]
    samples.loc[~samples.duplicated(keys), "time_s"] = 0  # a link's first value holds till then
    probes = pd.merge_asof(probes, samples.sort_values("time_s"), on="time_s", by=keys)
    return probes.assign(link=probes["sender"] + ">" + probes["receiver"]).fillna({"pdr": 0})


def _samples(trace: Path) -> pd.DataFrame:
    """Of all channels, with times from the first."""
    tables = []
    for channel in CHANNELS:
        own = read_trace(trace, channel)
        table = pd.DataFrame(own.samples)
        tables.append(table.assign(channel=channel, time_s=table["time_s"] + own.start_s))
    samples = pd.concat(tables, ignore_index=True).drop(columns="rssi_dbm")
    return samples.assign(time_s=samples["time_s"] - samples["time_s"].min())


def grenoble(options: Options) -> None:
    """Single frames against the trace, beside what a model that ignored channels would give."""
    probes = probes_of_trace(options.data / "grenoble.k7.gz", rounds=320)
    probes["blind"] = probes.groupby("link")["pdr"].transform("mean")
    rows = []
    for keys in (["channel"], ["link", "channel"]):
        means = probes.groupby(keys)[["received", "blind", "pdr"]].mean()
        errors = means[["received", "blind"]].sub(means["pdr"], axis=0).abs()
        cells = [f"{errors[own].mean():.3f} / {errors[own].max():.3f}" for own in errors]
        rows.append([" and ".join(keys), f"{len(means):,}", *cells])
    headings = ["Delivery by", "Cases", "Error, mean / largest", "If channels were ignored"]
    print_table(f"Grenoble: {len(probes):,} frames", headings, rows)


def everything_on(rows: int, columns: int) -> dict[str, Any]:
    """A grid with a chip, shadowing, lasting fades, a survey, hopping, Wi-Fi and a jammer."""
    site = {"chip": "at86rf231", "shadowing_db": 4, "coherence_ms": 200, "survey_frames": 100}
    return {
        "topology": {"kind": "grid", "rows": rows, "columns": columns, "spacing_m": 40},
        "radio": site,
        "hopping": {"dwell_ms": 30},
        "jammers": [
            {"kind": "wifi", "position": [60, 20], "wifi_channel": 6, "power_dbm": 0},
            {"kind": "reactive", "position": [60, 60], "channels": [11, 12, 25], "power_dbm": -10},
        ],
    }


def agreement(options: Options) -> None:
    """The fast channel less ns-3's own, paired by seed. Over 200 nodes, it sums the signals."""
    rows = []
    for router, side, rounds, more in (
        ("etx", 4, 400, {}),
        ("aospr-anypath", 4, 200, {}),
        ("flooding", 4, 100, {}),
        ("aospr-fast", 4, 200, {"mobility": {"speed_mps": 2}}),
        ("aospr-anypath", 15, 50, {"flows": [{"source": 0, "destination": 48}]}),
    ):
        scenario = everything_on(side, side) | more | {"rounds": rounds, "router": {"name": router}}
        fast, stock = (
            np.array([_scores(scenario, model, 1 + n) for n in range(options.seeds)]).T
            for model in ("fast", "stock")
        )
        cells = [
            f"{base.mean():,.1f}, {with_interval(ours - base, sign='+')}"
            for ours, base in zip(fast, stock, strict=True)
        ]
        rows.append([f"`{router}`", f"{side**2}{', moving' if 'mobility' in more else ''}", *cells])
    headings = ["Router", "Nodes", "Delivered (%)", "Delay (ms)", "Receiving (ms)"]
    print_table("The stock channel, and the fast one's difference", headings, rows)


def _scores(scenario: dict[str, Any], model: str, seed: int) -> tuple[float, float, float]:
    run = ns3_aospr.run(
        scenario, seed=seed, regret="none", overrides={"radio.channel_model": model}
    )
    assert run.nodes is not None
    summary = run.summary
    return 100 * summary["delivery_ratio"], summary["mean_delay_ms"], run.nodes["rx_ms"].mean()


def main() -> None:
    """Runs the parts that are named."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(), help="the folder of grenoble.k7.gz")
    parser.add_argument("--seeds", type=int, default=3)
    run_parts(parser, jammers, grenoble, agreement)


if __name__ == "__main__":
    main()
