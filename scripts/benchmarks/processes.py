"""Runs the programs that a benchmark times."""

import subprocess
import sys
from pathlib import Path
from typing import Any

AOSPR = [sys.executable, "-m", "ns3_aospr"]
ROOT = Path(__file__).resolve().parents[2]


def output(command: list[Any], text: str = "") -> list[float]:
    """The numbers on the first line that a command prints."""
    done = subprocess.run(
        command, input=text, capture_output=True, encoding="utf-8", cwd=ROOT, check=False
    )
    if not done.stdout:
        raise SystemExit(f"{command} printed nothing:\n{done.stderr}")
    return [float(word) for word in done.stdout.splitlines()[0].split()]
