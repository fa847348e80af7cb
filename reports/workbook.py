"""plan.xlsx: the plans in full, with typed cells, for the service planners."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, time
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from reports.blocks import Document
from reports.facts import MOST_ROWS, UNBOUNDED_VIEWS, Facts
from reports.sections.decisions import assumptions
from transforms.warehouse.results import Row

TEXT, WHOLE, DECIMAL, PERCENT, DAY = "@", "#,##0", "#,##0.0", "0%", "yyyy-mm-dd"
# A header's column in the warehouse, or a function of the row, and its cell format.
Columns = Mapping[str, tuple[str | Callable[[Row], Any], str]]
WIDEST = 70


def workbook(facts: Facts, document: Document) -> bytes:
    say, content = facts.say, BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        created = datetime.combine(facts.summary["as_of"], time())
        book.set_properties({"title": document.title, "created": created})
        for name, rows, columns in (
            (say("Summary"), _summary(facts, document), _summary_columns(facts)),
            (say("Call-ins"), facts.rows("call_ins"), _call_in_columns(facts)),
            (say("Backlog"), facts.rows("backlog"), _call_in_columns(facts)),
            (say("Customer notices"), _customer_notices(facts), _notice_columns(facts)),
            (say("Purchases"), facts.rows("purchases"), _purchase_columns(facts)),
            (say("Policies"), facts.rows("recommendations"), _policy_columns(facts)),
            (say("Rejected rows"), facts.rows("rejected_rows"), _rejected_columns(facts)),
            (say("Next visit"), facts.rows("next_visit"), _next_visit_columns(facts)),
        ):
            _add_sheet(book, name, rows, columns)
    return content.getvalue()


def _add_sheet(book: Workbook, name: str, rows: Sequence[Row], columns: Columns) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#12395b"})
    for at, (header, (source, number_format)) in enumerate(columns.items()):
        values = [source(row) if callable(source) else row[source] for row in rows]
        longest = max((len(value) for value in values if isinstance(value, str)), default=10)
        style = book.add_format(
            {"num_format": number_format, "text_wrap": longest > WIDEST, "valign": "top"}
        )
        # write() would turn text that starts with "=" into a formula.
        write = {TEXT: sheet.write_string, DAY: sheet.write_datetime}.get(
            number_format, sheet.write_number
        )
        sheet.write_string(0, at, header, heading)
        for line, value in enumerate(values, start=1):
            if value is not None:
                write(line, at, value, style)
        sheet.set_column(at, at, min(max(longest, len(header)) + 4, WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)


def _summary(facts: Facts, document: Document) -> list[Row]:
    say, currency = facts.say, facts.settings.currency
    labels = {
        "yearly_saving": f"{say('Saving a year')} ({currency})",
        "breakdowns_avoided": say("Failures avoided a year"),
        "call_in_visits": say("Vehicles to call in"),
        "order_now_spend": f"{say('Parts to order now')} ({currency})",
        "roadside_calls_avoided": say("Roadside calls avoided a year"),
        "next_visit_vehicles": say("Vehicles with work for their next visit"),
    }
    figures = [
        {"label": label, **{key: facts.summary.get(name + key) for key in ("", "_low", "_high")}}
        for name, label in labels.items()
    ]
    cut = say(
        "A sheet shows its first {count} rows only. The warehouse has them all.",
        count=facts.number(MOST_ROWS),
    )
    is_cut = any(len(facts.rows(view)) == MOST_ROWS for view in UNBOUNDED_VIEWS)
    texts = filter(None, [document.title, document.banner, *assumptions(facts), is_cut and cut])
    return [*figures, *({"label": text} for text in texts)]


def _summary_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("Measure"): ("label", TEXT),
        say("Estimate"): (lambda row: row.get(""), WHOLE),
        say("Low"): (lambda row: row.get("_low"), WHOLE),
        say("High"): (lambda row: row.get("_high"), WHOLE),
    }


def _call_in_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("Priority"): ("priority", WHOLE),
        say("Vehicle"): ("vehicle_id", TEXT),
        say("Vehicle type"): ("vehicle_type", TEXT),
        say("Visit"): ("visit_date", DAY),
        say("Part code"): ("part_code", TEXT),
        say("Part"): ("part_name", TEXT),
        say("Position"): ("position", TEXT),
        say("Age of the part ({unit})", unit=facts.unit): ("part_age", WHOLE),
        say("Age known"): (lambda row: say("yes") if row["age_known"] else say("no"), TEXT),
        say("Replacement age ({unit})", unit=facts.unit): ("replace_at", WHOLE),
        say("Due"): ("due_date", DAY),
        say("Fails in 90 days"): ("failure_probability", PERCENT),
        f"{say('Expected saving')} ({facts.settings.currency})": ("expected_saving", WHOLE),
        say("Quantity"): ("quantity", DECIMAL),
    }


def _next_visit_columns(facts: Facts) -> Columns:
    of_a_call_in = ("priority", "visit_date")
    columns = {
        name: one for name, one in _call_in_columns(facts).items() if one[0] not in of_a_call_in
    }
    return columns | {facts.say("Next service"): ("next_service", DAY)}


def _customer_notices(facts: Facts) -> list[Row]:
    visits: dict[str, list[Row]] = {}
    for row in facts.rows("call_ins"):
        visits.setdefault(row["vehicle_id"], []).append(row)
    return [
        {
            "vehicle_id": vehicle,
            "notice": facts.say(
                "To lower the risk of a breakdown, please book vehicle {vehicle} in around {day}. "
                "By our records these parts are due for replacement: {parts}.",
                vehicle=vehicle,
                day=facts.day(rows[0]["visit_date"]),
                parts=", ".join(dict.fromkeys(row["part_name"] for row in rows)),
            ),
        }
        for vehicle, rows in visits.items()
    ]


def _notice_columns(facts: Facts) -> Columns:
    return {facts.say("Vehicle"): ("vehicle_id", TEXT), facts.say("Notice"): ("notice", TEXT)}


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
        f"{say('Saving a year')} ({facts.settings.currency})": ("yearly_saving", WHOLE),
        say("Low"): ("yearly_saving_low", WHOLE),
        say("High"): ("yearly_saving_high", WHOLE),
        say("Failures avoided a year"): ("breakdowns_avoided", DECIMAL),
        say("Why"): (lambda row: row["reason"] and facts.stored(row, "reason"), TEXT),
    }


def _rejected_columns(facts: Facts) -> Columns:
    say = facts.say
    return {
        say("File"): ("file", TEXT),
        say("Sheet"): ("sheet", TEXT),
        say("Line"): ("line", "0"),
        say("Why"): (lambda row: facts.stored(row, "reason"), TEXT),
    }
