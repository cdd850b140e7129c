"""Fits a site to some runs of IoT-LAB's testbeds, and judges it on others.

See docs/evidence/real-radios.md. --data is a folder with grenoble.k7.gz, and --mercator a
checkout of the branch `data` of pedrohenriquegomes/mercator.
"""

import argparse
import math
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ns3_aospr.network.channels import under_wifi
from ns3_aospr.scenario.files.starter_radio import REAL_SITE

from ..markdown import print_table
from ..parts import run_parts
from .assumptions import HANDICAP_DB
from .testbed import measures
from .testbed.campaign import Campaign, read_mercator
from .testbed.replay import replay

Options = argparse.Namespace
Models = dict[str, tuple[dict[str, Any], list[Any]]]
"""By name, the keys of [radio] and the jammers."""

_COHERENCES_MS = (100, 200, 500, 1000, 2000, 5000)
_EDGE_M = np.linspace(62, 85, 24)  # distances that span the edge of an AT86RF231's range
_EDGE_BURSTS = 20
_WIFI_POWERS_DBM = (-5, 0, 5)
_WIFI_LOADS = (0.1, 0.2, 0.3, 0.4)
_DB_A_NEPER = 10 / math.log(10)  # a shallow Nakagami fade has a σ of this over √m


def fit(options: Options) -> None:
    """The figures from which REAL_SITE and the parts of the shadowing are taken."""
    lyon = read_mercator(options.mercator, "lyon", "2017.02.13-10.01.51")
    edge = read_mercator(options.mercator, "grenoble", "2017.01.30-13.48.47")
    trace = pd.read_csv(options.data / "grenoble.k7.gz", skiprows=1)
    by_channel = trace.groupby(["src", "dst", "channel"])["mean_rssi"].mean()
    spread_db, memory = measures.burst_spread_db(edge), measures.loss_memory(edge)
    memories = {ms: _memory_at(ms, edge.rssi_dbm.shape[2]) for ms in _COHERENCES_MS}
    rows = [
        ["shadowing_db", f"{measures.path_loss(lyon)[2]:.1f}"],
        ["Asymmetry (dB)", f"{measures.asymmetry_db(measures.mean_rssi_dbm(lyon)):.1f}"],
        ["Spread across channels (dB)", f"{measures.channel_spread_db(by_channel):.1f}"],
        [f"fading_m, for a σ of {spread_db:.2f} dB", f"{(_DB_A_NEPER / spread_db) ** 2:.0f}"],
        ["Memory of losses", f"{memory:.3f}"],
        *([f"The same at coherence_ms = {ms}", f"{own:.3f}"] for ms, own in memories.items()),
    ]
    print_table("The fit", ["What", "Value"], rows)


def _memory_at(coherence_ms: float, frames: int) -> float:
    places = np.outer([0, *_EDGE_M], [1, 0, 0])
    rssi_dbm = np.empty((_EDGE_BURSTS, len(places), frames))
    plan = Campaign(places, np.zeros(_EDGE_BURSTS, int), np.full(_EDGE_BURSTS, 11), rssi_dbm)
    radio = REAL_SITE | {"shadowing_db": 0, "coherence_ms": coherence_ms}
    return measures.loss_memory(replay(plan, radio, seed=1))


def grenoble(options: Options) -> None:
    """The only logged run in which many links reach the edge of the radios' range."""
    real = read_mercator(options.mercator, "grenoble", "2016.11.23-17.35.03")
    weaker = {"tx_power_dbm": -HANDICAP_DB}  # or the default has no link at the edge of its range
    models: Models = {"Default": ({}, []), "Weaker": (weaker, []), "Fitted": (REAL_SITE, [])}
    _judge("Grenoble", real, models, options.sites)


def paris(options: Options) -> None:
    """One quiet room. It is large, so one site."""
    real = read_mercator(options.mercator, "paris", "2016-12-16_16.47.40")
    _judge("Paris", real, {"Default": ({}, []), "Fitted": (REAL_SITE, [])}, sites=1)


