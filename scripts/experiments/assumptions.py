"""The default routers on `siege`, as the ideal assumptions are dropped one by one.

See docs/evidence/real-radios.md. It resumes where it stopped.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

import ns3_aospr
from ns3_aospr.api import DEFAULT_ROUTERS
from ns3_aospr.network.chips import CHIPS
from ns3_aospr.network.radio import Radio
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.files.starter_radio import REAL_SITE, SURVEY_FRAMES

from ..markdown import print_table, with_interval
from .hopping import SPREAD_DB

HANDICAP_DB = CHIPS[REAL_SITE["chip"]].sensitivity_dbm - CHIPS["ideal"].sensitivity_dbm
_JAMMER_DBM = load_scenario("siege").jammers[0].power_dbm
STEPS: dict[str, dict[str, Any]] = {
    "Ideal": {},
    "A real chip": {"radio.chip": REAL_SITE["chip"]},
    "Its range made good": {"radio.reference_loss_db": Radio().reference_loss_db - HANDICAP_DB},
    "Fades last": {"radio.coherence_ms": REAL_SITE["coherence_ms"]},
    "A survey": {"radio.survey_frames": SURVEY_FRAMES},
    "Hopping": {"hopping.channels": "all", "jammers.0.channels": "all"},
    "A jammer 12 dB louder": {"jammers.0.power_dbm": _JAMMER_DBM + SPREAD_DB},
    "Shadowing": {"radio.shadowing_db": REAL_SITE["shadowing_db"]},
    "Shallow fades": {"radio.fading_m": REAL_SITE["fading_m"]},
}
"""Overrides. Each step keeps those before it. Shadowing comes late, since it opens ways round."""


def runs_under(keys: dict[str, Any], out: Path, options: argparse.Namespace) -> pd.DataFrame:
    """A row a run. From the survey on, each seed has a site of its own."""
    studies = []
    for seed in range(1, options.seeds + 1):
        site = {"radio.site_seed": seed} if "radio.survey_frames" in keys else {}
        study = ns3_aospr.compare(
            "siege",
            routers=list(DEFAULT_ROUTERS),
            overrides=keys | site,
            rounds=options.rounds,
            seed=seed,
            seeds=1,
            regret="none",
            records="summary",
            plots=False,
            jobs=options.jobs,
            out=out / str(seed),
        )
        studies.append(study.runs)
    return pd.concat(studies)


def main() -> None:
    """Prints a table of delivery, and one of cost."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/assumptions"))
    options = parser.parse_args()
    overrides: dict[str, Any] = {}
    runs = {}
    for number, (step, keys) in enumerate(STEPS.items()):
        overrides |= keys
        runs[step] = runs_under(overrides, options.out / str(number), options).set_index("router")
    for title, score, scale in (
        ("Delivered (%)", "delivery_ratio", 100),
        ("Cost (ms)", "mean_cost_ms", 1),
    ):
        rows = [
            [step, *(with_interval(scale * own.loc[[name], score], 0) for name in DEFAULT_ROUTERS)]
            for step, own in runs.items()
        ]
        print_table(title, ["", *(f"`{name}`" for name in DEFAULT_ROUTERS)], rows)


if __name__ == "__main__":
    main()
