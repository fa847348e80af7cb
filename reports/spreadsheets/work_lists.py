"""The sheets that name vehicles, for the planners' workbook and for each dealer's."""

import polars as pl

from reports.page.facts import Facts
from reports.sections.early_warnings import headline
from reports.sections.follow_up import outcome_names
from reports.spreadsheets.writing import DAY, DECIMAL, PERCENT, TEXT, WHOLE, Cells, Sheet, sheet_of
from transforms.warehouse.tables.rows import AnyView

VIEWS: tuple[AnyView, ...] = ("call_ins", "backlog", "next_visit", "vehicles_at_risk", "follow_up")
# A customer with more vehicles gets several notices, since a cell holds only 32,767 characters.
_VEHICLES_IN_A_NOTICE = 40


def call_ins(facts: Facts, name: str, rows: pl.DataFrame) -> Sheet:
    return vehicle_sheet(facts, name, rows, _listed(facts), _own_limit(facts))


def next_visit(facts: Facts, rows: pl.DataFrame) -> Sheet:
    say, of_a_call_in = facts.say, (facts.say("Priority"), facts.say("Visit"))
    cells = {name: lines for name, lines in _listed(facts).items() if name not in of_a_call_in}
    cells[say("Next service")] = "next_service", DAY
    return vehicle_sheet(facts, say("Next visit"), rows, cells, _own_limit(facts))


def vehicles_at_risk(facts: Facts, rows: pl.DataFrame) -> Sheet:
    say = facts.say
    names = {row["warning"]: headline(facts, row) for row in facts.rows("early_warnings")}
    cells: Cells = {
        say("Warning"): (pl.col("warning").replace_strict(names, return_dtype=pl.String), TEXT),
        say("Vehicle"): ("vehicle_id", TEXT),
        say("Vehicle type"): ("vehicle_type", TEXT),
        say("Part code"): ("part_code", TEXT),
        say("Position"): ("position", TEXT),
        say("Fitted"): ("fitted_on", DAY),
        say("Age of the part ({unit})", unit=facts.unit): ("part_age", WHOLE),
    }
    return vehicle_sheet(facts, say("Vehicles at risk"), rows, cells)


def not_done(facts: Facts, rows: pl.DataFrame) -> Sheet:
    """The lines of last month's lists that were missed or failed first."""
    say = facts.say
    cells: Cells = {
        say("Vehicle"): ("vehicle_id", TEXT),
        say("Part code"): ("part_code", TEXT),
        say("Part"): ("part_name", TEXT),
        say("Position"): ("position", TEXT),
        say("Outcome"): (pl.col("outcome").replace(outcome_names(facts)), TEXT),
        say("Due"): ("due_date", DAY),
        say("Came in"): ("missed_on", DAY),
        say("Failed"): ("replaced_on", DAY),
    }
    rows = rows.filter(pl.col("outcome").is_in(["missed", "failed_first"]))
    return vehicle_sheet(facts, say("Follow-up"), rows, cells)


def customer_notices(facts: Facts, called: pl.DataFrame) -> Sheet:
    """One notice for each customer, or for each vehicle whose customer is not named."""
    visits = called.group_by("vehicle_id", maintain_order=True).agg(
        pl.first("visit_date", "customer", "dealer", "plate"),
        pl.col("part_name").unique(maintain_order=True),
    )
    alone = pl.when(pl.col("customer").is_null()).then("vehicle_id")
    page = pl.int_range(pl.len()).over("customer") // _VEHICLES_IN_A_NOTICE
    groups = visits.group_by(
        "customer", alone.alias("alone"), page.alias("page"), maintain_order=True
    )
    rows = [
        (
            ", ".join(own["vehicle_id"]),
            _notice(facts, own),
            own["customer"][0],
            ", ".join(own["dealer"].drop_nulls().unique(maintain_order=True)) or None,
        )
        for _, own in groups
    ]
    names = dict.fromkeys(("vehicle_id", "notice", "customer", "dealer"), pl.String)
    cells = {facts.say("Vehicle"): ("vehicle_id", TEXT), facts.say("Notice"): ("notice", TEXT)}
    return vehicle_sheet(
        facts, facts.say("Customer notices"), pl.DataFrame(rows, names, orient="row"), cells
    )


def _notice(facts: Facts, visits: pl.DataFrame) -> str:
    say = facts.say
    rows = visits.select("vehicle_id", "plate", "visit_date", "part_name").rows()
    details = [
        {
            "vehicle": f"{plate} ({vehicle})" if plate else vehicle,
            "day": facts.day(day),
            "parts": ", ".join(parts),
        }
        for vehicle, plate, day, parts in rows
    ]
    if len(details) == 1:
        return say(
            "To lower the risk of a breakdown, please book vehicle {vehicle} in around {day}. "
            "By our records these parts are due for replacement: {parts}.",
            **details[0],
        )
    opening = say(
        "To lower the risk of a breakdown, please book these vehicles in. By our records the parts "
        "beside each are due for replacement."
    )
    return "\n".join(
        [opening, *(say("{vehicle}, around {day}: {parts}", **detail) for detail in details)]
    )


def _listed(facts: Facts) -> Cells:
    say = facts.say
    known = pl.when("age_known").then(pl.lit(say("yes"))).otherwise(pl.lit(say("no")))
    saving = pl.when(facts.claims_saving).then("expected_saving")
    return {
        say("Priority"): ("priority", WHOLE),
        say("Vehicle"): ("vehicle_id", TEXT),
        say("Vehicle type"): ("vehicle_type", TEXT),
        say("Visit"): ("visit_date", DAY),
        say("Part code"): ("part_code", TEXT),
        say("Part"): ("part_name", TEXT),
        say("Position"): ("position", TEXT),
        say("Age of the part ({unit})", unit=facts.unit): ("part_age", WHOLE),
        say("Age known"): (known, TEXT),
        say("Replacement age ({unit})", unit=facts.unit): ("replace_at", WHOLE),
        say("Due"): ("due_date", DAY),
        say("Fails in 90 days"): ("failure_probability", PERCENT),
        facts.in_currency(say("Expected saving")): (saving, WHOLE),
        say("Quantity"): ("quantity", DECIMAL),
    }


def by_meter(reading: str) -> pl.Expr:
    """The column, but null for a part that ages by the calendar, where a reading would mislead."""
    return pl.when(~pl.col("by_calendar")).then(reading)


def _own_limit(facts: Facts) -> Cells:
    say = facts.say
    return {
        say("Due from reading"): (by_meter("due_reading"), WHOLE),
        say("Limit, as a reading"): (by_meter("limit_reading"), WHOLE),
        say("Limit, as a date"): ("limit_date", DAY),
    }


def vehicle_sheet(
    facts: Facts, name: str, rows: pl.DataFrame, cells: Cells, later: Cells | None = None
) -> Sheet:
    """The `later` columns stand last, since people's formulas need the others to stay in place."""
    contacts = {facts.say("Dealer"): "dealer", facts.say("Customer"): "customer"}
    named = {header: (name, TEXT) for header, name in contacts.items() if rows[name].count()}
    cells = {**cells, **named, **(later or {})}
    if "plate" in rows and rows["plate"].count():
        cells[facts.say("Plate")] = "plate", TEXT
    return sheet_of(name, rows, cells)