def strasbourg(options: Options) -> None:
    """One room that loses frames under Wi-Fi's 1 and 6: the first is fitted, the rest judged."""
    real = read_mercator(options.mercator, "strasbourg", "2016-12-28_18.52.44")
    first = np.isin(real.channels, under_wifi(1))
    point = _fit_access_point(real.only(first))
    models: Models = {
        "Default": ({}, []),
        "Fitted": (REAL_SITE, []),
        "With Wi-Fi": (REAL_SITE, [point | {"wifi_channel": 6}]),
    }
    title = f"Strasbourg, with Wi-Fi at {point['power_dbm']} dBm and a load of {point['load']}"
    _judge(title, real.only(~first), models, sites=1)


def _fit_access_point(real: Campaign) -> dict[str, Any]:
    """In the middle of the room, with the power and load that best give the losses by RSSI."""
    radio, losses = REAL_SITE | _mean_loss(real), measures.loss_by_strength(real)

    def error(point: dict[str, Any]) -> float:
        own = measures.loss_by_strength(replay(real, radio, seed=1, jammers=[point]))
        return ((own - losses) ** 2).mean()

    place = {"kind": "wifi", "position": real.places.mean(axis=0).tolist()}
    points = product(_WIFI_POWERS_DBM, _WIFI_LOADS)
    return min((place | {"power_dbm": dbm, "load": load} for dbm, load in points), key=error)


def _mean_loss(real: Campaign) -> dict[str, float]:
    exponent, loss_db, _ = measures.path_loss(real)
    return {"path_loss_exponent": exponent, "reference_loss_db": loss_db}


def _judge(title: str, real: Campaign, models: Models, sites: int) -> None:
    """Every model is given the real site's mean path loss, and nothing else of it."""
    mean_loss = _mean_loss(real)
    columns = [[real]] + [
        [replay(real, radio | mean_loss, seed, jammers) for seed in range(1, sites + 1)]
        for radio, jammers in models.values()
    ]
    figures = [_figures(column) for column in columns]
    rows = [
        [name, *(own[name].replace("nan", "no case") for own in figures)] for name in figures[0]
    ]
    exponent, loss_db = mean_loss.values()
    title += f": {len(real.places)} nodes, exponent {exponent:.1f}, {loss_db:.0f} dB at 1 m"
    print_table(title, ["", "Real", *models], rows)


def _figures(sites: list[Campaign]) -> dict[str, str]:
    """The sites' bursts are pooled, since one site may have few middling links."""
    pooled = Campaign(*(np.concatenate(field) for field in zip(*sites, strict=True)))
    means_dbm = [measures.mean_rssi_dbm(site) for site in sites]
    asymmetry_db = np.mean([measures.asymmetry_db(own) for own in means_dbm])
    spread_db = np.mean([measures.channel_spread_db(own) for own in means_dbm])
    return {
        "Middling links (%)": f"{100 * measures.middling_share(pooled):.1f}",
        "Asymmetry, σ (dB)": f"{asymmetry_db:.1f}",
        "A loss after a loss": f"{measures.loss_after_loss(pooled):.2f}",
        "The same, less that of a random order": f"{measures.loss_memory(pooled):z.2f}",
        "Correlation between receivers": f"{measures.receiver_correlation(pooled):z.2f}",
        "Spread across channels, σ (dB)": f"{spread_db:.1f}",
        "Spread within a burst, σ (dB)": f"{measures.burst_spread_db(pooled):.1f}",
    }


def main() -> None:
    """Runs the parts that are named."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--mercator", type=Path, default=Path("mercator"))
    parser.add_argument("--sites", type=int, default=10)
    run_parts(parser, fit, grenoble, paris, strasbourg)


if __name__ == "__main__":
    main()
