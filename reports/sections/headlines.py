"""The headlines that have left their usual range, and why."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from typing import Literal

from analytics.surveillance.recalls import FEWEST_VEHICLES
from analytics.surveillance.usual_range import FEWEST_MONTHS
from reports.page.blocks import Table, table
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.decisions import unacknowledged
from reports.sections.news_item import News
from transforms.base.months import add_months
from transforms.warehouse.tables.rows import HeadlinesRow, RecallsRow

_DRIVERS: dict[str, Literal["vehicles", "daily_use", "price_index"]] = {
    "vehicles": "vehicles",
    "use": "daily_use",
    "prices": "price_index",
}
_OUTSIDE, _JUDGED = ("above", "below"), ("above", "below", "usual")
# A recall that had work in the last week of the records is taken to go on.
_GOES_ON = timedelta(7)
# A piece under this share of the width of the usual range is mostly chance. The table does not name
# it, or some dealer would be named every month.
_LEAST_PIECE = 0.15


def _measures(facts: Facts) -> dict[str, tuple[str, Callable[[float], str]]]:
    say = facts.say
    return {
        "roadside_calls": (say("roadside calls"), facts.number),
        "failures": (say("failures"), facts.number),
        "days_off_road": (say("days off the road"), facts.number),
        "cost": (say("cost"), facts.amount),
    }


def told_month(facts: Facts) -> date:
    """The report's month or, if that is unfinished, the one before if no report has judged it."""
    month = add_months(facts.summary["as_of"], 0)
    earlier = add_months(month, -1)
    if facts.rows("headlines", month=month, standing="incomplete") and not any(
        row["standing"] in _JUDGED for row in facts.before.rows("headlines", month=earlier)
    ):
        return earlier
    return month


def headline_news(facts: Facts) -> Iterator[News]:
    """One item for each cause. A part that has an early warning is told of there."""
    month, groups = told_month(facts), dict[tuple[object, ...], list[HeadlinesRow]]()
    warned = {
        row["part_code"]
        for row in unacknowledged(facts, facts.rows("early_warnings"))
        if row["status"] != "ended" and row["kind"] != "vehicle"
    }
    for row in _outside(facts, month):
        if not (_is_a_parts_rise(row) and row["part_code"] in warned):
            groups.setdefault(_cause(row), []).append(row)
    if item := _recall_news(facts, month, groups.pop(("recall",), [])):
        yield item
    said = {_cause(row) for row in _outside(facts, add_months(month, -1))} if facts.previous else ()
    for cause, rows in groups.items():
        title, text = _explained(facts, rows[0])
        is_new = cause not in said
        is_worse = rows[0]["standing"] == "above" and rows[0]["cause"] != "planned_work"
        text = " ".join(filter(None, [_figures(facts, rows), text]))
        yield News(title, text, is_new, for_subject=is_new and is_worse, claims=(title,))


def moved_by(facts: Facts, part_codes: Sequence[str | None]) -> str:
    """For an early warning: the headlines that its parts have taken above their range."""
    rows = _outside(facts, told_month(facts))
    return _figures(
        facts, [row for row in rows if _is_a_parts_rise(row) and row["part_code"] in part_codes]
    )


def is_usual_month(facts: Facts) -> bool:
    """Whether the report's month was judged, and all its headlines are in their usual range."""
    return _standings(facts) == {"usual"}


def in_place_of_news(facts: Facts) -> str:
    """What stands in place of the news, where there is none."""
    say, month, standings = facts.say, facts.summary["as_of"], _standings(facts)
    if is_usual_month(facts):
        return say("Nothing is new, and nothing needs a decision.")
    why = say("Whether {month} was a usual month could not be judged.", month=facts.month(month))
    if "incomplete" in standings:
        why = say(
            "The exports do not cover all of {month}, so it is not held against the usual.",
            month=facts.month(month),
        )
    elif "too_early" in standings:
        why = say(
            "What is usual for this fleet can be told once {count} whole months have come before.",
            count=FEWEST_MONTHS,
        )
    return f"{say('Nothing needs a decision.')} {why}"


def _standings(facts: Facts) -> set[str]:
    rows = facts.rows("headlines", month=add_months(facts.summary["as_of"], 0))
    return {
        row["standing"] for row in rows if row["cause"] or row["measure"] not in _DRIVERS.values()
    }


