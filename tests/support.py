"""What several test files share."""

import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

import ns3_aospr
from ns3_aospr.cli.commands import app

ROOT = Path(__file__).parents[1]
AOSPR = [sys.executable, "-m", "ns3_aospr"]


def data_file(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project; see docs/guide/testbeds.md")
    return path


def line(nodes=2, spacing_m=20, **keys):
    """Nodes in a row with no fading, and a flow from end to end on the shortest route."""
    return {
        "rounds": 100,
        "topology": {"kind": "grid", "rows": 1, "columns": nodes, "spacing_m": spacing_m},
        "router": {"name": "shortest"},
        **keys,
        "radio": {"fading_m": 0, **keys.get("radio", {})},
    }


def run(scenario, **options):
    return ns3_aospr.run(scenario, **{"regret": "none", **options})


def delivered(result, last=1.0):
    status = result.packets["status"]
    return (status[-int(last * len(status)) :] == "delivered").mean()


def aospr(*words):
    """The command, in this process."""
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def python(*words, **options):
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=400, **options)


def tshark(folder, fields, lua=True):
    """A row of fields for each frame of all the captures merged."""
    captures = sorted(folder.glob("*.pcap"))
    subprocess.run(["mergecap", "-I", "none", "-w", "all.pcapng", *captures], check=True)
    command = ["tshark", "-r", "all.pcapng", "-T", "fields", *(f"-e{field}" for field in fields)]
    command += ["-X", f"lua_script:{folder}/aospr.lua"] * lua
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [row.split("\t") for row in output.splitlines()]
