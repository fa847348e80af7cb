"""The report's outline."""

from reports.blocks import Document
from reports.facts import Facts
from reports.sections import decisions, parts, plans, quality, ranking, review, tradeoffs

OUTLINE = (
    decisions.decisions,
    review.scorecard,
    review.changes,
    ranking.critical_parts,
    parts.part_pages,
    plans.service_periods,
    tradeoffs.tradeoffs,
    plans.call_ins,
    plans.purchases,
    review.backtest,
    quality.data_quality,
    quality.glossary,
)


def compose(facts: Facts, revision: int) -> Document:
    say, summary = facts.say, facts.summary
    banners = [say("Simulated data: this is not a real fleet.")] if facts.settings.simulated else []
    if revision:
        banners.append(
            say("Revision {number}: replaces this month's earlier report.", number=revision)
        )
    return Document(
        title=say("Maintenance plan, {month}", month=facts.month(summary["as_of"])),
        subtitle=say(
            "From {orders} work orders on {vehicles} vehicles, {first} to {last}",
            orders=facts.number(summary["work_orders"]),
            vehicles=facts.number(summary["vehicles"]),
            first=facts.day(summary["data_from"]),
            last=facts.day(summary["as_of"]),
        ),
        company=facts.settings.company,
        banner=" ".join(banners),
        revision=revision,
        sections=[section for write in OUTLINE for section in write(facts)],
    )
