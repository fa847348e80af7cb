"""The dealers beside each other, within limits that chance would seldom pass."""

from collections.abc import Iterator

from reports.page.blocks import Chart, Paragraph, Section, Series, charts, column, section, table
from reports.page.facts import Facts
from reports.sections.decisions import unacknowledged, worsened
from reports.sections.early_warnings import waiting_costs
from reports.sections.news_item import News, has_more
from transforms.warehouse.results import Row

SHOWN_ROWS = 6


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
        charts(_funnel(facts, "missed_work"), _funnel(facts, "comebacks")),
    )


def measure(facts: Facts, row: Row) -> str:
    return facts.say("Comebacks") if row["measure"] == "comebacks" else facts.say("Missed work")


def standing(facts: Facts, row: Row) -> str:
    say = facts.say
    return {"worse": say("worse"), "usual": say("usual"), "better": say("better")}[row["standing"]]


def _funnel(facts: Facts, name: str) -> Chart | None:
    say, rows = facts.say, facts.rows("dealer_comparison", measure=name)
    # The limits of a dealer with next to no work would dwarf the rest.
    rows = sorted((row for row in rows if row["expected"] >= 2), key=lambda row: row["expected"])
    if len(rows) < 3:
        return None

    def ratios(chosen: list[Row], name: str = "observed") -> list[float]:
        return [row[name] / row["expected"] for row in chosen]

    def points(label: str, chosen: list[Row]) -> Series:
        return Series(label, column(chosen, "expected"), ratios(chosen), "points")

    limits = ratios(rows, "limit_low"), ratios(rows, "limit_high")
    return Chart(
        say("{measure}, against the expected", measure=measure(facts, rows[0])),
        say("Each dealer's count as a share of the expected one, between the funnel's limits."),
        [
            Series(
                say("Limits of chance"), column(rows, "expected"), [1] * len(rows), "line", *limits
            ),
            points(say("Dealers outside them"), [r for r in rows if r["standing"] != "usual"]),
            points(say("Other dealers"), [r for r in rows if r["standing"] == "usual"]),
        ],
        x_label=say("Expected"),
        y_percent=True,
        y_limits=(0, None),
    )


def dealer_news(facts: Facts) -> Iterator[News]:
    say = facts.say
    for measure in ("missed_work", "comebacks"):
        about = {"measure": measure, "standing": "worse"}
        if not (rows := unacknowledged(facts, facts.rows("dealer_comparison", **about))):
            continue
        rows.sort(key=lambda row: row["expected"] - row["observed"])
        dealers, worst = column(rows, "dealer"), rows[0]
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
        before = facts.previous.rows("dealer_comparison", **about) if facts.previous else []
        text = " ".join(filter(None, [worsened(facts, worst), text, cost]))
        yield News(headline, text, has_more(rows, before, "dealer"), claims=tuple(claims))


def dealer_claim(facts: Facts, measure: str, names: str) -> str:
    if measure == "missed_work":
        return facts.say("Listed work is missed too often at {names}", names=names)
    return facts.say("Repairs come back too often at {names}", names=names)
