"""The report's outline."""

from collections.abc import Sequence
from functools import partial
from typing import cast

from reports.page.blocks import Document, Paragraph, Section, section
from reports.page.facts import Facts
from reports.sections import parts, quality, ranking, scorecard
from reports.sections.backtest import backtest
from reports.sections.cost_words import costs_lead
from reports.sections.costs import costs_page
from reports.sections.dealers import dealers
from reports.sections.decisions import decisions_in_force
from reports.sections.early_warnings import early_warnings
from reports.sections.factors import beyond_the_plan
from reports.sections.first_page import first_page
from reports.sections.follow_up import follow_up
from reports.sections.news_item import News
from reports.sections.purchases import purchases, stock_checks
from reports.sections.retention import retention
from reports.sections.service_periods import service_periods
from reports.sections.since_last_report import changes
from reports.sections.tradeoffs import tradeoffs
from reports.sections.work_lists import call_ins
from transforms.base.faults import each_alone, left_out
from transforms.base.jobs import run_in_process
from transforms.base.messages import Message
from transforms.warehouse.tables.rows import NoticesRow


def _appendix(facts: Facts) -> list[Section]:
    about = facts.say(
        "The rest is for analysts: the data, each part's model, and the cross-checks."
    )
    return section(facts.say("Appendix"), Paragraph(about), new_page=True)


OUTLINE = (
    first_page,
    costs_page,
    early_warnings,
    follow_up,
    dealers,
    retention,
    scorecard.scorecard,
    changes,
    decisions_in_force,
    ranking.critical_parts,
    beyond_the_plan,
    call_ins,
    purchases,
    _appendix,
    quality.data_quality,
    scorecard.trends,
    backtest,
    ranking.surveys,
    parts.part_pages,
    service_periods,
    tradeoffs,
    stock_checks,
    quality.glossary,
)


def compose(facts: Facts, revision: int, first: Sequence[News] = ()) -> Document:
    """`first` is news that leads the first page."""
    say, summary = facts.say, facts.summary
    banners = [say("Simulated data: this is not a real fleet.")] if facts.settings.simulated else []
    if revision:
        banners.append(
            say("Revision {number}: replaces this month's earlier report.", number=revision)
        )
    end = OUTLINE.index(_appendix) + 1
    sections = first_page(facts, first) + [one for write in OUTLINE[1:end] for one in write(facts)]
    # Nobody acts on the appendix, so a fault in one of its sections does not stop the report.
    jobs = {write.__name__: partial(write, facts) for write in OUTLINE[end:]}
    appendix, causes = each_alone(run_in_process, jobs)
    faults = [left_out(Message("a section of the appendix"), cause) for cause in causes.values()]
    told = (Paragraph(facts.stored(cast(NoticesRow, fault)), "warning") for fault in faults)
    sections += section(say("Left out"), *told) + [one for own in appendix.values() for one in own]
    return Document(
        title=_title(facts),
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
        sections=sections,
        faults=faults,
    )


def _title(facts: Facts) -> str:
    say, month = facts.say, facts.month(facts.summary["as_of"])
    if not costs_lead(facts):
        return say("Maintenance plan, {month}", month=month)
    if facts.costs["spend"]:
        return say("Maintenance costs, {month}", month=month)
    return say("Maintenance report, {month}", month=month)
