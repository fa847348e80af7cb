"""Shown while no saving is claimed: the cost of a breakdown above which replacing early pays."""

import math
from collections.abc import Iterator

from reports.page.blocks import Table, table
from reports.page.facts import Facts
from reports.page.language import UNKNOWN
from reports.page.run_results import known
from reports.sections.news_item import News
from transforms.base.segments import SUSPECT
from transforms.warehouse.tables.rows import RecommendationsRow

# The actions that rest on a life model and a comparison of costs.
PLANNED = ("replace_early", "run_to_failure", "not_proven")


def break_even_table(facts: Facts, most_advised: int | None = None) -> Table | None:
    """Every part that has advice, or the first `most_advised` of those that are replaced early."""
    say = facts.say
    rows = [
        row
        for row in facts.rows("recommendations")
        if row["action"] in PLANNED
        if not facts.claims_saving and (row["segment"] != SUSPECT or row["replace_at"])
    ]
    rows.sort(key=lambda row: (not row["replace_at"], row["break_even_ratio"] or math.inf))
    shown = [row for row in rows if row["replace_at"]][:most_advised] if most_advised else rows

    def used(row: RecommendationsRow) -> str:
        extra = row["failure_cost"] and row["failure_cost"] - known(row["preventive_cost"])
        return _extra_cost(facts, extra, row["ratio"])

    return table(
        say("The extra cost of a breakdown above which replacing early pays"),
        shown if any(row["break_even_ratio"] for row in rows) else [],
        {say("Part"): facts.part, say("Evidence"): facts.evidence},
        {
            say("Replace at"): facts.advised_age,
            say("Pays above"): lambda row: pays_above(facts, row),
            say("Taken to be"): used,
        },
    )


def pays_above(facts: Facts, advice: RecommendationsRow) -> str:
    if advice["break_even_ratio"]:
        return _extra_cost(facts, advice["break_even_cost"], advice["break_even_ratio"])
    return UNKNOWN if advice["segment"] == SUSPECT else facts.say("not shown to pay")


def _extra_cost(facts: Facts, money: float | None, ratio: float | None) -> str:
    return facts.money(money, 2) if money else facts.times_price(ratio)


def missing_cost_news(facts: Facts) -> Iterator[News]:
    def is_missing(report: Facts | None) -> bool:
        if report is None or report.summary["failure_cost_basis"] != "assumed":
            return False
        return any(row["break_even_ratio"] for row in report.rows("recommendations"))

    if is_missing(facts):
        yield News(
            facts.say("What does a breakdown cost?"),
            facts.say(
                "No saving is claimed until that is known. Have towing_cost, labour_cost and "
                "day_off_road_cost set under [policy], or deciding_ratio."
            ),
            not is_missing(facts.previous),
        )
