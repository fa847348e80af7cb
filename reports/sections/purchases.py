"""The critical parts' purchases over twelve months, and their cross-checks."""

from reports.page.blocks import Paragraph, Section, section, table
from reports.page.facts import Facts
from reports.sections.orders import other_parts
from transforms.warehouse.tables.rows import JointPlansRow


def purchases(facts: Facts) -> list[Section]:
    say, summary = facts.say, facts.summary
    against_budget = say(
        "The plan spends {spend} in 12 months, against a budget of {budget}.",
        spend=facts.amount(summary["yearly_spend"]),
        budget=facts.amount(summary["budget"]),
    )
    is_short = summary["short_records"]
    return section(
        say("Purchases"),
        table(
            say("Now and over the next 12 months; the workbook has each month"),
            facts.rows("purchase_totals"),
            {say("Part"): facts.part},
            {
                say("In stock"): lambda row: (
                    None if row["stock_assumed"] else facts.number(row["on_hand"])
                ),
                say("Order now"): lambda row: facts.number(row["order_now"]),
                say("The plan would add"): lambda row: facts.number(row["plan_adds_now"]),
                say("Used a year"): lambda row: (
                    None if is_short else facts.count(row["yearly_use"])
                ),
                say("Demand"): lambda row: facts.count(row["expected_demand"]),
                say("95% range"): lambda row: facts.between(
                    row["demand_low"], row["demand_high"], lambda n: facts.count(round(n))
                ),
                say("Order in all"): lambda row: facts.number(row["order_quantity"]),
                say("Spend"): lambda row: facts.money(row["spend"]),
            },
        ),
        _rising_prices(facts),
        Paragraph(against_budget) if summary["budget"] and summary["yearly_spend"] else None,
        other_parts(facts),
        *facts.notices("stock"),
        *(
            Paragraph(f"{facts.part(row)}: {facts.stored(row)}", "note")
            for row in facts.rows("notices", topic="stock")
            if row["part_code"]
        ),
    )


def _rising_prices(facts: Facts) -> Paragraph | None:
    if not (facts.costs and facts.costs["inflation"] and facts.summary["yearly_spend"]):
        return None
    text = facts.say(
        "Spend is in each month's own money, with inflation at {rate}.",
        rate=facts.percent(facts.costs["inflation"]),
    )
    return Paragraph(text, "note")


def stock_checks(facts: Facts) -> list[Section]:
    say = facts.say

    def lot(row: JointPlansRow) -> str | None:
        found = facts.rows_about("order_choices", row)
        return facts.number(found[0]["order_quantity"]) if found else None

    checks = table(
        say("Cross-checks, with no stock to start from and no limit on the workshop"),
        facts.rows("joint_plans", scope="fleet"),
        {say("Part"): facts.part},
        {
            say("Replace now (pooled)"): lambda row: facts.number(row["replace_now"]),
            say("Order now (pooled)"): lambda row: facts.number(row["order_now"]),
            say("Order size (goal programme)"): lot,
        },
    )
    return section(say("Orders by other methods"), checks)
