"""What the fleet costs, in sentences."""

from reports.page.blocks import column
from reports.page.facts import Facts
from transforms.base.months import months_between
from transforms.cleaning.job_text.dictionary import OTHER
from transforms.warehouse.results import Row

# Fewer months or orders than this say little of what a fleet costs.
_FEWEST_MONTHS, _FEWEST_ORDERS = 3, 20
# A smaller change or share is not worth a word.
_NOTICEABLE = 0.015


def has_costs(facts: Facts) -> bool:
    if (facts.costs.get("months") or 0) < _FEWEST_MONTHS:
        return False
    return bool(fleet_measures(facts)["orders"]["value"] >= _FEWEST_ORDERS)


def costs_lead(facts: Facts) -> bool:
    """Whether they are the report's subject, for want of a plan."""
    return has_costs(facts) and not facts.summary["replace_early_parts"]


def fleet_measures(facts: Facts) -> dict[str, Row]:
    return {row["measure"]: row for row in facts.rows("cost_measures", dimension="fleet")}


def period(facts: Facts) -> str:
    first, last, count = (facts.costs[name] for name in ("first_month", "last_month", "months"))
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
    """What the report's sums are in."""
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
    row = fleet_measures(facts)["cost" if costs["spend"] else "orders"]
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
        return costs["busiest_tenth"] and say(
            "Of the vehicles that came, the busiest tenth had {share} of the orders.",
            share=facts.percent(costs["busiest_tenth"]),
        )
    figures = {
        "bill": facts.amount(costs["bill"]),
        "span": facts.span(costs, "bill", facts.in_words),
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
    return costs["forecast_made_on"] and facts.say(
        "The report of {month} foretold {said} for the {count} months since, and they cost {came}.",
        month=facts.month(costs["forecast_made_on"]),
        said=facts.amount(costs["forecast_said"]),
        count=facts.number(costs["forecast_months"]),
        came=facts.amount(costs["forecast_came"]),
    )


def _split(facts: Facts) -> str | None:
    costs = facts.costs
    if not costs["spend_before"] or costs["price_basis"] == "none":
        return None

    def signed(value: float) -> str:
        return "+−"[value < 0] + facts.amount(abs(value))

    return facts.say(
        "Spend changed by {change} on the year: prices made {prices}, the fleet's use {use}, and "
        "all else {rest}.",
        change=signed(costs["spend"] - costs["spend_before"]),
        **{name: signed(costs[f"from_{name}"]) for name in ("prices", "use", "rest")},
    )


def _dearest_system(facts: Facts) -> str | None:
    measure = "cost" if facts.costs["spend"] else "orders"
    rows = facts.rows("cost_measures", dimension="system", measure=measure)
    if not (named := [row for row in rows if row["value"] and row["level"] != OTHER]):
        return None
    first, whole = max(named, key=lambda row: row["value"]), fleet_measures(facts)[measure]["value"]
    # What is of no known system could put another first.
    if (rest := whole - sum(column(named, "value"))) > whole * 2 / 3:
        return None
    figures = {
        "system": facts.term(first["level"]),
        "share": facts.percent(first["value"] / whole),
    }
    text = facts.say("The commonest system is {system}, with {share} of the orders.", **figures)
    if measure == "cost":
        text = facts.say("The dearest system is {system}, with {share} of the cost.", **figures)
    if rest > first["value"] / 2:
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
        names=facts.some(column(rows, "vehicle_id")),
    )


def _payers(facts: Facts) -> list[str]:
    say, costs = facts.say, facts.costs
    rows = facts.rows("cost_measures", dimension="payer", measure="cost")
    if not rows or not costs["spend"]:
        return []
    whole = fleet_measures(facts)["cost"]["value"]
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
