"""Six routers on `siege`, as the ideal assumptions are dropped one by one.

See docs/evidence/real-radios.md. It resumes where it stopped.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

import ns3_aospr
from ns3_aospr.network.chips import CHIPS
from ns3_aospr.network.radio import Radio
from ns3_aospr.scenario.files.starter_radio import REAL_SITE, SURVEY_FRAMES

from ..markdown import print_table, with_interval

ROUTERS = ("aospr-anypath", "flooding", "aospr-fast", "aospr", "rpl", "aodv")

HANDICAP_DB = CHIPS[REAL_SITE["chip"]].sensitivity_dbm - CHIPS["ideal"].sensitivity_dbm
STEPS: dict[str, dict[str, Any]] = {
    "Ideal": {},
    "A real chip": {"chip": REAL_SITE["chip"]},
    "Its range made good": {"reference_loss_db": Radio().reference_loss_db - HANDICAP_DB},
    "Fades last": {"coherence_ms": REAL_SITE["coherence_ms"]},
    "Shadowing": {"shadowing_db": REAL_SITE["shadowing_db"]},
    "Shallow fades": {"fading_m": REAL_SITE["fading_m"]},
    "A survey": {"survey_frames": SURVEY_FRAMES},
}
"""Keys of [radio]. Each step keeps those before it."""


def runs_under(radio: dict[str, Any], out: Path, options: argparse.Namespace) -> pd.DataFrame:
    """A row a run. With shadowing, each seed has a site of its own."""
    studies = []
    for seed in range(1, options.seeds + 1):
        site = {"site_seed": seed} if "shadowing_db" in radio else {}
        study = ns3_aospr.compare(
            "siege",
            routers=list(ROUTERS),
            overrides={f"radio.{key}": value for key, value in (radio | site).items()},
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
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("results/assumptions"))
    options = parser.parse_args()
    radio: dict[str, Any] = {}
    runs = {}
    for number, (step, keys) in enumerate(STEPS.items()):
        radio |= keys
        runs[step] = runs_under(radio, options.out / str(number), options).set_index("router")
    for title, score, scale in (
        ("Delivered (%)", "delivery_ratio", 100),
        ("Cost (ms)", "mean_cost_ms", 1),
    ):
        rows = [
            [step, *(with_interval(scale * own.loc[[name], score], 0) for name in ROUTERS)]
            for step, own in runs.items()
        ]
        print_table(title, ["", *(f"`{name}`" for name in ROUTERS)], rows)


if __name__ == "__main__":
    main()
