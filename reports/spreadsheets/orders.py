"""The buyer's sheets."""

import polars as pl

from reports.page.facts import Facts
from reports.spreadsheets.writing import DAY, DECIMAL, TEXT, WHOLE, Cells, Sheet, sheet_of

_PRICE = "#,##0.00"
# The file is for a purchasing system, so its headers are the same in every language.
_CSV = (
    *("part_code", "part_name", "supplier", "order_quantity", "pack_size", "unit_price", "spend"),
    *("on_hand", "on_order", "lead_time_days", "usual_monthly_use", "order_up_to"),
    *("for_breakdowns", "for_planned", "basis"),
)


def order_csv_rows(facts: Facts) -> pl.DataFrame:
    return _orders(facts).select(_CSV).with_columns(pl.col(pl.Float64).round(2))


def order_sheets(facts: Facts) -> list[Sheet]:
    """The order, and where there are any, the idle stock and the waits."""
    say = facts.say
    part: Cells = {say("Part code"): ("part_code", TEXT), say("Part"): ("part_name", TEXT)}
    bases = {
        "plan": say("critical part"),
        "forecast": say("recent use"),
        "superseded": say("another variant is bought"),
    }
    order: Cells = {
        **part,
        say("Supplier"): ("supplier", TEXT),
        say("Order now"): ("order_quantity", WHOLE),
        say("Pack"): ("pack_size", WHOLE),
        facts.in_currency(say("Price")): ("unit_price", _PRICE),
        facts.in_currency(say("Spend")): ("spend", WHOLE),
        say("In stock"): ("on_hand", WHOLE),
        say("On order"): ("on_order", WHOLE),
        say("Lead time, days"): ("lead_time_days", WHOLE),
        say("Used a month"): ("usual_monthly_use", DECIMAL),
        say("Level to hold"): ("order_up_to", WHOLE),
        say("For breakdowns"): ("for_breakdowns", WHOLE),
        say("For planned work"): ("for_planned", WHOLE),
        say("Ordered as"): (pl.col("basis").replace(bases), TEXT),
    }
    idle: Cells = {
        **part,
        say("In stock"): ("on_hand", WHOLE),
        say("Last needed"): ("last_used", DAY),
        facts.in_currency(say("Value")): ("value", WHOLE),
    }
    waits: Cells = {
        **part,
        say("Slow repairs"): ("repairs", WHOLE),
        say("Days waited"): ("days_waited", WHOLE),
        say("Longest, days"): ("longest_days", WHOLE),
    }
    others = (
        sheet_of(say("Idle stock"), facts.frame("idle_stock"), idle),
        sheet_of(say("Waits for parts"), facts.frame("part_waits"), waits),
    )
    return [sheet_of(say("Order now"), _orders(facts), order), *(s for s in others if len(s.cells))]


def _orders(facts: Facts) -> pl.DataFrame:
    return facts.frame("orders_now").with_columns(pl.col("order_up_to").ceil())