def _outside(facts: Facts, month: date) -> list[HeadlinesRow]:
    order = [*_measures(facts), *_DRIVERS.values()]
    rows = (row for row in facts.rows("headlines", month=month) if row["standing"] in _OUTSIDE)
    if _has_export_changed(facts):  # which may be all that has moved them
        rows = (row for row in rows if row["cause"] in (*_DRIVERS, "recall"))
    return sorted(rows, key=lambda row: order.index(row["measure"]))


def _has_export_changed(facts: Facts) -> bool:
    """Whether operations have accepted a change in what the exports hold since the last report."""
    earlier = {row["change_id"] for row in facts.before.rows("export_changes", accepted=True)}
    return any(
        row["kind"] in ("column", "words", "dealer", "period") and row["change_id"] not in earlier
        for row in facts.rows("export_changes", accepted=True)
    )


def _is_a_parts_rise(row: HeadlinesRow) -> bool:
    return row["cause"] == "part" and row["standing"] == "above"


def _cause(row: HeadlinesRow) -> tuple[object, ...]:
    """What the rows of one item share."""
    if row["cause"] in ("recall", "rest"):
        return (row["cause"],)
    subject = {"part": row["part_code"], "dealer": row["dealer"]}.get(known(row["cause"]))
    return row["cause"], subject, row["standing"]


def _change(row: HeadlinesRow) -> float:
    return row["value"] / known(row["usual"]) - 1


def _signed(change: float, shown: Callable[[float], str]) -> str:
    return "+−"[change < 0] + shown(abs(change))


def _figures(facts: Facts, rows: Sequence[HeadlinesRow]) -> str:
    measures = _measures(facts)

    def figure(row: HeadlinesRow) -> str:
        name, shown = measures[row["measure"]]
        return facts.say(
            "{measure} {value} (usually {usual})",
            measure=name,
            value=shown(row["value"]),
            usual=shown(float(f"{known(row['usual']):.2g}")),
        )

    if not (figures := [figure(row) for row in rows if row["measure"] in measures]):
        return ""
    return facts.say(
        "Outside the usual range in {month}: {figures}.",
        month=facts.month(rows[0]["month"]),
        figures=facts.in_a_row(figures),
    )


def _explained(facts: Facts, row: HeadlinesRow) -> tuple[str, str]:
    """An item's headline, and what follows its figures."""
    say, cause, is_up = facts.say, known(row["cause"]), row["standing"] == "above"
    month = facts.month(row["month"])
    if cause in _DRIVERS:
        (driver,) = facts.rows("headlines", measure=_DRIVERS[cause], month=row["month"])
        return _of_a_driver(facts, driver)
    if cause == "part":
        part = facts.part(row)
        if is_up:
            return say("More work on {part} than usual", part=part), ""
        return say("Less work on {part} than usual", part=part), ""
    if cause == "dealer" and is_up:
        title = say("More work at {dealer} than usual", dealer=row["dealer"])
        return title, say("Ask that dealer what has changed.")
    if cause == "dealer":
        title = say("Less work at {dealer} than usual", dealer=row["dealer"])
        return title, say("Check that all its orders are in the exports.")
    if cause == "planned_work":
        more, less = say("More planned work than usual"), say("Less planned work than usual")
        return more if is_up else less, ""
    return say("{month} was not a usual month", month=month), say("No single cause stands out.")


def _of_a_driver(facts: Facts, row: HeadlinesRow) -> tuple[str, str]:
    say, month, is_up = facts.say, facts.month(row["month"]), _change(row) > 0
    if row["measure"] == "daily_use":
        share = facts.percent(abs(_change(row)))
        if is_up:
            return say("Vehicles were used {share} more than usual", share=share), ""
        title = say("Vehicles were used {share} less than usual", share=share)
        return title, say("A holiday month looks like this. It shows no gain in reliability.")
    # A level is told against the month before, which is how the reader knows it.
    (earlier,) = facts.rows("headlines", measure=row["measure"], month=add_months(row["month"], -1))
    before = earlier["value"]
    share = facts.percent(abs(row["value"] / before - 1))
    if row["measure"] == "price_index":
        text = say(
            "The forecasts start from this new level, with inflation at {rate} a year.",
            rate=facts.percent(facts.costs["inflation"]),
        )
        if is_up:
            return say("Prices rose {share} in {month}", share=share, month=month), text
        return say("Prices fell {share} in {month}", share=share, month=month), text
    counts = {"now": facts.number(row["value"]), "before": facts.number(before)}
    if is_up:
        text = say("Vehicles have joined: it had {now} on average, after {before}.", **counts)
        return say("The fleet is {share} larger", share=share), text
    text = say("Vehicles were sold or retired: it had {now} on average, after {before}.", **counts)
    return say("The fleet is {share} smaller", share=share), text


