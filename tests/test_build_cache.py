"""The cache of compiled libraries, with a small library and the real compiler."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from ns3_aospr.build_cache import Recipe, built

BUILD = (
    "import ctypes, pathlib; from ns3_aospr.build_cache import Recipe, built\n"
    "print(ctypes.CDLL(str(built(Recipe('small', pathlib.Path('small.cc'))))).Answer())"
)


@pytest.fixture(autouse=True)
def _a_small_library_and_a_cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("AOSPR_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    Path("answer.h").write_text("#define ANSWER 42\n")
    Path("small.cc").write_text('#include "answer.h"\nextern "C" int Answer() { return ANSWER; }\n')


def build(*flags, against=""):
    return built(Recipe("small", Path("small.cc"), flags, against))


def start(**options):
    words = [sys.executable, "-c", BUILD]
    return subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    )


def compiler_script(monkeypatch, body):
    Path("compiler").write_text(f"#!/bin/bash\n{body}\n")
    Path("compiler").chmod(0o755)
    monkeypatch.setenv("CXX", str(Path("compiler").resolve()))


def test_it_compiles_once_and_again_when_any_ingredient_changes(capsys, monkeypatch):
    first = build()
    assert build() == first and capsys.readouterr().err.count("Compiling small") == 1
    others = [build("-DOTHER"), build(against="ns-3.45")]
    Path("answer.h").write_text("#define ANSWER 43\n")
    others.append(build())
    assert ctypes.CDLL(str(others[-1])).Answer() == 43
    compiler_script(monkeypatch, 'exec g++ "$@"')
    assert len({first, *others, build()}) == 5


def test_processes_that_start_together_share_one_build(monkeypatch):
    compiler_script(monkeypatch, 'echo >> builds; sleep 1; exec g++ "$@"')
    processes = [start() for _ in range(6)]
    assert [process.communicate()[0] for process in processes] == ["42\n"] * 6
    assert Path("builds").read_text() == "\n"


def test_a_killed_build_leaves_nothing_that_blocks_or_misleads_the_next(monkeypatch):
    hangs_once = '[ -e began ] || { echo half > "${@: -1}"; touch began; sleep 100; }'
    compiler_script(monkeypatch, f'{hangs_once}\nexec g++ "$@"')
    with start(start_new_session=True) as killed:
        while not Path("began").exists() and killed.poll() is None:
            time.sleep(0.02)
        killed.kill()  # its compiler lives on
        try:
            assert start().communicate(timeout=60)[0] == "42\n"
        finally:
            os.killpg(killed.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[: len(b) // 2], lambda b: b[:999] + b"!" + b[1000:]]
)
def test_a_damaged_library_is_built_again(damage):
    library = build()
    library.write_bytes(damage(whole := library.read_bytes()))
    assert build().read_bytes() == whole


def test_a_cache_that_cannot_be_written_gives_way_to_a_private_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("AOSPR_CACHE", "small.cc/cache")
    spare = build().parent
    assert spare.parent == tmp_path and spare.stat().st_mode & 0o077 == 0
    spare.chmod(0o777)  # anyone could have put a library there
    assert build() is None


def test_a_missing_compiler_or_a_failed_build_gives_no_library(monkeypatch, capsys):
    Path("answer.h").write_text("#error no answer\n")
    assert build() is None and "no answer" in capsys.readouterr().err
    monkeypatch.setenv("CXX", "no-such-compiler")
    assert build() is None and not list(Path("cache").glob("*.so"))
