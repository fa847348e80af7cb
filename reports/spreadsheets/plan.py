"""plan.xlsx: the plans in full, with typed cells, for the service planners."""

from collections.abc import Callable, Mapping, Sequence

import polars as pl

from reports.page.blocks import Document, Shown
from reports.page.facts import Facts
from reports.page.run_results import MOST_ROWS, UNBOUNDED_VIEWS
from reports.sections import dealers, early_warnings
from reports.sections.first_page import assumptions
from reports.spreadsheets import work_lists
from reports.spreadsheets.costs import cost_sheets
from reports.spreadsheets.guide import with_guide
from reports.spreadsheets.orders import order_sheets
from reports.spreadsheets.retention import retention_sheets
from reports.spreadsheets.writing import DAY, DECIMAL, PERCENT, TEXT, WHOLE, Cells, Sheet, sheet_of
from transforms.warehouse.tables.rows import (
    DealerComparisonRow,
    EarlyWarningsRow,
    LifeFactorsRow,
    RecommendationsRow,
    RejectedRowsRow,
)

# The next-visit sheet stops here, since more is slow to write. The dealers' files have it all.
MOST_LISTED = 50_000
# Under each header: what its cell holds for a row, and the cell's format.
Columns = Mapping[str, tuple[Callable[[Shown], object], str]]


def plan_sheets(facts: Facts, document: Document) -> list[Sheet]:
    say = facts.say
    lists = {view: facts.with_contacts(view) for view in work_lists.VIEWS}
    factors = _sheet(say("Life factors"), facts.rows("life_factors"), _factor_columns(facts))
    sheets = [
        _summary(facts, document),
        work_lists.call_ins(facts, say("Call-ins"), lists["call_ins"]),
        work_lists.call_ins(facts, say("Backlog"), lists["backlog"].head(MOST_ROWS)),
        work_lists.customer_notices(facts, lists["call_ins"]),
        sheet_of(say("Purchases"), facts.frame("purchases"), _purchase_columns(facts)),
        _sheet(say("Policies"), facts.rows("recommendations"), _policy_columns(facts)),
        _sheet(say("Rejected rows"), facts.rows("rejected_rows"), _rejected_columns(facts)),
        work_lists.next_visit(facts, lists["next_visit"].head(MOST_LISTED)),
        _sheet(say("Early warnings"), facts.rows("early_warnings"), _warning_columns(facts)),
        work_lists.vehicles_at_risk(facts, lists["vehicles_at_risk"].head(MOST_ROWS)),
        work_lists.not_done(facts, lists["follow_up"]),
        _sheet(say("Dealers"), facts.rows("dealer_comparison"), _dealer_columns(facts)),
        _ranking(facts),
        *cost_sheets(facts),
        *(sheet for sheet in (factors, *retention_sheets(facts)) if len(sheet.cells)),
        *order_sheets(facts),
    ]
    return with_guide(facts, sheets)


def _sheet(name: str, rows: Sequence[Shown], columns: Columns[Shown]) -> Sheet:
    cells = {header: [source(row) for row in rows] for header, (source, _) in columns.items()}
    return Sheet(name, pl.DataFrame(cells, strict=False), [form for _, form in columns.values()])


def _ranking(facts: Facts) -> Sheet:
    """Every group of parts, critical or not, by its mean closeness over the surveys."""
    say, rankings = facts.say, facts.frame("survey_rankings")
    surveys = [row["survey"] for row in facts.rows("surveys")]
    names = dict(facts.frame("parts").select("part_code", "part_name").rows())
    listed = facts.frame("critical_parts")["group_name"].implode()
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
    group = pl.col("group_name")
    critical = pl.when(group.is_in(listed)).then(pl.lit(say("yes"))).otherwise(pl.lit(say("no")))
    columns: Cells = {
        say("Rank"): ("place", WHOLE),
        say("Part code or group"): ("group_name", TEXT),
        say("Part"): (group.replace_strict(names, default=None, return_dtype=pl.String), TEXT),
        say("Critical"): (critical, TEXT),
        say("Vehicles"): ("vehicles_served", WHOLE),
        say("Wait, days"): ("wait_days", DECIMAL),
        facts.in_currency(say("Mean price")): ("mean_price", WHOLE),
        say("Closeness"): ("closeness", "0.000"),
        **{f"{say('Survey')} {survey}": (survey, WHOLE) for survey in surveys},
    }
    return sheet_of(say("Ranking"), groups, columns)


def _warning_columns(facts: Facts) -> Columns[EarlyWarningsRow]:
    say = facts.say
    return {
        say("Warning"): (lambda row: early_warnings.headline(facts, row), TEXT),
        say("Status"): (lambda row: early_warnings.status(facts, row), TEXT),
        say("Part code"): (lambda row: row["part_code"], TEXT),
        say("Period"): (lambda row: early_warnings.period(facts, row), TEXT),
        say("Since"): (lambda row: row["first_failure"], DAY),
        say("Failures"): (lambda row: row["observed"], WHOLE),
        say("Expected"): (lambda row: row["expected"], DECIMAL),
        facts.in_currency(say("Cost so far")): (lambda row: row["cost"], WHOLE),
        say("Vehicles at risk"): (lambda row: row["vehicles_at_risk"], WHOLE),
    }


def _dealer_columns(facts: Facts) -> Columns[DealerComparisonRow]:
    say = facts.say
    return {
        say("Dealer"): (lambda row: row["dealer"], TEXT),
        say("Measure"): (lambda row: dealers.measure(facts, row), TEXT),
        say("Standing"): (lambda row: dealers.standing(facts, row), TEXT),
        say("Cases"): (lambda row: row["cases"], WHOLE),
        say("Happened"): (lambda row: row["observed"], WHOLE),
        say("Expected"): (lambda row: row["expected"], DECIMAL),
        say("Lower limit"): (lambda row: row["limit_low"], DECIMAL),
        say("Upper limit"): (lambda row: row["limit_high"], DECIMAL),
    }


