"""What a manager decides, and what the buyer is told, on a simulated fleet."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from flows.settings.file import Settings
from reports.page.facts import Facts
from reports.sections.decisions import decisions_in_force
from reports.sections.news import news
from reports.settings import ReportSettings
from tests.economies import REUSE, economise, few_simulations
from tests.simulators.monthly_reports import MonthlyReports
from tests.simulators.seasonal_fleet import SeasonalFleet, month_end
from tests.simulators.troubled_fleet import END, Export, Fleet, Part
from tests.simulators.troubles import weibull
from tests.transforms.early_warning.test_warnings import extra, together
from transforms.planning.decisions import Decision

economies = economise(*REUSE, few_simulations)

PARTS = [
    *(Part(code, weibull(3.5, 120_000)) for code in ("refused", "capped", "lapsed")),
    Part("forced", weibull(1, 150_000)),
    Part("cheap", weibull(1, 200_000), price=20.0),
]
STOCK = pl.DataFrame(
    {
        "part_code": ["refused", "capped", "lapsed", "forced", "cheap", "unused"],
        "on_hand": [0, 0, 0, 300, 2, 7],
        "pack_size": [1, 1, 5, 1, 12, 1],
        "lead_time_days": 15.0,
    }
)
DECIDED = (
    {"part": "refused", "action": "replace_at", "age": 1000},
    {"part": "REFUSED", "action": "run_to_failure"},
    {"part": "forced", "action": "replace_at", "age": 90_000},
    {"part": "capped", "action": "cap_order", "quantity": 25},
    {"part": "lapsed", "action": "run_to_failure", "until": END - timedelta(1)},
    {"part": "nothing", "action": "run_to_failure"},
    {"dealer": "Nobody", "action": "acknowledge"},
)


def decisions(*entries):
    return tuple(Decision(reason="<agreed>", **entry) for entry in entries)


def facts_of(reports):
    ((run_id,),) = reports.connection.sql("SELECT max(run_id) FROM mart.runs").fetchall()
    return Facts(reports.connection, run_id, ReportSettings())


@pytest.fixture(scope="module")
def runs():
    """The same month, as advised and as decided."""
    export, found = Export(Fleet(PARTS, 250), 5), []
    for entries in ((), DECIDED):
        reports = MonthlyReports(Settings.model_validate({"policy": {"deciding_ratio": 6}}))
        reports.decisions = decisions(*entries)
        reports.report(export.lines, export.register, END, stock=STOCK)
        found.append(facts_of(reports))
    return found


def of(runs, view, code):
    return [facts.rows(view, part_code=code)[0] for facts in runs]


def test_a_refused_part_leaves_the_lists_and_is_still_ordered_for_its_breakdowns(runs):
    advised, decided = of(runs, "recommendations", "refused")
    assert (advised["action"], decided["action"]) == ("replace_early", "run_to_failure")
    assert not runs[1].rows("next_visit", part_code="refused")
    order = of(runs, "orders_now", "refused")[1]
    assert order["for_breakdowns"] == order["order_quantity"] > order["usual_monthly_use"] > 5
    (decision,) = runs[1].rows("decisions", part_code="refused")
    assert decision["yearly_cost"] == pytest.approx(advised["yearly_saving"], rel=0.1)


def test_a_forced_age_binds_though_it_loses_the_price_of_each_part_taken_out(runs):
    advised, decided = of(runs, "recommendations", "forced")
    assert (advised["replace_at"], decided["replace_at"]) == (None, 90_000)
    assert {row["replace_at"] for row in runs[1].rows("next_visit", part_code="forced")} == {90_000}
    # A part that fails at random gains nothing by being new.
    planned = sum(row["planned_demand"] for row in runs[1].rows("purchases", part_code="forced"))
    (decision,) = runs[1].rows("decisions", part_code="forced")
    assert decision["yearly_cost"] == pytest.approx(1000 * planned, rel=0.35)


def test_a_cap_holds_in_every_month_and_the_lists_shrink_to_it(runs):
    uncapped, capped = (
        [row["order_quantity"] for row in facts.rows("purchases", part_code="capped")]
        for facts in runs
    )
    assert max(capped) == 25 < max(uncapped)
    demand = [row["expected_demand"] for row in of(runs, "purchase_totals", "capped")]
    assert demand[1] <= min(12 * 25, demand[0])


def test_a_lapsed_or_unmatched_decision_does_nothing_and_says_so(runs):
    facts = runs[1]
    idle = {
        r["part_code"] or r["dealer"]: r["status"] for r in facts.rows("decisions", applied=False)
    }
    assert idle == {"lapsed": "lapsed", "nothing": "unmatched", "Nobody": "unmatched"}
    assert len({row["replace_at"] for row in of(runs, "recommendations", "lapsed")}) == 1
    (item,) = (one for one in news(facts) if one.headline == "A decision needs a look")
    assert "run_to_failure on nothing matches no part" in item.text
    (listed,) = decisions_in_force(facts)
    assert ("forced", "Replace at 90,000\xa0km", "<agreed>") in [
        r[:3] for r in listed.blocks[0].rows
    ]


def test_the_order_covers_cheap_parts_in_whole_packs_and_names_idle_stock(runs):
    facts = runs[0]
    cheap, packed = (facts.rows("orders_now", part_code=code)[0] for code in ("cheap", "lapsed"))
    assert (cheap["basis"], cheap["order_quantity"] % 12, packed["order_quantity"] % 5) == (
        "forecast",
        0,
        0,
    )
    assert cheap["monthly_demand"] == pytest.approx(250 * 260 * 30.4 / 200_000, rel=0.3)
    assert 0 <= cheap["order_quantity"] + 2 - cheap["order_up_to"] < 12
    planned = sum(row["spend"] for row in facts.rows("orders_now", basis="plan"))
    assert planned == pytest.approx(facts.summary["order_now_spend"])
    assert [(row["part_code"], row["on_hand"]) for row in facts.rows("idle_stock")] == [
        ("unused", 7)
    ]


def test_an_order_far_above_the_use_is_named_with_its_reason(runs):
    named = [one for one in news(runs[0]) if one.headline.endswith("of this month's order")]
    assert {one.headline.split()[0] for one in named} == {"refused", "capped", "lapsed"}
    assert all("are used a month" in one.text for one in named)


def test_an_acknowledged_warning_leaves_the_email_until_it_is_clearly_worse():
    fleet, reports = SeasonalFleet(1, vehicles=500, parts=3), MonthlyReports(Settings())
    lines = together(
        fleet.lines,
        extra(fleet, np.arange(70), 38),
        extra(fleet, np.arange(70, 90), 39),
        # Half of them fail twice. So many vehicles with one repair each would be a recall.
        extra(fleet, np.arange(100, 300), 40),
        extra(fleet, np.arange(114, 214), 40),
    )

    def said(month):
        reports.report(lines, fleet.register, month_end(month))
        return [one.text for one in news(facts_of(reports)) if one.headline.startswith("Jump")]

    assert "each month" not in (first := said(38))[0] and "Find out" in first[0]
    reports.decisions = decisions({"part": "0", "action": "acknowledge", "decided_on": date.min})
    assert said(39) == []
    assert facts_of(reports).rows("early_warnings", kind="jump", status="goes_on")
    assert "and is clearly worse" in said(40)[0]


def test_a_forced_age_costs_what_it_takes_from_the_other_parts_budget_too():
    export, savings = Export(Fleet([PARTS[0], PARTS[3]], 200), 5), []
    settings = {"policy": {"deciding_ratio": 6}, "stock": {"budget": 450_000}}
    for entries in ((), [{"part": "forced", "action": "replace_at", "age": 60_000}]):
        reports = MonthlyReports(Settings.model_validate(settings))
        reports.decisions = decisions(*entries)
        found = reports.report(export.lines, export.register, END)
        savings.append(dict(found["recommendations"].select("part_code", "yearly_saving").rows()))
    assert (savings[1]["refused"] or 0) < 0.7 * savings[0]["refused"]
    advised, decided = (sum(filter(None, one.values())) for one in savings)
    assert found["decisions"]["yearly_cost"].item() == pytest.approx(advised - decided)


def test_a_forced_age_under_a_model_that_the_records_contradict_avoids_no_breakdown():
    export, reports = Export(Fleet(PARTS[:1], 300), 5), MonthlyReports(Settings())
    lately = (pl.col("date_in") > END - timedelta(365)) & pl.col("part_code").is_not_null()
    lines = export.lines.filter(~lately | (pl.col("vehicle_id") % 4 == 0))
    reports.decisions = decisions({"part": "refused", "action": "replace_at", "age": 60_000})
    (advice,) = reports.report(lines, export.register, END)["recommendations"].to_dicts()
    assert (advice["replace_at"], advice["breakdowns_avoided"]) == (
        60_000,
        pytest.approx(0, abs=1e-6),
    )
    # A replacement that avoids nothing loses what it costs.
    wasted = advice["yearly_planned_replacements"] * advice["preventive_cost"]
    assert advice["yearly_saving"] == pytest.approx(-wasted, rel=0.01)


def test_a_manager_is_not_told_their_own_decision_as_news():
    export, reports = Export(Fleet(PARTS[:1], 150), 5), MonthlyReports(Settings())
    reports.report(export.lines, export.register, END - timedelta(31))
    reports.decisions = decisions({"part": "refused", "action": "replace_at", "age": 200_000})
    assert reports.report(export.lines, export.register, END)["changes"]["after"].item() == 200_000
    assert not [item for item in news(facts_of(reports)) if "interval" in item.headline]
