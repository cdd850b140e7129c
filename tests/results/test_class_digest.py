"""A stored run is reused only if the user's class still does the same."""

import functools
import importlib
import sys

import pytest
from support import line

import ns3_aospr
from ns3_aospr import InputError
from ns3_aospr.results.class_digest import class_digest, is_installed

CELL = """
import numpy as np
import ns3_aospr
SCALE, WEIGHTS = 2, np.zeros(3)
def helper(x, power=1):
    return [SCALE * each**power + WEIGHTS for each in x]
class Base(ns3_aospr.Learner):
    rate = 0.1
    @property
    def size(self):
        return 5
def make(width):
    class Mine(Base):
        def choose(self):
            helper([width])
            return ns3_aospr.Choice(min(self.routes, key=len))
    return Mine
Mine = make(7)
"""


def defined(text, module="__main__"):
    exec(text, cell := {"__name__": module})
    return cell["Mine"]


@pytest.mark.parametrize("module", ["__main__", "builtins"])
@pytest.mark.parametrize(
    "edit",
    [
        ("min(", "max("),
        ("= 2,", "= 3,"),
        ("zeros", "ones"),
        ("power=1", "power=2"),
        ("**power", "*power"),
        ("0.1", "0.2"),
        ("return 5", "return 6"),
        ("make(7)", "make(8)"),
    ],
)
def test_any_edit_changes_the_digest_and_running_the_cell_again_does_not(edit, module):
    texts = (CELL, "\n# a comment\n" + CELL, CELL.replace(*edit))
    first, again, edited = (class_digest(defined(text, module)) for text in texts)
    assert first == again != edited


def test_the_users_code_counts_inside_a_librarys_object():
    texts = (CELL, CELL, CELL.replace("min(", "max("))
    first, again, edited = (class_digest(functools.partial(defined(text))) for text in texts)
    assert first == again != edited


def test_a_package_counts_as_installed_wherever_pip_has_put_it(tmp_path, monkeypatch):
    for folder in ("theirs", "theirs-1.0.dist-info", "my_own"):
        (tmp_path / folder).mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    found = [is_installed(importlib.import_module(name)) for name in ("theirs", "my_own")]
    del sys.modules["theirs"], sys.modules["my_own"]
    assert found == [True, False]


def test_a_study_refuses_an_edited_class_by_name_and_two_classes_of_one_name():
    def study(*texts):
        options = {"seeds": 1, "regret": "none", "plots": False, "out": "study"}
        return ns3_aospr.compare(line(rounds=3), routers=[*map(defined, texts)], **options)

    assert study(CELL).runs.equals(study(CELL).runs)
    with pytest.raises(InputError, match="Mine has changed"):
        study(CELL.replace("min(", "max("))
    with pytest.raises(InputError, match="both named __main__:Mine"):
        study(CELL, CELL)
