"""Shortcuts that keep the suite short. A test file gets only those that it names:

    economies = economise(*REUSE, blank_charts)

Each takes a MonkeyPatch, and so holds in the test's own process alone.
"""

import shutil
from functools import cache, partial

import jinja2
import pytest

from analytics.planning import year_plan
from flows.demo import company
from flows.engines.job_store import JobStore
from flows.engines.local_jobs import LocalJobs
from flows.running import one_run
from reports import build
from tests.shared import built_once, shared_folder
from transforms import analysis
from transforms.base.jobs import run_in_process
from transforms.intake import verdicts
from transforms.intake.checker import Checker
from transforms.intake.expectations import examine
from transforms.warehouse import database
from transforms.warehouse.database import attach, connect, format_version, migrate


def economise(*economies):
    """A fixture that applies these to the tests and fixtures of the file that holds it."""

    @pytest.fixture(autouse=True, scope="module")
    def applied():
        with pytest.MonkeyPatch.context() as patch:
            for economy in economies:
                economy(patch)
            yield

    return applied


def blank_charts(patch):
    """Every chart is an empty picture."""
    patch.setattr(build, "draw", _blank_chart)


def _blank_chart(chart, language, image_format):
    return b'<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3"/>'


def few_simulations(patch):
    """A small fleet's coming year is simulated as seldom as a large fleet's is."""
    patch.setattr(year_plan, "MOST_SIMULATIONS", year_plan.FEWEST_SIMULATIONS)
    patch.setattr(year_plan, "MOST_SEARCHED", year_plan.FEWEST_SEARCHED)


def undivided_demo(patch):
    """The demo writes each export's whole history into one file, and not one for each month."""

    def write_orders(workspace, lines):
        for (source,), rows in lines.group_by("source"):
            rows.drop("source").write_csv(workspace.inbox / f"{source}.csv")

    patch.setattr(company, "write_orders", write_orders)


def shared_jobs(patch):
    """A fit, a plan or another job that any test has run on the same data is not run again.

    A job's key knows nothing of patches, so a file that patches what jobs call must go without.
    """
    run_locally, graph = LocalJobs.__call__, analysis.analysis_graph

    def run_missing(local, jobs):
        return _store().around(partial(run_locally, local))(jobs)

    def graph_with_store(reader, settings, run_jobs=run_in_process, **options):
        return graph(reader, settings, _store().around(run_jobs), **options)

    patch.setattr(LocalJobs, "__call__", run_missing)
    patch.setattr(analysis, "analysis_graph", graph_with_store)


def _store():
    """A plan depends on the number of simulations, so each number has a store of its own."""
    counts = f"{year_plan.MOST_SIMULATIONS}-{year_plan.MOST_SEARCHED}"
    return JobStore(shared_folder() / f"jobs-{counts}")


def shared_validation(patch):
    """Great Expectations is set up once, and checks the same exports once by the built-in rules."""

    def examine_once(exports, checker):
        return _store().around()({"examine": partial(_examine, exports)})["examine"]

    patch.setattr(verdicts, "Checker", _checker)
    patch.setattr(verdicts, "examine", examine_once)


_checker = cache(Checker)


def _examine(exports):
    return examine(exports, _checker())


def copied_warehouse(patch):
    """A new warehouse is a copy of an empty one, and is not built by the migrations."""
    name = "empty.duckdb"
    empty = built_once("warehouse", lambda folder: connect(folder / name).close()) / name

    def connect_to_copy(path):
        if not path.exists():
            shutil.copy(empty, path)
        return connect(path)

    def copy_or_migrate(connection):
        if format_version(connection):
            migrate(connection)
            return
        ((own,),) = connection.execute("SELECT current_database()").fetchall()
        attach(connection, empty, "empty", "READ_ONLY")
        connection.execute(f'COPY FROM DATABASE empty TO "{own}"; DETACH empty')

    patch.setattr(one_run, "connect", connect_to_copy)
    patch.setattr(database, "migrate", copy_or_migrate)


def compiled_templates(patch):
    """A template's text is compiled once in each process, and not once for each report."""
    compile_anew = jinja2.Environment.compile

    def compile_once(environment, source, *arguments):
        key = source, arguments, environment.autoescape, environment.finalize
        if key not in _compiled:
            _compiled[key] = compile_anew(environment, source, *arguments)
        return _compiled[key]

    patch.setattr(jinja2.Environment, "compile", compile_once)


_compiled = {}

# These change no result: they only spare a test the work that another has done.
REUSE = shared_jobs, shared_validation, copied_warehouse, compiled_templates
