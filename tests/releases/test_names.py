"""Every module and name that a release offered can be imported and called as it was."""

import json
import pickle
from importlib import import_module
from inspect import Parameter, Signature
from pathlib import Path
from unittest import mock

import pytest

from tests.releases import offered
from tests.releases.released import run_with


def as_released(release):
    return json.loads(run_with(release, Path(offered.__file__).read_text("utf-8"), release))


def breakages(released, today):
    gone = [f"{path} is gone" for path in released if path not in today]
    calls = ((path, old, today.get(path)) for path, old in released.items() if old is not None)
    return gone + [
        f"{path} cannot be called as it was"
        for path, old, new in calls
        if path in today and not takes_the_same_calls(old, new)
    ]


def takes_the_same_calls(old, new):
    """Call it with all that it took and with the least, by position and by keyword."""
    if new is None:
        return False
    signature = Signature(
        [
            Parameter(name, getattr(Parameter, kind), default=Parameter.empty if needed else None)
            for name, kind, needed in new
        ]
    )
    old = [one for one in old if offered.is_plain(one[0]) and not one[1].startswith("VAR")]
    for given in (old, [one for one in old if one[2]]):
        for positional in ({"POSITIONAL_ONLY"}, {"POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"}):
            arguments = [name for name, kind, _ in given if kind in positional]
            keywords = {name: name for name, kind, _ in given if kind not in positional}
            try:
                bound = signature.bind(*arguments, **keywords).arguments
            except TypeError:
                return False
            if any(isinstance(value, str) and value != name for name, value in bound.items()):
                return False
    return True


def test_every_released_name_can_be_imported_and_called_as_it_was(release):
    released = as_released(release)
    assert {"analytics.life.fitting.fit", "transforms.workspace.Workspace.inbox"} <= set(released)
    assert breakages(released, dict(offered.offered(release))) == []


def test_that_comparison_sees_a_removed_name_and_a_changed_argument():
    def takes(*names, **optional):
        return [[name, "POSITIONAL_OR_KEYWORD", name in names] for name in (*names, *optional)]

    released = dict.fromkeys(("gone", "more", "renamed", "swapped", "kept"), takes("day", "months"))
    today = {
        "more": takes("day", "months", "more"),
        "renamed": takes("day", "count"),
        "swapped": takes("months", "day"),
        "kept": takes("day", "months", more=1),
    }
    assert breakages(released, today) == [
        "gone is gone",
        *(f"{name} cannot be called as it was" for name in ("more", "renamed", "swapped")),
    ]


def test_an_old_path_is_the_same_module_so_that_patches_and_pickles_hold():
    from transforms.base import errors, months

    assert import_module("transforms.months") is months
    with mock.patch("transforms.months.DAYS_PER_YEAR", 1):
        assert months.DAYS_PER_YEAR == 1
    assert pickle.loads(b"ctransforms.errors\nUsageError\n.") is errors.UsageError


def test_a_moved_package_and_a_moved_name_answer_every_form_of_import():
    found = {}
    exec("from transforms.decisions import policies\nfrom flows.settings import *", found)
    exec("from transforms.decisions.policies import age", found)
    assert found["age"] is import_module("transforms.policies.methods.age")
    assert found["Settings"] is import_module("flows").Settings
    assert "load_settings" in dir(import_module("flows.settings"))
    with pytest.raises(ImportError, match="never_offered"):
        exec("from flows.settings import never_offered")
