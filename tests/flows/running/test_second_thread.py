"""A head start on the second thread changes when work is done, and none of its results."""

import threading
from unittest import mock

import duckdb

from flows.commands.run import run_workspace
from flows.engines.local_jobs import local_jobs
from flows.running import pipeline, second_thread
from tests.economies import REUSE, blank_charts, economise, few_simulations
from tests.simulators.simulated_fleet import SimulatedFleet
from tests.workspaces import make, published_results, query
from transforms import analysis
from transforms.base.jobs import run_in_process
from transforms.steps.graph import Graph, StepResult

economies = economise(*REUSE, blank_charts, few_simulations)


def test_a_step_with_a_head_start_runs_beside_the_next_and_is_taken_when_needed(monkeypatch):
    graph, both = Graph(), threading.Barrier(2, timeout=60)

    def step(*_):
        return StepResult({})

    def meeting(*_):
        both.wait()
        return step()

    first = graph.add("first", step)
    aside = graph.add("aside", meeting, first)
    graph.add("unneeded", step, first)
    graph.add("last", step, aside, graph.add("slow", meeting, first))
    monkeypatch.setattr(second_thread, "HEAD_STARTS", {"aside": "first", "unneeded": "first"})
    order = []
    with second_thread.second_thread(is_wanted=True) as thread:
        for name in second_thread.in_turn(graph, thread, run_in_process):
            graph.run(name, len)
            order.append(name)
    assert order == ["first", "slow", "aside", "last", "unneeded"]


def test_the_results_are_the_same_even_if_the_snapshots_head_start_fails(tmp_path, monkeypatch):
    lines = SimulatedFleet(40, seed=0, parts=["7"]).run_to(710).write_csv()
    threads, add_up_costs, begin = [], analysis.add_up_costs, pipeline.begin_snapshot

    def noting_its_thread(*given):
        threads.append(threading.current_thread() is threading.main_thread())
        return add_up_costs(*given)

    def begun_and_lost(connection, path):
        begin(connection, path)
        raise duckdb.IOException("the share dropped out")

    def results(name, processes):
        root = make(tmp_path / name, f"dask.processes = {processes}", lines)
        assert run_workspace(root, direct=True) == 0
        return published_results(root), query(root, "SELECT count(*) FROM raw.rows")

    # Helper processes would know nothing of the economies.
    monkeypatch.setattr(pipeline, "local_jobs", lambda _, counted: local_jobs(1, counted))
    monkeypatch.setattr("flows.running.one_run.Validator.start", lambda _: None)
    monkeypatch.setattr(analysis, "add_up_costs", noting_its_thread)
    alone, beside = results("alone", 1), results("beside", 2)
    with mock.patch.object(pipeline, "begin_snapshot", begun_and_lost):
        assert results("lost", 2) == beside == alone
    assert threads == [True, False, False]
    assert alone[0]["cost_summary"]