def _recall_news(facts: Facts, month: date, rows: Sequence[HeadlinesRow]) -> News | None:
    """A recall is told in its first month and whenever it moves a headline."""
    say, today = facts.say, facts.summary["as_of"]
    told = {row["part_code"] for row in _recalls_since(facts.before.rows("recalls"), month, -2)}
    renewed = {row["part_code"] for row in rows if row["standing"] == "below"}
    least = 1 if rows else FEWEST_VEHICLES
    recalls = _recalls_since(facts.rows("recalls"), month, 0, least)
    recalls = recalls or [row for row in facts.rows("recalls") if row["part_code"] in renewed][-1:]
    is_new = any(row["part_code"] not in told for row in recalls)
    if not (rows or is_new):
        return None
    title, sentences = say("A recall"), [_work_done(facts, recall) for recall in recalls[:1]]
    if names := [facts.part(row) for row in recalls if row["part_code"]]:
        title = say("Recall of {parts}", parts=facts.some(names, 2))
    if is_new:
        sentences.append(say("That work is no failure, and is in no forecast or order."))
        if any(row["last_day"] > today - _GOES_ON for row in recalls):
            sentences.append(
                say("Parts for any vehicles still to come must be ordered separately.")
            )
    sentences.append(_figures(facts, rows))
    if is_new and any(row["basis"] == "pattern" for row in recalls):
        sentences.append(
            say(
                "The exports book it as repairs: if it was no recall, ask operations to set "
                "not_recalls."
            )
        )
    return News(title, " ".join(filter(None, sentences)), is_new, is_new, (title,))


def _recalls_since(
    recalls: Sequence[RecallsRow], month: date, shift: int, least: int = FEWEST_VEHICLES
) -> list[RecallsRow]:
    """Those with work since so many months after `month`, the largest first."""
    since = add_months(month, shift)
    found = (row for row in recalls if row["last_day"] >= since and row["vehicles"] >= least)
    return sorted(found, key=lambda row: (-row["vehicles"], -row["spend"]))


def _work_done(facts: Facts, recall: RecallsRow) -> str:
    return facts.tell(
        "{count} vehicle had the work in {months}.",
        "{count} vehicles had the work in {months}.",
        recall["vehicles"],
        months=facts.months(recall["first_day"], recall["last_day"]),
    )


def usual_table(facts: Facts) -> Table | None:
    """The latest month that was judged: each headline, its usual range and what moved it."""
    say, measures = facts.say, _measures(facts)
    judged = [
        row
        for row in facts.rows("headlines")
        if row["standing"] in _JUDGED and row["measure"] in measures
    ]
    if not judged:
        return None
    month = max(row["month"] for row in judged)
    marks = {"above": say("Above"), "below": say("Below"), "usual": say("As usual")}

    def shown(row: HeadlinesRow) -> Callable[[float], str]:
        return measures[row["measure"]][1]

    def pieces(row: HeadlinesRow) -> str:
        named = [
            (say("number of vehicles"), row["from_vehicles"]),
            (say("their use"), row["from_use"]),
            (say("prices"), row["from_prices"]),
            (say("recalls"), row["from_recall"]),
            (facts.part(row) if row["part_code"] else "", row["from_part"]),
            (row["dealer"], row["from_dealer"]),
            (say("planned work"), row["from_planned_work"]),
        ]
        least = _LEAST_PIECE * (known(row["usual_high"]) - known(row["usual_low"]))
        large = [(name, piece) for name, piece in named if piece and abs(piece) >= least]
        if not large:
            return ""
        rest = row["value"] - known(row["usual"]) - sum(piece for _, piece in large)
        return "; ".join(
            f"{name} {_signed(piece, shown(row))}"
            for name, piece in (*large, (say("all else"), rest))
            if shown(row)(abs(piece)) != shown(row)(0)
        )

    return table(
        say("{month} against the usual", month=facts.month(month)),
        [
            row
            for name in measures
            for row in judged
            if (row["measure"], row["month"]) == (name, month)
        ],
        {
            say("Measure"): lambda row: measures[row["measure"]][0].capitalize(),
            say("Standing"): lambda row: marks[row["standing"]],
            say("What moved it"): pieces,
        },
        {
            facts.short_month(month): lambda row: shown(row)(row["value"]),
            say("Usual range"): lambda row: facts.between(
                row["usual_low"],
                row["usual_high"],
                facts.in_words if row["measure"] == "cost" else facts.number,
            ),
        },
    )
