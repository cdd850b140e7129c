"""How soon a new process sends its first packet, against `from ns import ns`."""

import os
import sys
import tempfile
import time
from typing import Any

import numpy as np

from ns3_aospr.scenario.keys.routers import ROUTERS

from ..build import build_all
from ..markdown import print_table
from .processes import AOSPR, output

PYTHON = [sys.executable, "-c"]
PRINT_TIME = "import time; print(time.time())"
TRIES = 5


def seconds(command: list[Any]) -> float:
    """From the start of the process to the time that it prints."""
    return -time.time() + output(command)[0]


def against_the_import(scratch: str) -> None:
    """The command's first packet, and a whole short run, each paired with the stock import."""
    first = [*AOSPR, "run", "mixed", "--router", "scripts.benchmarks.stopwatch:Stopwatch"]
    first += ["--rounds", "2", "--regret", "none", "--force", "--out", f"{scratch}/first"]
    commands = {
        "`from ns import ns`": [*PYTHON, f"from ns import ns; {PRINT_TIME}"],
        "`aospr run mixed`, to its first report": first,
        "`ns3_aospr.run`, 10 rounds with regret": [
            *PYTHON,
            f"import ns3_aospr; ns3_aospr.run('mixed', rounds=10); {PRINT_TIME}",
        ],
    }
    times = np.array([[seconds(command) for command in commands.values()] for _ in range(TRIES)])
    rows = [
        [name, f"{np.median(own):.2f} s", f"{np.median(r):.3f}", f"{r.min():.3f} to {r.max():.3f}"]
        for name, own, r in zip(commands, times.T, times.T / times[:, 0], strict=True)
    ]
    print_table("Start-up", ["From a new process", "Time", "Ratio", f"Over {TRIES} tries"], rows)


def builtins() -> None:
    """What a built-in router adds to a first run of one round, with a warm-up of one second."""
    program = (
        "import time, ns3_aospr\n"
        "def run(router): ns3_aospr.run('mixed', router=router, rounds=1, regret='none')\n"
        "def timed(router): start = time.time(); run(router); return time.time() - start\n"
        "run('etx'); print(timed('{}+warmup_s=1') - timed('etx'))"
    )
    names = [name for name, kind in ROUTERS.items() if kind.builtin]
    added = [np.median([output([*PYTHON, program.format(n)]) for _ in range(3)]) for n in names]
    print_table("Seconds added", [f"`{n}`" for n in names], [[f"{s:.2f}" for s in added]])


def cold_builds(scratch: str) -> None:
    """With an empty cache: a first run, and every library."""
    first_run = [*PYTHON, f"import ns3_aospr; ns3_aospr.run('mixed', rounds=1); {PRINT_TIME}"]
    os.environ["AOSPR_CACHE"] = f"{scratch}/first-run"
    first_s = seconds(first_run)
    os.environ["AOSPR_CACHE"], start = f"{scratch}/all", time.time()
    build_all()
    row = [f"{first_s:.0f} s", f"{time.time() - start:.0f} s"]
    print_table("With an empty cache", ["A first run", "Every library"], [row])


if __name__ == "__main__":
    build_all()
    with tempfile.TemporaryDirectory() as folder:
        against_the_import(folder)
        builtins()
        cold_builds(folder)
