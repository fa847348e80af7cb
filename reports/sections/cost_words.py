"""What the fleet costs, in sentences."""

from typing import Literal

from reports.page.facts import Facts
from reports.page.run_results import known
from transforms.base.months import months_between
from transforms.cleaning.job_text.dictionary import OTHER
from transforms.warehouse.tables.rows import CostMeasuresRow

# With fewer whole months or work orders than this, the report has no page of costs.
_FEWEST_MONTHS, _FEWEST_ORDERS = 3, 20
# A smaller change on the year is called "about the same", and a smaller share is not named.
_NOTICEABLE = 0.015


def has_costs(facts: Facts) -> bool:
    if not facts.costs or (facts.costs["months"] or 0) < _FEWEST_MONTHS:
        return False
    return (fleet_measures(facts)["orders"]["value"] or 0) >= _FEWEST_ORDERS


def costs_lead(facts: Facts) -> bool:
    """Whether the costs are the report's subject, since no part is replaced early."""
    return has_costs(facts) and not facts.summary["replace_early_parts"]


def fleet_measures(facts: Facts) -> dict[str, CostMeasuresRow]:
    return {row["measure"]: row for row in facts.rows("cost_measures", dimension="fleet")}


def main_measure(facts: Facts) -> Literal["cost", "orders"]:
    """Where the exports have no costs, the work orders are counted instead."""
    return "cost" if facts.costs["spend"] else "orders"


def period(facts: Facts) -> str:
    first, last = known(facts.costs["first_month"]), known(facts.costs["last_month"])
    count = known(facts.costs["months"])
    if count > months_between(first, last):
        return facts.months(first, last)
    return facts.say(
        "{count} of the months of {period}", count=count, period=facts.months(first, last)
    )


def for_subject(facts: Facts) -> str:
    say, costs = facts.say, facts.costs
    months = facts.number(costs["months"])
    if costs["spend"]:
        return say("{cost} in {months} months", cost=facts.amount(costs["spend"]), months=months)
    count = facts.number(fleet_measures(facts)["orders"]["value"])
    return say("{count} work orders in {months} months", count=count, months=months)


def in_brief(facts: Facts) -> str:
    """The email's two sentences: what it cost, and what it will."""
    return " ".join(filter(None, [_spent(facts), _coming(facts)])) if has_costs(facts) else ""


def in_full(facts: Facts) -> list[str]:
    """Two paragraphs: the bill, and what stands out in it."""
    paragraphs = (
        [in_brief(facts), _with_plan(facts), _earlier_forecast(facts)],
        [_split(facts), _dearest_system(facts), _costly(facts), *_payers(facts)],
    )
    return [" ".join(filter(None, sentences)) for sentences in paragraphs if any(sentences)]


def which_money(facts: Facts) -> str | None:
    """The note on whether sums are in today's money, and on what inflation is assumed."""
    say, costs = facts.say, facts.costs
    if not costs or not (costs["spend"] or facts.summary["yearly_spend"]):
        return None
    if costs["price_basis"] == "none":
        if costs["inflation"]:
            return say("Too few prices repeat to measure past inflation, so none is assumed.")
        return say("Too few prices repeat to measure inflation, so none is assumed.")
    text = say("Sums are in today's money, but for what was spent and is to be spent.")
    if abs(costs["settings_raised_by"]) >= 0.005:
        by = facts.percent(costs["settings_raised_by"])
        text += " " + say("The costs in the settings have moved by {share} with prices.", share=by)
    return text


def _against(facts: Facts, now: float | None, before: float | None) -> str | None:
    if not (now and before) or min(now, before) < 0:
        return None
    change = now / before - 1
    if abs(change) < _NOTICEABLE:
        return facts.say("about the same as a year earlier")
    if change > 0:
        return facts.say("{change} more than a year earlier", change=facts.percent(change))
    return facts.say("{change} less than a year earlier", change=facts.percent(-change))


def _spent(facts: Facts) -> str:
    say, costs = facts.say, facts.costs
    row = fleet_measures(facts)[main_measure(facts)]
    change, when = _against(facts, row["value"], row["year_earlier"]), period(facts)
    if not costs["spend"]:
        figures = {"period": when, "count": facts.number(row["value"])}
        if change:
            return say(
                "In {period} there were {count} work orders, {change}.", change=change, **figures
            )
        return say("In {period} there were {count} work orders.", **figures)
    figures = {"period": when, "cost": facts.amount(costs["spend"])}
    if not change:
        return say("In {period} the fleet cost {cost}.", **figures)
    if costs["price_basis"] == "none":
        return say("In {period} the fleet cost {cost}, {change}.", change=change, **figures)
    return say(
        "In {period} the fleet cost {cost}, in real terms {change}.", change=change, **figures
    )


