"""How much of their routine work the customers still bring to our dealers."""

from collections.abc import Iterator
from typing import Literal

from reports.page.blocks import Chart, Paragraph, Section, charts, section, share_bars, table
from reports.page.facts import Facts
from reports.sections.news_item import News
from transforms.review.retention import OLDEST_YEARS
from transforms.warehouse.tables.rows import ServicesKeptRow

_SHOWN_CUSTOMERS, _SHOWN_DEALERS = 5, 9
# If our dealers get this share of the services, the rest may only be late. The report then draws
# no charts of it, and the email does not mention it.
_NEARLY_ALL = 0.96
# A group with fewer services due is not charted: its share could be off by 20 points by chance.
_FEWEST_DUE = 20


def retention(facts: Facts) -> list[Section]:
    """Without routine services in the exports, it says only that such work cannot be seen."""
    say, fleet = facts.say, facts.rows("services_kept", grouped_by="fleet")
    if not fleet:
        unseen = facts.notices("retention") if facts.summary["modelled_parts"] else []
        return section(say("Work done elsewhere"), *unseen)
    kept = say(
        "Of the {due} routine services that fell due in the last 12 months, {share} were done at "
        "our dealers.",
        due=facts.number(fleet[0]["services_expected"]),
        share=facts.percent(fleet[0]["kept_share"]),
    )
    allowed = say(
        "A vehicle that misses services is taken to have repairs made elsewhere too. The lives, "
        "lists and orders allow for that, and the saving counts its breakdowns wherever they are "
        "mended."
    )
    strays = fleet[0]["kept_share"] < _NEARLY_ALL
    return section(
        say("Work done elsewhere"),
        Paragraph(f"{kept} {allowed}" if strays else kept),
        charts(_by_age(facts), _by_dealer(facts)) if strays else None,
        table(
            say("Customers who have begun to stay away; the workbook has them all"),
            facts.rows("straying_customers")[:_SHOWN_CUSTOMERS],
            {
                say("Customer"): lambda row: row["customer"],
                say("Dealer"): lambda row: row["dealer"],
            },
            {
                say("Services due"): lambda row: facts.number(row["services_expected"]),
                say("Kept"): lambda row: facts.percent(
                    row["services_seen"] / row["services_expected"]
                ),
                say("Kept before"): lambda row: facts.percent(row["kept_share_before"]),
            },
        ),
    )


def in_brief(facts: Facts) -> Iterator[str]:
    """For the first page and the email, where much is done elsewhere."""
    for row in facts.rows("services_kept", grouped_by="fleet"):
        if row["kept_share"] < _NEARLY_ALL:
            yield facts.say(
                "Our dealers get {share} of the routine services, which the plan allows for.",
                share=facts.percent(row["kept_share"]),
            )


def retention_news(facts: Facts) -> Iterator[News]:
    """The customers who are named for the first time."""
    said = [row["customer"] for row in facts.before.rows("straying_customers")]
    if new := [row for row in facts.rows("straying_customers") if row["customer"] not in said]:
        headline = facts.tell(
            "{count} customer has begun to stay away",
            "{count} customers have begun to stay away",
            len(new),
        )
        text = facts.say(
            "Have the dealers call {names}. They took {count} services elsewhere in 12 months.",
            names=facts.some(row["customer"] for row in new),
            count=facts.number(sum(row["services_expected"] - row["services_seen"] for row in new)),
        )
        yield News(headline, text)


def _by_age(facts: Facts) -> Chart | None:
    rows = _groups(facts, "age")
    labels = [
        facts.say("Year {number} on", number=OLDEST_YEARS + 1)
        if int(row["name"]) == OLDEST_YEARS
        else facts.say("Year {number}", number=int(row["name"]) + 1)
        for row in rows
    ]
    return _chart(facts, facts.say("Services kept, by the vehicle's age"), rows, labels)


def _by_dealer(facts: Facts) -> Chart | None:
    rows = sorted(_groups(facts, "dealer"), key=lambda row: row["kept_share"])
    title = facts.say("Services kept, by dealer")
    if len(rows) > _SHOWN_DEALERS + 1:
        rows, title = rows[:_SHOWN_DEALERS], facts.say("The dealers that keep the fewest services")
    return _chart(facts, title, rows, [row["name"] for row in rows])


def _groups(facts: Facts, name: Literal["age", "dealer"]) -> list[ServicesKeptRow]:
    rows = facts.rows("services_kept", grouped_by=name)
    return [row for row in rows if row["services_expected"] >= _FEWEST_DUE]


def _chart(
    facts: Facts, title: str, rows: list[ServicesKeptRow], labels: list[str]
) -> Chart | None:
    if len(rows) < 2:
        return None
    return share_bars(facts, title, labels, [row["kept_share"] for row in rows])
