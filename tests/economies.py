"""What most tests do without, to keep the suite short."""

import pickle
from functools import partial

from analytics.planning import year_plan
from flows.demo import company
from flows.engines.job_store import job_key
from reports import build
from transforms.life_models.part import model_part
from transforms.review import backtest
from transforms.steps import fit
from transforms.warehouse import database, schema

BLANK = b'<svg xmlns="http://www.w3.org/2000/svg" width="4" height="3"/>'
# Each economy, and the test files or folders that go without it since they test what it spares.
EXEMPT = {
    "simulations": {"test_year_plan.py"},
    "charts": {"test_outputs.py"},
    "descriptions": {"warehouse", "releases"},
    "refits": {"test_dask.py", "test_local_jobs.py", "test_backfill.py", "test_survival.py"},
    "helpers": set(),  # a test of them sets dask.processes
    "monthly files": {"test_run.py", "test_names.py"},
}


def economise(patch, names=()):
    """`names` are those of the test file and its folder."""
    spared = {economy for economy, exempt in EXEMPT.items() if exempt.isdisjoint(names)}
    if "simulations" in spared:  # a test's small fleet is simulated as seldom as a large one is
        patch.setattr(year_plan, "MOST_SIMULATIONS", year_plan.FEWEST_SIMULATIONS)
        patch.setattr(year_plan, "MOST_SEARCHED", year_plan.FEWEST_SEARCHED)
    if "charts" in spared:
        patch.setattr(build, "draw", blank_chart)
    if "descriptions" in spared:
        patch.setattr(schema, "column_comments", lambda table: [])
        patch.setattr(database, "is_as_declared", lambda connection: True)
    if "refits" in spared:
        fitted_once = remembering_fits()
        patch.setattr(fit, "model_part", fitted_once)
        patch.setattr(backtest, "model_part", fitted_once)
    if "helpers" in spared:  # the tests' own workers have the cores already
        patch.setenv("LOKY_MAX_CPU_COUNT", "1")
    if "monthly files" in spared:
        patch.setattr(company, "write_orders", write_whole_history)


def blank_chart(chart, language, image_format):
    return BLANK


def remembering_fits():
    """Many tests plan for one fleet under other costs, and would fit the same lives each time."""
    fitted = {}

    def fitted_once(code, lifetimes, *arguments, **options):
        key = job_key(partial(model_part, code, lifetimes, *arguments, **options))
        assert key
        if key not in fitted:
            fitted[key] = pickle.dumps(model_part(code, lifetimes, *arguments, **options))
        return pickle.loads(fitted[key])

    return fitted_once


def write_whole_history(workspace, lines):
    for (source,), rows in lines.group_by("source"):
        rows.drop("source").write_csv(workspace.inbox / f"{source}.csv")
