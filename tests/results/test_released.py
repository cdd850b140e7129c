"""What the releases stored still opens whole."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

import ns3_aospr
from ns3_aospr.study.best_route_name import best_route_name

STUDY = ROOT / "tests/study/second-release"
RUNS = [ROOT / "tests/study/format-1", STUDY / "runs/aospr-anypath/seed-1"]


@pytest.mark.parametrize("folder", RUNS, ids=["first", "second"])
def test_a_run_has_every_stored_row_and_column(folder):
    result = ns3_aospr.load(folder)
    assert result.summary == json.loads((folder / "summary.json").read_text("utf-8"))
    for file in folder.glob("*.csv"):
        stored, loaded = pd.read_csv(file), getattr(result, file.stem)
        assert list(loaded) == list(stored) and len(loaded) == len(stored)
    assert result.scenario.channels == (11,) and result.scenario.radio.chip == "ideal"
    assert "Packet 3" in ns3_aospr.trace(folder, 3)


def test_the_second_releases_run_is_repeated_from_its_scenario():
    stored = ns3_aospr.load(RUNS[1])
    again = ns3_aospr.run(RUNS[1] / "scenario.toml", regret="none")
    assert again.packets["cost_ms"].tolist() == pytest.approx(stored.packets["cost_ms"].tolist())
    assert again.nodes["energy_mj"].tolist() == pytest.approx(stored.nodes["energy_mj"].tolist())
    assert (STUDY / f"replays/{best_route_name(stored.scenario)}.json").exists()


@pytest.mark.slow
def test_the_second_releases_study_is_drawn():
    shutil.copytree(STUDY, "study")
    assert ns3_aospr.load("study").runs["status"].tolist() == ["ok"]
    assert "Watch a run" in Path(ns3_aospr.redraw("study")).read_text("utf-8")
