"""A study that was stored before there were tables of flows and nodes."""

import json
from pathlib import Path

import pytest
from support import line

import ns3_aospr
from ns3_aospr import InputError, ResultWarning

OPTIONS = {"routers": ["etx"], "rounds": 3, "out": "study", "plots": False}


def edit(path, change):
    data = json.loads(path.read_text("utf-8"))
    change(data)
    path.write_text(json.dumps(data), "utf-8")


def test_the_first_releases_study_is_extended_with_a_lasting_warning():
    ns3_aospr.compare(line(), seeds=1, **OPTIONS)
    first = Path("study/runs/etx/seed-1")
    for name in ("flows.csv", "nodes.csv"):
        (first / name).unlink()
    edit(first / "summary.json", lambda summary: summary.pop("throughput_bps"))
    edit(Path("study/study.json"), lambda m: m["software"].update(code="ad37a5d3c154d02c"))
    edit(Path("study/study.json"), lambda m: m["scenario"].pop("router.batch"))
    with pytest.raises(InputError, match="slot_ms was 250"):
        ns3_aospr.compare(line(slot_ms=100), seeds=2, **OPTIONS)
    for seeds in (2, 3):
        with pytest.warns(ResultWarning, match="made by the first release"):
            study = ns3_aospr.compare(line(), seeds=seeds, **OPTIONS)
    assert study.runs["throughput_bps"].isna().tolist() == [True, False, False]
    assert ns3_aospr.load(first).nodes is None
