"""The scorecard: the fleet's measures in the last two whole months, and month by month."""

from collections.abc import Callable
from datetime import date
from typing import Literal

from reports.page.blocks import Chart, Paragraph, Section, Series, charts, section, table
from reports.page.facts import Facts
from reports.sections.headlines import usual_table
from transforms.warehouse.tables.rows import ScorecardRow


def _measures(facts: Facts) -> dict[str, tuple[str, Callable[[float | None], str]]]:
    say = facts.say
    return {
        "roadside_calls": (say("Roadside calls"), facts.number),
        "usage_between_calls": (say("Use between calls ({unit})", unit=facts.unit), facts.about),
        "days_off_road": (say("Days off the road"), facts.number),
        "parts_spend": (
            say("Parts spend ({currency})", currency=facts.currency),
            facts.about,
        ),
        "planned_share": (say("Planned share of work"), facts.percent),
    }


def _definitions(facts: Facts) -> dict[str, str]:
    say = facts.say
    return {
        "roadside_calls": say("Orders in the roadside export."),
        "usage_between_calls": say("The whole fleet's use, over its roadside calls."),
        "days_off_road": say("Days on which a vehicle was in for a closed order."),
        "parts_spend": say("Price times quantity, in each month's own money."),
        "planned_share": say("Orders that were wholly preventive."),
    }


def scorecard(facts: Facts) -> list[Section]:
    say, measures, definitions = facts.say, _measures(facts), _definitions(facts)
    months = sorted({row["month"] for row in facts.rows("scorecard", month_complete=True)})
    measured = {row["measure"] for row in facts.rows("scorecard")}
    absent = [label for name, (label, _) in measures.items() if name not in measured]
    lacking = say(
        "Left out, since the exports hold nothing for them: {measures}.", measures="; ".join(absent)
    )
    incomplete = say("A month that the exports do not cover in full is left out.")
    if not months:
        return section(say("Scorecard"), Paragraph(incomplete if measured else lacking, "note"))
    latest: dict[str, ScorecardRow] = {
        row["measure"]: row for row in facts.rows("scorecard", month=months[-1])
    }

    def value(month: date) -> Callable[[ScorecardRow], str]:
        def shown(row: ScorecardRow) -> str:
            (found,) = facts.rows("scorecard", measure=row["measure"], month=month)
            return measures[row["measure"]][1](found["value"])

        return shown

    def change(row: ScorecardRow, name: Literal["change", "mover_change"] = "change") -> str:
        shown, by = measures[row["measure"]][1], row[name]
        size = shown(by and abs(by))
        return size if not by or size == shown(0) else "+−"[by < 0] + size

    def meaning(row: ScorecardRow) -> str:
        if not row["mover"] or not row["change"]:
            return definitions[row["measure"]]
        moved = say(
            "Moved most: {part} ({change}).", part=row["mover"], change=change(row, "mover_change")
        )
        return f"{definitions[row['measure']]} {moved}"

    return section(
        say("Scorecard"),
        table(
            "",
            [latest[name] for name in measures if name in latest],
            {say("Measure"): lambda row: measures[row["measure"]][0], say("Meaning"): meaning},
            {facts.short_month(month): value(month) for month in months[-2:]}
            | {say("Change"): change},
        ),
        usual_table(facts),
        Paragraph(incomplete, "note") if facts.rows("scorecard", month_complete=False) else None,
        Paragraph(lacking, "note") if absent else None,
    )


def trends(facts: Facts) -> list[Section]:
    drawn = charts(*(trend(facts, name) for name in _measures(facts)))
    return section(facts.say("The scorecard month by month"), drawn)


def main_trend(facts: Facts) -> Chart | None:
    """The roadside calls by month or, without a roadside export, the spend on parts."""
    return trend(facts, "roadside_calls") or trend(facts, "parts_spend")


def trend(facts: Facts, measure: str) -> Chart | None:
    whole = (
        row for row in facts.rows("scorecard", month_complete=True) if row["measure"] == measure
    )
    rows = sorted(whole, key=lambda row: row["month"])
    if len(rows) < 3:
        return None
    label, shown = _measures(facts)[measure]
    values = "; ".join(f"{facts.short_month(row['month'])}: {shown(row['value'])}" for row in rows)
    return Chart(
        label,
        f"{label}. {values}",
        [Series("", range(len(rows)), [row["value"] for row in rows], "bars")],
        y_percent=measure == "planned_share",
        x_ticks={at: facts.short_month(rows[at]["month"]) for at in range(len(rows) - 1, -1, -3)},
    )
