"""plan.xlsx: the plans in full, with typed cells, for the service planners."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import polars as pl

from reports.page.blocks import Document
from reports.page.facts import MOST_ROWS, UNBOUNDED_VIEWS, Facts
from reports.sections import dealers, early_warnings
from reports.sections.first_page import assumptions
from reports.spreadsheets import work_lists
from reports.spreadsheets.costs import cost_sheets
from reports.spreadsheets.factors import factor_sheet
from reports.spreadsheets.guide import with_guide
from reports.spreadsheets.orders import order_sheets
from reports.spreadsheets.retention import retention_sheets
from reports.spreadsheets.writing import DAY, DECIMAL, PERCENT, TEXT, WHOLE, Sheet
from transforms.warehouse.results import Row

# A longer next-visit list is slow to write, and of use only dealer by dealer.
MOST_LISTED = 50_000
# A header's column in the warehouse, or a function of the row, and its cell format.
Columns = Mapping[str, tuple[str | Callable[[Row], Any], str]]


def plan_sheets(facts: Facts, document: Document) -> list[Sheet]:
    say = facts.say
    lists = {view: work_lists.with_contacts(facts, view) for view in work_lists.VIEWS}
    sheets = [
        _sheet(say("Summary"), _summary(facts, document), _summary_columns(facts)),
        work_lists.call_ins(facts, say("Call-ins"), lists["call_ins"]),
        work_lists.call_ins(facts, say("Backlog"), lists["backlog"].head(MOST_ROWS)),
        work_lists.customer_notices(facts, lists["call_ins"]),
        _sheet(say("Purchases"), facts.rows("purchases"), _purchase_columns(facts)),
        _sheet(say("Policies"), facts.rows("recommendations"), _policy_columns(facts)),
        _sheet(say("Rejected rows"), facts.rows("rejected_rows"), _rejected_columns(facts)),
        work_lists.next_visit(facts, lists["next_visit"].head(MOST_LISTED)),
        _sheet(say("Early warnings"), facts.rows("early_warnings"), _warning_columns(facts)),
        work_lists.vehicles_at_risk(facts, lists["vehicles_at_risk"].head(MOST_ROWS)),
        work_lists.not_done(facts, lists["follow_up"]),
        _sheet(say("Dealers"), facts.rows("dealer_comparison"), _dealer_columns(facts)),
        _ranking(facts),
        *cost_sheets(facts),
        *(sheet for sheet in (factor_sheet(facts), *retention_sheets(facts)) if len(sheet.cells)),
        *order_sheets(facts),
    ]
    return with_guide(facts, sheets)


def _sheet(name: str, rows: Sequence[Row], columns: Columns) -> Sheet:
    cells = {
        header: [source(row) if callable(source) else row[source] for row in rows]
        for header, (source, _) in columns.items()
    }
    return Sheet(name, pl.DataFrame(cells, strict=False), [form for _, form in columns.values()])


def _ranking(facts: Facts) -> Sheet:
    """Every group of parts, critical or not, by its mean closeness over the surveys."""
    say, rankings = facts.say, facts.frame("survey_rankings")
    surveys = [row["survey"] for row in facts.rows("surveys")]
    names = dict(facts.frame("parts").select("part_code", "part_name").rows())
    listed = {row["group_name"] for row in facts.rows("critical_parts")}
    groups = (
        rankings.group_by("group_name")
        .agg(
            pl.first("vehicles_served", "wait_days", "mean_price"),
            pl.mean("closeness"),
            pl.min("rank"),
            *(pl.col("rank").filter(survey=survey).first().alias(survey) for survey in surveys),
        )
        .sort(-pl.col("closeness"), "rank", "group_name")
        .with_row_index("place", 1)
    )
    columns: Columns = {
        say("Rank"): ("place", WHOLE),
        say("Part code or group"): ("group_name", TEXT),
        say("Part"): (lambda row: names.get(row["group_name"]), TEXT),
        say("Critical"): (
            lambda row: say("yes") if row["group_name"] in listed else say("no"),
            TEXT,
        ),
        say("Vehicles"): ("vehicles_served", WHOLE),
        say("Wait, days"): ("wait_days", DECIMAL),
        f"{say('Mean price')} ({facts.settings.currency})": ("mean_price", WHOLE),
        say("Closeness"): ("closeness", "0.000"),
        **{f"{say('Survey')} {survey}": (survey, WHOLE) for survey in surveys},
    }
    return _sheet(say("Ranking"), groups.to_dicts(), columns)


def _warning_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("Warning"): (lambda row: early_warnings.headline(facts, row), TEXT),
        say("Status"): (lambda row: early_warnings.status(facts, row), TEXT),
        say("Part code"): ("part_code", TEXT),
        say("Period"): (lambda row: early_warnings.period(facts, row), TEXT),
        say("Since"): ("first_failure", DAY),
        say("Failures"): ("observed", WHOLE),
        say("Expected"): ("expected", DECIMAL),
        f"{say('Cost so far')} ({facts.settings.currency})": ("cost", WHOLE),
        say("Vehicles at risk"): ("vehicles_at_risk", WHOLE),
    }


def _dealer_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("Dealer"): ("dealer", TEXT),
        say("Measure"): (lambda row: dealers.measure(facts, row), TEXT),
        say("Standing"): (lambda row: dealers.standing(facts, row), TEXT),
        say("Cases"): ("cases", WHOLE),
        say("Happened"): ("observed", WHOLE),
        say("Expected"): ("expected", DECIMAL),
        say("Lower limit"): ("limit_low", DECIMAL),
        say("Upper limit"): ("limit_high", DECIMAL),
    }


def _summary(facts: Facts, document: Document) -> list[Row]:
    say, currency = facts.say, facts.settings.currency
    labels = {
        "yearly_saving": f"{say('Saving a year')} ({currency})",
        "breakdowns_avoided": say("Failures avoided a year"),
        "call_in_visits": say("Vehicles to call in"),
        "order_now_spend": f"{say('Parts to order now')} ({currency})",
        "roadside_calls_avoided": say("Roadside calls avoided a year"),
        "next_visit_vehicles": say("Vehicles with work for their next visit"),
        "later_yearly_saving": _later_saving_header(facts),
    }
    claimed = {
        name: value
        for name, value in facts.summary.items()
        if facts.claims_saving or "saving" not in name
    }
    figures = [
        {"label": label, **{key: claimed.get(name + key) for key in ("", "_low", "_high")}}
        for name, label in labels.items()
    ]
    cut = say(
        "A sheet shows its first {count} rows only. The warehouse has them all.",
        count=facts.number(MOST_ROWS),
    )
    is_cut = any(len(facts.rows(view)) == MOST_ROWS for view in UNBOUNDED_VIEWS)
    long = say(
        "The next-visit list shows its first {count} lines. "
        "The warehouse and the dealers' files have all.",
        count=facts.number(MOST_LISTED),
    )
    is_long = len(facts.frame("next_visit")) > MOST_LISTED
    notes = [*assumptions(facts), is_cut and cut, is_long and long]
    texts = filter(None, [document.title, document.banner, *notes])
    return [*figures, *({"label": text} for text in texts)]


def _summary_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("Measure"): ("label", TEXT),
        say("Estimate"): (lambda row: row.get(""), WHOLE),
        say("Low"): (lambda row: row.get("_low"), WHOLE),
        say("High"): (lambda row: row.get("_high"), WHOLE),
    }


def _purchase_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("Part code"): ("part_code", TEXT),
        say("Part"): ("part_name", TEXT),
        say("Month"): ("month", DAY),
        say("Order"): ("order_quantity", WHOLE),
        f"{say('Spend')} ({facts.settings.currency})": ("spend", WHOLE),
        say("Demand"): ("expected_demand", DECIMAL),
        say("Low"): ("demand_low", WHOLE),
        say("High"): ("demand_high", WHOLE),
        say("Planned"): ("planned_demand", DECIMAL),
        say("Failures"): ("failure_demand", DECIMAL),
        say("Stock at month's end"): ("expected_stock", WHOLE),
    }


def _policy_columns(facts: Facts) -> Columns:
    say = facts.say

    def claimed(name: str) -> tuple[Callable[[Row], object], str]:
        return (lambda row: row[name] if facts.claims_saving else None), WHOLE

    return {
        say("Part code"): ("part_code", TEXT),
        say("Part"): (lambda row: facts.part({"part_code": row["part_code"]}), TEXT),
        say("Vehicle type"): (facts.segment, TEXT),
        say("Recommendation"): (facts.action, TEXT),
        say("Replacement age ({unit})", unit=facts.unit): ("replace_at", WHOLE),
        say("Evidence"): (facts.evidence, TEXT),
        say("Policy"): (facts.method, TEXT),
        say("Extra cost of a breakdown"): ("ratio", DECIMAL),
        say("Chance it pays"): ("probability_pays", PERCENT),
        f"{say('Saving a year')} ({facts.settings.currency})": claimed("yearly_saving"),
        say("Low"): claimed("yearly_saving_low"),
        say("High"): claimed("yearly_saving_high"),
        say("Failures avoided a year"): ("breakdowns_avoided", DECIMAL),
        say("Why"): (lambda row: row["reason"] and facts.stored(row, "reason"), TEXT),
        _later_saving_header(facts): claimed("later_yearly_saving"),
        f"{say('Pays above')} ({facts.settings.currency})": ("break_even_cost", WHOLE),
    }


def _later_saving_header(facts: Facts) -> str:
    """It stands apart, since people's formulas need the other headers to stay as they are."""
    return f"{facts.say('Saving in later years')} ({facts.settings.currency})"


def _rejected_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("File"): ("file", TEXT),
        say("Sheet"): ("sheet", TEXT),
        say("Line"): ("line", "0"),
        say("Why"): (lambda row: facts.stored(row, "reason"), TEXT),
    }
