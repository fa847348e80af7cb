"""Simulated months with a known cause, from the records to the words of the mail."""

from copy import copy
from datetime import date
from functools import cache

import polars as pl
import pytest

from flows.settings.file import Settings
from reports.page.facts import Facts
from reports.sections.early_warnings import warning_news
from reports.sections.headlines import headline_news, in_place_of_news, usual_table
from reports.settings import ReportSettings
from tests.economies import economise, few_simulations
from tests.simulators.eventful_fleet import PARTS, Event, EventfulFleet, month_end

economies = economise(few_simulations)

MONTH = 15
FIRST_DAY, LAST_DAY = date(2021, 4, 1), month_end(MONTH)
SUMMARY = {"usage_unit": "km", "failure_cost_basis": "assumed"}


class Told(Facts):
    """A first report's facts, from rows that were never stored."""

    previous, costs = None, {"inflation": 0.35}

    def __init__(self, rows, as_of):
        self._given = rows | {"summary": pl.DataFrame([{"as_of": as_of, **SUMMARY}])}
        super().__init__(None, 0, ReportSettings())

    def _all_rows(self, view):
        return self._given.get(view, pl.DataFrame()).to_dicts()


@cache
def fleet_with(kind):
    return EventfulFleet(7, Event(kind, MONTH, 12 * (kind == "part")), 300, MONTH + 1)


@cache
def report_on(kind, as_of=LAST_DAY):
    steps = ("clean", "costs", "warn") if kind == "part" else ("clean", "costs")
    rows = fleet_with(kind).analysed(as_of, steps)
    return rows, Told(rows, as_of)


@pytest.mark.parametrize(
    ("kind", "cause", "title"),
    [
        ("recall", "recall", "Recall of pump"),
        ("holiday", "use", r"Vehicles were used (3[6-9]|4[0-4])% less than usual"),
        ("sold", "vehicles", r"The fleet is 2[1-3]% smaller"),  # 75 of 292 were sold, and 8 joined
        ("prices", "prices", r"Prices rose (3[5-9]|4[0-2])% in April 2021"),  # 38% with inflation
        ("dealer", "dealer", "More work at Bursa than usual"),
    ],
)
def test_each_cause_is_named_in_one_item(kind, cause, title):
    rows, facts = report_on(kind)
    assert set(rows["headlines"].filter(month=FIRST_DAY)["cause"].drop_nulls()) == {cause}
    (item,) = headline_news(facts)
    assert pl.Series([item.headline]).str.contains(f"^{title}$").item()
    assert "Nothing is new" not in in_place_of_news(facts)


@pytest.mark.parametrize("column", ["description", "campaign"])
def test_a_recall_that_the_export_names_needs_no_pattern(column):
    fleet = copy(fleet_with("marked recall"))
    is_few = pl.col("description").is_null() | (pl.col("vehicle_id") < 20)
    fleet.lines = fleet.lines.filter(is_few).rename({"description": column})
    (recall,) = fleet.analysed(LAST_DAY, ["clean"])["recalls"].to_dicts()
    assert (recall["basis"], recall["vehicles"]) == ("export", fleet.lines[column].count())


def test_a_part_that_has_an_early_warning_is_told_of_there_and_only_there():
    rows, facts = report_on("part")
    failures = rows["headlines"].filter(month=FIRST_DAY, measure="failures").row(0, named=True)
    assert (failures["cause"], failures["part_code"]) == ("part", "pump")
    assert list(headline_news(facts)) == []
    (item,) = warning_news(facts)
    assert f"failures {failures['value']:.0f} (usually" in item.text


def test_the_pieces_add_up_and_the_values_are_the_scorecards():
    rows, facts = report_on("recall")
    split = rows["headlines"].drop_nulls("from_rest")
    left = split.select(pl.col("value") - pl.col("usual") - pl.sum_horizontal("^from_.*$"))
    assert left["value"].abs().max() < 1e-6
    cost = pl.col("measure").replace("parts_spend", "cost")  # these bills are of parts alone
    both = rows["headlines"].join(rows["scorecard"].with_columns(cost), ["measure", "month"])
    assert both["measure"].n_unique() == 3
    assert both["value"].to_list() == pytest.approx(both["value_right"].to_list())
    assert "recalls +" in usual_table(facts).rows[-1][2]


def test_only_a_month_that_was_judged_is_called_usual():
    _, facts = report_on("")
    assert list(headline_news(facts)) == []
    assert in_place_of_news(facts) == "Nothing is new, and nothing needs a decision."
    for as_of, why in ((date(2021, 4, 14), "do not cover all of April"), (month_end(3), "6 whole")):
        rows, facts = report_on("", as_of)
        assert rows["headlines"]["cause"].count() == 0
        assert why in in_place_of_news(facts)


def test_a_lost_column_is_no_fall_and_an_accepted_change_is_no_news():
    fleet = copy(fleet_with(""))
    fleet.lines = fleet.lines.with_columns(pl.when(pl.col("date_in") < FIRST_DAY).then("date_out"))
    rows = fleet.analysed(LAST_DAY, ["costs"])["headlines"].filter(month=FIRST_DAY)
    assert rows.filter(pl.col("standing") != "usual").select("measure", "standing").rows() == [
        ("days_off_road", "incomplete")
    ]
    accepted = pl.DataFrame([{"change_id": "a", "kind": "words", "accepted": True}])
    facts = Told(report_on("dealer")[0] | {"export_changes": accepted}, LAST_DAY)
    assert list(headline_news(facts)) == []
    assert "could not be judged" in in_place_of_news(facts)


def test_a_recall_ends_lives_and_changes_no_warning_ranking_or_forecast():
    def analysed(kind, *steps, **told):
        # Without a roadside export, the workshop's lines rank the parts.
        fleet = copy(fleet_with(kind))
        fleet.lines = fleet.lines.with_columns(source=pl.lit("service"))
        others = sorted({*PARTS, "oil"} - {"pump"})
        settings = Settings.model_validate({"ranking": {"exclude": others}, **told})
        return fleet.analysed(LAST_DAY, ("warn", *steps), settings)

    def figures(rows):
        return {
            "failures": len(rows["lifetimes"].filter(ending="failure")),
            "served": rows["critical_parts"]["vehicles_served"].item(),
            "bought": rows["purchase_totals"]["expected_demand"].item(),
            "bill": rows["cost_summary"]["bill"].item(),
        }

    steps = "clean", "rank", "lifetimes", "plans", "bill"
    found, usual = analysed("recall", *steps), figures(analysed("", *steps))
    denied = analysed("recall", parts={"pump": {"not_recalls": [[FIRST_DAY, LAST_DAY]]}})
    assert ("early_warnings" in found, "early_warnings" in denied) == (False, True)
    for name, figure in figures(found).items():  # as repairs, it adds over 8% to each
        assert figure < 1.03 * usual[name], name
    suspended = found["lifetimes"].filter(ending="preventive")
    assert len(suspended) >= found["recalls"]["vehicles"].item() - 2 > 150
