"""The dealers beside each other, within limits that chance would seldom pass."""

from collections.abc import Iterator
from typing import Literal

from reports.page.blocks import Chart, Paragraph, Section, Series, charts, section, table
from reports.page.facts import Facts
from reports.sections.decisions import unacknowledged, worsened
from reports.sections.early_warnings import waiting_costs
from reports.sections.news_item import News, has_more
from transforms.warehouse.tables.rows import DealerComparisonRow

SHOWN_ROWS = 6
_Measure = Literal["missed_work", "comebacks"]
_MEASURES: tuple[_Measure, ...] = ("missed_work", "comebacks")


def dealers(facts: Facts) -> list[Section]:
    say, rows = facts.say, facts.rows("dealer_comparison")
    if not rows:
        return []
    apart = sorted(
        (row for row in rows if row["standing"] != "usual"),
        key=lambda row: (row["standing"] != "worse", -abs(row["observed"] - row["expected"])),
    )
    method = say(
        "Each dealer is held against what its own mix of parts and vehicles brings at all dealers. "
        "Between the limits, a difference may be chance."
    )
    return section(
        say("Dealers"),
        Paragraph(method if apart else f"{method} {say('No dealer is outside them.')}"),
        table(
            "",
            apart[:SHOWN_ROWS],
            {
                say("Dealer"): lambda row: row["dealer"],
                say("Measure"): lambda row: measure(facts, row),
                say("Standing"): lambda row: standing(facts, row),
            },
            {
                say("Cases"): lambda row: facts.number(row["cases"]),
                say("Happened"): lambda row: facts.number(row["observed"]),
                say("Expected"): lambda row: facts.count(row["expected"]),
            },
        ),
        charts(*(_funnel(facts, name) for name in _MEASURES)),
    )


def measure(facts: Facts, row: DealerComparisonRow) -> str:
    return facts.say("Comebacks") if row["measure"] == "comebacks" else facts.say("Missed work")


def standing(facts: Facts, row: DealerComparisonRow) -> str:
    say = facts.say
    return {"worse": say("worse"), "usual": say("usual"), "better": say("better")}[row["standing"]]


def _funnel(facts: Facts, name: _Measure) -> Chart | None:
    say, rows = facts.say, facts.rows("dealer_comparison", measure=name)
    # With under two cases expected, a dealer's limits are so wide that they would flatten the rest.
    rows = sorted((row for row in rows if row["expected"] >= 2), key=lambda row: row["expected"])
    if len(rows) < 3:
        return None

    def points(label: str, chosen: list[DealerComparisonRow]) -> Series:
        ratios = [row["observed"] / row["expected"] for row in chosen]
        return Series(label, [row["expected"] for row in chosen], ratios, "points")

    expected = [row["expected"] for row in rows]
    low = [row["limit_low"] / row["expected"] for row in rows]
    high = [row["limit_high"] / row["expected"] for row in rows]
    return Chart(
        say("{measure}, against the expected", measure=measure(facts, rows[0])),
        say("Each dealer's count as a share of the expected one, between the funnel's limits."),
        [
            Series(say("Limits of chance"), expected, [1] * len(rows), "line", low, high),
            points(say("Dealers outside them"), [r for r in rows if r["standing"] != "usual"]),
            points(say("Other dealers"), [r for r in rows if r["standing"] == "usual"]),
        ],
        x_label=say("Expected"),
        y_percent=True,
        y_limits=(0, None),
    )


def dealer_news(facts: Facts) -> Iterator[News]:
    say = facts.say
    for measure in _MEASURES:
        worse = facts.rows("dealer_comparison", measure=measure, standing="worse")
        if not (rows := unacknowledged(facts, worse)):
            continue
        rows.sort(key=lambda row: row["expected"] - row["observed"])
        dealers, worst = [row["dealer"] for row in rows], rows[0]
        headline, *claims = (
            dealer_claim(facts, measure, names) for names in (facts.some(dealers, 2), *dealers)
        )
        figures = {
            "dealer": worst["dealer"],
            "seen": facts.number(worst["observed"]),
            "expected": facts.count(worst["expected"]),
        }
        text = say(
            "{dealer} had {seen} repairs fail again soon in 12 months, where {expected} would be "
            "usual. Have its parts and its fitting checked.",
            **figures,
        )
        if measure == "missed_work":
            text = say(
                "{dealer} left {seen} jobs on the recent lists undone, where {expected} would be "
                "usual. Ask it why.",
                **figures,
            )
        is_priced = facts.claims_saving or measure == "comebacks"
        cost = waiting_costs(facts, worst["monthly_cost"]) if is_priced else ""
        before = facts.before.rows("dealer_comparison", measure=measure, standing="worse")
        text = " ".join(filter(None, [worsened(facts, worst), text, cost]))
        yield News(
            headline, text, has_more(rows, before, lambda row: row["dealer"]), claims=tuple(claims)
        )


def dealer_claim(facts: Facts, measure: str, names: str) -> str:
    if measure == "missed_work":
        return facts.say("Listed work is missed too often at {names}", names=names)
    return facts.say("Repairs come back too often at {names}", names=names)
