import json
from pathlib import Path

import numpy as np
import pytest

from flows.commands.solve.case_file import KINDS, solve_file
from tests.workspaces import call
from transforms.base.errors import UsageError

EXAMPLES = Path(__file__).parents[3] / "examples"


def example(kind):
    return json.loads(call("solve", EXAMPLES / f"{kind}.toml", "--json").stdout)


def changed(tmp_path, kind, old, new):
    path = tmp_path / "case.toml"
    path.write_text((EXAMPLES / f"{kind}.toml").read_text("utf-8").replace(old, new), "utf-8")
    return solve_file(path).figures


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_an_example_that_answers_in_words(kind):
    headline = call("solve", EXAMPLES / f"{kind}.toml").stdout.splitlines()[0]
    assert headline.startswith(("Replace", "Repair", "Critical"))


def test_age_gives_guners_optimum():
    answer = example("age")
    assert (answer["best_age"], answer["efficiency"]) == (50_000, pytest.approx(0.694, abs=2e-4))


def test_block_has_the_closed_form_of_an_erlang_life(tmp_path):
    answer = changed(tmp_path, "block", "shape = 2.9624", "shape = 2")
    ages = np.arange(5000, 500_001, 5000)
    renewals = ages / 37873 / 2 - 0.25 + np.exp(-2 * ages / 37873) / 4
    rates = (300 + 1800 * renewals) / ages
    assert answer["best_age"] == ages[rates.argmin()]
    assert answer["cost_rate"] == pytest.approx(rates.min(), rel=1e-3)


def test_a_group_without_a_discount_is_so_many_blocks(tmp_path):
    answer = changed(tmp_path, "group", "= 240", "= 300")
    assert answer["cost_rate"] == pytest.approx(40 * example("block")["cost_rate"])


def test_minimal_repair_has_its_closed_form(tmp_path):
    assert example("minimal_repair")["best_age"] == 120_000 * (300 / 1200) ** 0.5
    assert changed(tmp_path, "minimal_repair", "shape = 2", "shape = 1")["best_age"] is None


def test_interval_gives_faghihinias_winners_and_the_full_ahp_example():
    answer = example("interval")
    assert (answer["best_age"], answer["ahp_best_age"]) == (600, 800)
    assert [row["age"] for row in answer["intervals"]] == list(range(200, 1101, 100))
    judged = [[row["weight"], row["consistency_ratio"]] for row in answer["ahp"][:3]]
    printed = [[0.323, 0.061], [0.588, 0.026], [0.089, 0.005]]
    assert np.array(judged) == pytest.approx(np.array(printed), abs=6e-4)


def test_an_inconsistent_judgement_is_named(tmp_path):
    answer = changed(tmp_path, "interval", "2, 3, 5, 7, 8,", '2, 3, 5, 7, "1/8",')
    assert answer["ahp"][0]["revisit"] == "200 over 1,200"


def test_order_gives_hoseinis_answer():
    assert (example("order")["best_age"], example("order")["order_quantity"]) == (0.5, 24)


def test_joint_gives_bulbuls_optimum():
    assert example("joint")["optimal"]["cost"] == pytest.approx(186.306, abs=0.02)


def test_rank_keeps_the_surveys_apart():
    ranks = {row["part"]: row["ranks"] for row in example("rank")["parts"]}
    assert (ranks["V-belt"][0], ranks["Wiring harness"][1]) == (1, 1)


@pytest.mark.parametrize(
    ("kind", "old", "new", "complaint"),
    [
        ("age", "preventive_cost", "preventiv_cost", r"line 4: .* Did you mean preventive_cost"),
        ("age", "= 300", "= -3", "line 4: preventive_cost: should be greater than 0"),
        ("age", "2.9624", '"3"', "line 3: life: shape must be a number"),
        ("age", '"age"', '"aged"', "must be one of age, block"),
        ("interval", "3, 6,\n", "3,\n", "judgements"),
        ("joint", "[2, 3, 4]", str([2] * 60), 'use the method "pooled"'),
    ],
)
def test_mistakes_are_named(tmp_path, kind, old, new, complaint):
    with pytest.raises(UsageError, match=complaint):
        changed(tmp_path, kind, old, new)


def test_joint_gives_each_heuristics_rule_and_costs_that_add_up():
    answer = example("joint")
    rules = {row["method"]: row["rule"] for row in answer["rules"]}
    assert rules["stationary"] == "replace from age 4; stock up to 2"
    assert set(rules) == {"myopic", "stationary", "steady_state", "pooled"}
    for row in answer["cost_by_kind"]:
        assert answer[row.pop("method")]["cost"] == pytest.approx(sum(row.values()))


def test_a_lead_time_leaves_the_first_periods_without_parts(tmp_path):
    """Parts that never fail, and must go at age 1, wait for the first order and pay for it."""
    path = tmp_path / "case.toml"
    costs = "costs = { shortage = 7, failure = 0, replacement = 2, procurement = 3, holding = 1 }"
    case = "failure_probability = [0]\nperiods = 6\ninitial_ages = [1, 1]\nlead_time = 2"
    path.write_text(f'kind = "joint"\n{costs}\n{case}')
    (kinds,) = solve_file(path).figures["cost_by_kind"]
    assert (kinds["shortage"], kinds["replacement"], kinds["procurement"]) == (2 * 2 * 7, 16, 24)


def test_only_listed_ages_are_chosen_and_the_last_may_be(tmp_path):
    grid = "{ step = 5000, max = 500000 }"
    assert changed(tmp_path, "age", grid, "[20000, 40000]")["best_age"] == 40_000
    assert changed(tmp_path, "age", grid, "[1000]")["best_age"] is None


@pytest.mark.parametrize(("last", "too_soon"), [(5000, True), (30_000, True), (500_000, False)])
def test_a_grid_that_ends_before_the_optimum_says_so(tmp_path, last, too_soon):
    answer = changed(tmp_path, "age", "max = 500000", f"max = {last}")
    assert answer.get("grid_ends_too_soon", False) == too_soon


@pytest.mark.parametrize("count", [12, 15])
def test_ahp_judges_as_many_intervals_as_saatys_table_allows(tmp_path, count):
    """Consistent judgements, by which each interval is better than the next."""
    ages = list(range(200, 200 + 100 * count, 100))
    triangle = [2 ** ((b - a) / 5) for a in range(count) for b in range(a + 1, count)]
    head = (EXAMPLES / "interval.toml").read_text("utf-8").partition("[ahp]")[0]
    judged = "".join(f"{name} = {triangle}\n" for name in ("reliability", "cost", "downtime"))
    path = tmp_path / "case.toml"
    path.write_text(f"{head}[ahp]\nages = {ages}\ncriteria = [1, 2, 2]\n{judged}", "utf-8")
    answer = solve_file(path).figures
    assert answer["ahp_best_age"] == 200
    assert [row["consistency_ratio"] for row in answer["ahp"][:3]] == pytest.approx(
        [0] * 3, abs=1e-9
    )
