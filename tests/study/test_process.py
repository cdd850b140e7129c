"""A process's number and its files are let go once, by its one owner."""

import copy
import pickle
import time
from pathlib import Path

import pytest

from ns3_aospr.study.running.process import Process


def echo(progress, pipe):
    return pipe.recv()


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_copy_is_refused_and_the_original_goes_on(copied):
    process = Process(echo)
    with pytest.raises(TypeError, match="cannot be copied"):
        copied(process)
    process.pipe.send(7)
    assert process.receive() == ("end", 7)
    process.close()


def test_a_second_close_spares_the_files_that_took_its_numbers():
    process = Process(lambda progress, pipe: time.sleep(60))
    process.close()
    files = [Path(name).open("wb", buffering=0) for name in "abc"]  # noqa: SIM115
    process.close()
    for file in files:
        with file:
            assert file.write(b"x") == 1


def test_a_fork_that_closes_it_leaves_it_to_its_owner():
    process = Process(echo)
    fork = Process(lambda progress, pipe: process.close())
    assert fork.receive() == ("end", None)
    fork.close()
    process.pipe.send(7)
    assert process.receive() == ("end", 7)
    process.close()
