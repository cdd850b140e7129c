"""Fits a site to some runs of IoT-LAB's testbeds, and judges it on others.

See docs/evidence/real-radios.md. --data is a folder with grenoble.k7.gz, and --mercator a
checkout of the branch `data` of pedrohenriquegomes/mercator.
"""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ns3_aospr.scenario.files.starter_radio import REAL_SITE

from ..markdown import print_table, with_interval
from .testbed import measures
from .testbed.campaign import Campaign, read_mercator
from .testbed.replay import replay

Options = argparse.Namespace

_ROWS: dict[str, tuple[Callable[[Campaign], float], int]] = {  # with the digits to show
    "Middling links (%)": (lambda own: 100 * measures.middling_share(own), 1),
    "Asymmetry, σ (dB)": (lambda own: measures.asymmetry_db(measures.mean_rssi_dbm(own)), 1),
    "A loss after a loss": (measures.loss_after_loss, 2),
    "The same, less that of a random order": (measures.loss_memory, 2),
    "Correlation between receivers": (measures.receiver_correlation, 2),
    "Spread across channels, σ (dB)": (
        lambda own: measures.channel_spread_db(measures.mean_rssi_dbm(own)),
        1,
    ),
    "Spread within a burst, σ (dB)": (measures.burst_spread_db, 1),
}
_COHERENCES_MS = (100, 200, 500, 1000, 2000, 5000)
_EDGE_M = np.linspace(62, 85, 24)  # distances that span the edge of an AT86RF231's range
_EDGE_BURSTS = 20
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
    _judge("Grenoble", real, {"Default": ({}, []), "Fitted": (REAL_SITE, [])}, options.sites)


def strasbourg(options: Options) -> None:
    """One room, whose losses fall on the channels of Wi-Fi's 1 and 6. It is large, so one site."""
    real = read_mercator(options.mercator, "strasbourg", "2016-12-28_18.52.44")
    centre = real.places.mean(axis=0).tolist()
    wifi = [{"kind": "wifi", "position": centre, "wifi_channel": own} for own in (1, 6)]
    models = {"Default": ({}, []), "Fitted": (REAL_SITE, []), "With Wi-Fi": (REAL_SITE, wifi)}
    _judge("Strasbourg", real, models, sites=1)


def _judge(
    title: str, real: Campaign, models: dict[str, tuple[dict[str, Any], list[Any]]], sites: int
) -> None:
    """Every model is given the real site's mean path loss, and nothing else of it."""
    exponent, loss_db, _ = measures.path_loss(real)
    mean_loss = {"path_loss_exponent": exponent, "reference_loss_db": loss_db}
    columns = [[real]] + [
        [replay(real, radio | mean_loss, seed, jammers) for seed in range(1, sites + 1)]
        for radio, jammers in models.values()
    ]
    rows = [
        [name, *(_cell([measure(own) for own in column], digits) for column in columns)]
        for name, (measure, digits) in _ROWS.items()
    ]
    title += f": {len(real.places)} nodes, exponent {exponent:.1f}, {loss_db:.0f} dB at 1 m"
    print_table(title, ["", "Real", *models], rows)


def _cell(values: list[float], digits: int) -> str:
    known = [value for value in values if not math.isnan(value)]
    return with_interval(known, digits) if known else "no case"


def main() -> None:
    """Runs the parts that are named."""
    parts = {part.__name__: part for part in (fit, grenoble, strasbourg)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--data", type=Path, default=Path())
    parser.add_argument("--mercator", type=Path, default=Path("mercator"))
    parser.add_argument("--sites", type=int, default=10)
    options = parser.parse_args()
    for name in options.parts:
        parts[name](options)


if __name__ == "__main__":
    main()