def _factor_columns(facts: Facts) -> Columns[LifeFactorsRow]:
    say = facts.say
    return {
        say("Part code"): (lambda row: row["part_code"], TEXT),
        say("Part"): (facts.part, TEXT),
        say("Factor"): (lambda row: facts.factor(row["factor"]), TEXT),
        say("Level"): (facts.level, TEXT),
        say("Life against the fleet's"): (lambda row: row["life_ratio"], PERCENT),
        say("Low"): (lambda row: row["life_ratio_low"], PERCENT),
        say("High"): (lambda row: row["life_ratio_high"], PERCENT),
    }


def _summary(facts: Facts, document: Document) -> Sheet:
    say, row = facts.say, facts.summary
    saving = row["yearly_saving"], row["yearly_saving_low"], row["yearly_saving_high"]
    avoided = (
        row["breakdowns_avoided"],
        row["breakdowns_avoided_low"],
        row["breakdowns_avoided_high"],
    )
    # Each label's estimate, and its low and high end where it has a range.
    figures: dict[str, Sequence[float | None]] = {
        facts.in_currency(say("Saving a year")): saving if facts.claims_saving else [],
        say("Failures avoided a year"): avoided,
        say("Vehicles to call in"): [row["call_in_visits"]],
        facts.in_currency(say("Parts to order now")): [row["order_now_spend"]],
        say("Roadside calls avoided a year"): [row["roadside_calls_avoided"]],
        say("Vehicles with work for their next visit"): [row["next_visit_vehicles"]],
        _later_saving_header(facts): [row["later_yearly_saving"]] if facts.claims_saving else [],
    }
    cut = say(
        "A sheet shows its first {count} rows only. The warehouse has them all.",
        count=facts.number(MOST_ROWS),
    )
    is_cut = any(facts.is_cut(view) for view in UNBOUNDED_VIEWS)
    long = say(
        "The next-visit list shows its first {count} lines. "
        "The warehouse and the dealers' files have all.",
        count=facts.number(MOST_LISTED),
    )
    is_long = len(facts.frame("next_visit")) > MOST_LISTED
    notes = [*assumptions(facts), cut if is_cut else "", long if is_long else ""]
    texts = filter(None, [document.title, document.banner, *notes])
    lines = [(label, *values, None, None, None)[:4] for label, values in figures.items()]
    lines += [(text, None, None, None) for text in texts]
    headers = {
        say("Measure"): pl.String,
        **dict.fromkeys((say("Estimate"), say("Low"), say("High")), pl.Float64),
    }
    return Sheet(say("Summary"), pl.DataFrame(lines, headers, orient="row"), [TEXT, *[WHOLE] * 3])


def _purchase_columns(facts: Facts) -> Cells:
    say = facts.say
    return {
        say("Part code"): ("part_code", TEXT),
        say("Part"): ("part_name", TEXT),
        say("Month"): ("month", DAY),
        say("Order"): ("order_quantity", WHOLE),
        facts.in_currency(say("Spend")): ("spend", WHOLE),
        say("Demand"): ("expected_demand", DECIMAL),
        say("Low"): ("demand_low", WHOLE),
        say("High"): ("demand_high", WHOLE),
        say("Planned"): ("planned_demand", DECIMAL),
        say("Failures"): ("failure_demand", DECIMAL),
        say("Stock at month's end"): ("expected_stock", WHOLE),
    }


def _policy_columns(facts: Facts) -> Columns[RecommendationsRow]:
    say, claimed = facts.say, facts.claimed
    return {
        say("Part code"): (lambda row: row["part_code"], TEXT),
        say("Part"): (lambda row: facts.part_name(row["part_code"]), TEXT),
        say("Vehicle type"): (facts.segment, TEXT),
        say("Recommendation"): (facts.action, TEXT),
        say("Replacement age ({unit})", unit=facts.unit): (lambda row: row["replace_at"], WHOLE),
        say("Evidence"): (facts.evidence, TEXT),
        say("Policy"): (facts.method, TEXT),
        say("Extra cost of a breakdown"): (lambda row: row["ratio"], DECIMAL),
        say("Chance it pays"): (lambda row: row["probability_pays"], PERCENT),
        facts.in_currency(say("Saving a year")): (lambda row: claimed(row["yearly_saving"]), WHOLE),
        say("Low"): (lambda row: claimed(row["yearly_saving_low"]), WHOLE),
        say("High"): (lambda row: claimed(row["yearly_saving_high"]), WHOLE),
        say("Failures avoided a year"): (lambda row: row["breakdowns_avoided"], DECIMAL),
        say("Why"): (lambda row: row["reason"] and facts.stored(row, "reason"), TEXT),
        _later_saving_header(facts): (lambda row: claimed(row["later_yearly_saving"]), WHOLE),
        facts.in_currency(say("Pays above")): (lambda row: row["break_even_cost"], WHOLE),
    }


def _later_saving_header(facts: Facts) -> str:
    """The later saving has a cell of its own, since users' formulas look up the other headers."""
    return facts.in_currency(facts.say("Saving in later years"))


def _rejected_columns(facts: Facts) -> Columns[RejectedRowsRow]:
    say = facts.say
    return {
        say("File"): (lambda row: row["file"], TEXT),
        say("Sheet"): (lambda row: row["sheet"], TEXT),
        say("Line"): (lambda row: row["line"], "0"),
        say("Why"): (lambda row: facts.stored(row, "reason"), TEXT),
    }
