"""Today's order for all parts: what stands out in it, what will run out, and idle stock."""

from collections.abc import Iterator

import polars as pl

from reports.page.blocks import Paragraph
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.news_item import News, has_more
from transforms.warehouse.tables.rows import OrdersNowRow

_NAMED = 3


def order_news(facts: Facts) -> Iterator[News]:
    """Each part that is a large share of the order, and far above its use."""
    say, orders = facts.say, facts.frame("orders_now")
    before = [row["part_code"] for row in facts.before.rows("orders_now", stands_out=True)]
    for row in facts.rows("orders_now", stands_out=True):
        headline = say(
            "{part} is {share} of this month's order",
            part=facts.part(row),
            share=facts.percent(known(row["spend"]) / float(orders["spend"].sum())),
        )
        size = say(
            "That is {count} for {spend}, where {use} are used a month.",
            count=facts.number(row["order_quantity"]),
            spend=facts.amount(row["spend"]),
            use=facts.count(row["usual_monthly_use"]),
        )
        claim = say("A large order of {part}", part=facts.part(row))
        is_new = row["part_code"] not in before
        yield News(headline, f"{size} {_why_so_many(facts, row)}", is_new, claims=(claim,))


def _why_so_many(facts: Facts, row: OrdersNowRow) -> str:
    say = facts.say
    is_listed = facts.rows("recommendations", part_code=row["part_code"], action="replace_early")
    if is_listed and 2 * known(row["for_planned"]) > known(row["order_quantity"]):
        return say(
            "{count} are for planned work, which catches up on parts that are past their age. "
            "To go slower, cap its order.",
            count=facts.number(row["for_planned"]),
        )
    if row["order_quantity"] == row["pack_size"] > 1:
        return say("It comes only in packs of that many.")
    lead = say("It takes {days} days to come.", days=facts.number(row["lead_time_days"]))
    if row["on_hand"] is None:
        return f"{lead} {say('No stock file counts it, so check the shelf before ordering.')}"
    held = say(
        "{held} are in stock or on order, and it needs {level}.",
        held=facts.number(row["on_hand"] + (row["on_order"] or 0)),
        level=facts.number(row["order_up_to"]),
    )
    return f"{lead} {held}"


def rest_of_order(facts: Facts) -> str:
    """What is to be ordered beside the critical parts; empty if no order is claimed for any."""
    rest = facts.frame("orders_now").filter(pl.col("spend") > 0, basis="forecast")
    if rest.is_empty():
        return ""
    return facts.tell(
        "{count} other part adds {spend}.",
        "{count} other parts add {spend}.",
        len(rest),
        spend=facts.amount(float(rest["spend"].sum())),
    )


def other_parts(facts: Facts) -> Paragraph | None:
    """The note under the critical parts' purchases: the rest of the order, idle stock and waits."""
    say, orders, sentences = facts.say, facts.frame("orders_now"), []
    if len(orders):
        count = facts.number(len(orders))
        sentences += [
            say("The sheet “Order now” has all {count} parts in use.", count=count),
            rest_of_order(facts),
        ]
    if unknown := orders["order_quantity"].null_count():
        sentences.append(
            say(
                "No stock file counts {count} of them, so it gives only the level to hold.",
                count=facts.number(unknown),
            )
        )
    if idle := facts.rows("idle_stock"):
        sentences.append(
            facts.tell(
                "{count} part in stock has not been needed for a year: {names}.",
                "{count} parts in stock have not been needed for a year: {names}.",
                len(idle),
                names=facts.some(map(facts.part, idle), _NAMED),
            )
        )
        if value := sum(row["value"] or 0 for row in idle):
            sentences.append(say("That stock is worth {value}.", value=facts.amount(value)))
    if waits := facts.rows("part_waits")[:_NAMED]:
        names = [f"{facts.part(row)} ({facts.number(row['days_waited'])})" for row in waits]
        sentences.append(
            say(
                "Repairs stood longest, in days over the last year, for {parts}. Keep those in "
                "stock.",
                parts=facts.joined(names),
            )
        )
    return Paragraph(" ".join(filter(None, sentences))) if sentences else None


def supply_news(facts: Facts) -> Iterator[News]:
    say, summary, previous = facts.say, facts.summary, facts.previous
    if short := facts.rows("purchase_totals", runs_out=True):
        before = facts.before.rows("purchase_totals", runs_out=True)
        text = say("Order {parts} by express.", parts=facts.some(map(facts.part, short)))
        if (days := sum(row["days_waiting"] or 0 for row in short)) >= 1:
            text += " " + say(
                "Without that, repairs will wait about {days} days in all.",
                days=facts.about(round(days), 2),
            )
        yield News(
            say("Stock will run out before an order can arrive"),
            text,
            has_more(short, before, lambda row: row["part_code"]),
            claims=tuple(say("{part} will run out", part=facts.part(row)) for row in short),
        )
    if summary["budget_loss"] and not summary["short_records"]:
        needed = facts.amount(summary["budget_needed"])
        gain = say(
            "A budget of {needed} would save {loss} more, after paying for the parts.",
            needed=needed,
            loss=facts.amount(summary["budget_loss"]),
        )
        yield News(
            say("The budget of {budget} cuts planned work", budget=facts.amount(summary["budget"])),
            gain if facts.claims_saving else say("All of it would take {needed}.", needed=needed),
            not (previous and previous.summary["budget_loss"]),
        )