def _coming(facts: Facts) -> str | None:
    say, costs = facts.say, facts.costs
    if not costs["bill"]:
        busiest = say(
            "Of the vehicles that came, the busiest tenth had {share} of the orders.",
            share=facts.percent(costs["busiest_tenth"]),
        )
        return busiest if costs["busiest_tenth"] else None
    figures = {
        "bill": facts.amount(costs["bill"]),
        "span": facts.between(costs["bill_low"], costs["bill_high"], facts.in_words),
    }
    if not costs["inflation"]:
        return say(
            "At today's practice and prices, the next 12 months will cost about {bill} ({span}).",
            **figures,
        )
    return say(
        "At today's practice the next 12 months will cost about {bill} ({span}), with inflation "
        "at {rate}.",
        rate=facts.percent(costs["inflation"]),
        **figures,
    )


def shows_plan(facts: Facts) -> bool:
    """Whether the bill with the plan is shown beside that of today's practice."""
    has_plan = facts.summary["replace_early_parts"] and facts.claims_saving
    return bool(has_plan and facts.costs["bill"])


def _with_plan(facts: Facts) -> str | None:
    if not shows_plan(facts):
        return None
    return facts.say(
        "With the plan the bill is {bill}; what it saves in days off the road is on no bill.",
        bill=facts.amount(facts.costs["bill_with_plan"]),
    )


def _earlier_forecast(facts: Facts) -> str | None:
    costs = facts.costs
    if not costs["forecast_made_on"]:
        return None
    return facts.say(
        "The report of {month} foretold {said} for the {count} months since, and they cost {came}.",
        month=facts.month(costs["forecast_made_on"]),
        said=facts.amount(costs["forecast_said"]),
        count=facts.number(costs["forecast_months"]),
        came=facts.amount(costs["forecast_came"]),
    )


def _split(facts: Facts) -> str | None:
    costs = facts.costs
    if costs["spend"] is None or not costs["spend_before"] or costs["price_basis"] == "none":
        return None

    def signed(value: float) -> str:
        return "+−"[value < 0] + facts.amount(abs(value))

    return facts.say(
        "Spend changed by {change} on the year: prices made {prices}, the fleet's use {use}, and "
        "all else {rest}.",
        change=signed(costs["spend"] - costs["spend_before"]),
        prices=signed(known(costs["from_prices"])),
        use=signed(known(costs["from_use"])),
        rest=signed(known(costs["from_rest"])),
    )


def _dearest_system(facts: Facts) -> str | None:
    measure = main_measure(facts)
    rows = facts.rows("cost_measures", dimension="system", measure=measure)
    named = {row["level"]: row["value"] for row in rows if row["value"] and row["level"] != OTHER}
    if not named or not (whole := fleet_measures(facts)[measure]["value"]):
        return None
    system, largest = max(named.items(), key=lambda item: item[1])
    # With over two thirds of no known system, another system could well be the true first.
    if (rest := whole - sum(named.values())) > whole * 2 / 3:
        return None
    figures = {"system": facts.term(system), "share": facts.percent(largest / whole)}
    text = facts.say("The commonest system is {system}, with {share} of the orders.", **figures)
    if measure == "cost":
        text = facts.say("The dearest system is {system}, with {share} of the cost.", **figures)
    if rest > largest / 2:
        text += " " + facts.say("{share} is of no known system.", share=facts.percent(rest / whole))
    return text


def _costly(facts: Facts) -> str | None:
    if not (rows := facts.rows("costly_vehicles")):
        return None
    return facts.tell(
        "{count} vehicle cost far more than its type at that age, by {excess}: {names}.",
        "{count} vehicles cost far more than their types at that age, by {excess} in all: {names}.",
        len(rows),
        excess=facts.amount(sum(row["real_cost"] - row["expected_cost"] for row in rows)),
        names=facts.some(row["vehicle_id"] for row in rows),
    )


def _payers(facts: Facts) -> list[str]:
    say, costs = facts.say, facts.costs
    rows = facts.rows("cost_measures", dimension="payer", measure="cost")
    if not (rows and costs["spend"] and (whole := fleet_measures(facts)["cost"]["value"])):
        return []
    shares = {row["level"]: (row["value"] or 0) / whole for row in rows}
    customers = shares.pop("customer", 0)
    sentences = [
        say(
            "The company paid {share} of the cost, under warranty, goodwill or contract.",
            share=facts.percent(sum(shares.values())),
        )
    ]
    if customers:
        sentences.append(say("Customers paid {share}.", share=facts.percent(customers)))
    if (rest := 1 - customers - sum(shares.values())) >= _NOTICEABLE:
        sentences.append(say("For {share} the exports name no payer.", share=facts.percent(rest)))
    if costs["company_saving"] is None or not facts.claims_saving:
        return sentences
    figures = {
        "company": facts.amount(abs(costs["company_saving"])),
        "customers": facts.amount(costs["customer_saving"]),
    }
    split = say("The plan saves the company {company}, and the customers {customers}.", **figures)
    if costs["company_saving"] < 0:
        split = say(
            "The plan costs the company {company}, and saves the customers {customers}, mostly in "
            "days off the road.",
            **figures,
        )
    return [*sentences, split]
