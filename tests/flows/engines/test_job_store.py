import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from flows.engines import job_store
from flows.engines.job_store import JobStore, job_key
from transforms.base.jobs import run_in_process

JOBS = {"sum": partial(sum, [0.5, 2]), "nothing": partial({}.get, 1)}
RESULTS = {"sum": 2.5, "nothing": None}


def carried_out(folder, jobs=JOBS, results=RESULTS):
    """The names of the jobs that a new store on the folder hands on."""
    names, store = [], JobStore(folder)
    run_jobs = store.around(lambda missing: names.extend(missing) or run_in_process(missing))
    assert list(run_jobs(jobs).items()) == list(results.items())
    store.prune()
    return names


def test_a_job_is_done_once_and_kept_only_while_it_is_asked_for(tmp_path):
    assert [carried_out(tmp_path), carried_out(tmp_path)] == [["sum", "nothing"], []]
    other = JOBS | {"sum": partial(sum, [0.5, 3])}
    assert carried_out(tmp_path, other, RESULTS | {"sum": 3.5}) == ["sum"]
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: own[:-3],
        lambda own, other: own.replace(b"@\x04", b"@\x05"),  # 2.5 would be read as 2.625
        lambda own, other: other,
    ],
)
def test_a_damaged_result_is_worked_out_again(tmp_path, damage):
    carried_out(tmp_path)
    own, other = (tmp_path / job_key(job) for job in JOBS.values())
    own.write_bytes(damage(own.read_bytes(), other.read_bytes()))
    assert [carried_out(tmp_path), carried_out(tmp_path)] == [["sum"], []]


def test_a_store_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "jobs").touch()
    assert carried_out(tmp_path / "jobs") == carried_out(tmp_path / "jobs") == list(JOBS)


def test_a_job_that_reads_a_file_is_never_kept(tmp_path):
    jobs = {"read": partial(Path.read_text, tmp_path / "template")}
    for text in ("old", "new"):
        (tmp_path / "template").write_text(text)
        assert carried_out(tmp_path / "jobs", jobs, {"read": text}) == ["read"]


def test_any_difference_in_the_data_makes_another_job():
    frame = pl.DataFrame({"a": [1.0, 2.0], "b": [2.0, 1.0]})
    data = [
        *(frame.select(a=x, b=y) for x, y in ("aa", "bb")),
        *(frame.select(a=pl.lit(x, float), b=pl.lit(y, float)) for x, y in ((1, None), (None, 1))),
        *(frame, frame.reverse(), frame.rename({"a": "c"}), frame.cast(pl.Float32), frame["a"]),
        *(
            frame.with_columns(a=pl.Series(a))
            for a in ([1.0, None], [1.0, 0.0], [1, 2 + 1e-15][::-1])
        ),
        *(pl.Series([text], dtype=pl.Categorical) for text in "ab"),
        *(np.zeros(4), np.zeros((2, 2)), np.zeros(4, int), np.ones(4), {1}, {2}, [1], 1, 1.0),
    ]
    assert len({job_key(partial(len, one)) for one in data} - {None}) == len(data)


def test_equal_data_make_the_same_job_in_any_process():
    program = """
import sys, functools, polars as pl
from flows.engines.job_store import job_key
earlier = pl.Series(list(sys.argv[1]), dtype=pl.Categorical)
pieces = [pl.DataFrame({"part": [name]}, {"part": pl.Categorical}) for name in "ab"]
frame = pl.concat(pieces, rechunk=sys.argv[1] == "ab")
print(job_key(functools.partial(print, frame, set("abcdefgh"))))
"""
    (key,) = {
        subprocess.check_output(
            [sys.executable, "-c", program, names], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for names, seed in (("ab", "1"), ("cba", "2"))
    }
    assert len(key.strip()) == 64


def test_an_edited_source_file_or_a_new_library_makes_another_version(tmp_path, monkeypatch):
    (tmp_path / "analytics").mkdir()
    monkeypatch.setattr(job_store, "__file__", str(tmp_path / "flows/engines/job_store.py"))
    monkeypatch.syspath_prepend(tmp_path)
    versions = []
    for source, library in (("1", "2.1"), ("2", "2.1"), ("2", "2.2"), ("1", "2.1")):
        (tmp_path / "analytics/life.py").write_text(source)
        (metadata := tmp_path / f"numpy-{library}.dist-info").mkdir()
        versions.append(job_store.code_version.__wrapped__())
        shutil.rmtree(metadata)
    assert (len(set(versions)), versions[0]) == (3, versions[-1])
    key = job_key(JOBS["sum"])
    monkeypatch.setattr(job_store, "code_version", lambda: versions[0])
    assert job_key(JOBS["sum"]) != key
