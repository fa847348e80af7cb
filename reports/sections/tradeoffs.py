"""The interval that balances reliability, cost and downtime."""

from collections.abc import Callable

from reports.page.blocks import Chart, Paragraph, Section, Series, Table, charts, section, table
from reports.page.facts import Facts
from transforms.warehouse.tables.rows import IntervalChoicesRow

SHOWN_PLANES = 2


def tradeoffs(facts: Facts) -> list[Section]:
    say, chosen = facts.say, facts.rows("interval_choices", chosen=True)
    title = say("Reliability, cost and downtime together")
    if not chosen:
        why = say(
            "Left out: downtime needs work orders with downtime_hours, or with a date_out later "
            "than their date_in."
        )
        return section(
            title, Paragraph(why, "note") if facts.summary["replace_early_parts"] else None
        )

    def holds(row: IntervalChoicesRow) -> str | None:
        (cost,) = (
            r for r in facts.rows_about("interval_criteria", row) if r["criterion"] == "cost"
        )
        return facts.between(cost["weight_low"], cost["weight_high"], facts.percent)

    explanation = say(
        "The interval that best balances all three (PROMETHEE II). In a GAIA plane, intervals "
        "that lie in an arrow's direction do well on that criterion."
    )
    richest = sorted(chosen, key=lambda row: -len(facts.rows_about("interval_choices", row)))
    planes = [plane for row in richest if (plane := _gaia_plane(facts, row))]
    return section(
        title,
        Paragraph(explanation),
        table(
            "",
            chosen,
            {say("Part"): facts.part},
            {
                say("Replace at"): lambda row: facts.interval(row["age"]),
                say("Share still working"): lambda row: facts.chance(row["reliability"]),
                say("Holds while cost weighs"): holds,
            },
        ),
        charts(*planes[:SHOWN_PLANES]),
        _scenarios(facts, chosen),
    )


def _criteria(facts: Facts) -> dict[str, str]:
    say = facts.say
    return {"reliability": say("Reliability"), "cost": say("Cost"), "downtime": say("Downtime")}


def _scenarios(facts: Facts, chosen: list[IntervalChoicesRow]) -> Table | None:
    say, names = facts.say, _criteria(facts)

    def winner(scenario: str) -> Callable[[IntervalChoicesRow], str]:
        def shown(part: IntervalChoicesRow) -> str:
            rows = facts.rows_about("interval_scenarios", part)
            return facts.interval(next(r["best_age"] for r in rows if r["scenario"] == scenario))

        return shown

    scenarios = dict.fromkeys(row["scenario"] for row in facts.rows("interval_scenarios"))
    return table(
        say("The interval under other weights, by what weighs most"),
        chosen if scenarios else [],
        {say("Part"): facts.part},
        {names.get(name, name): winner(name) for name in scenarios},
    )


def _gaia_plane(facts: Facts, chosen: IntervalChoicesRow) -> Chart | None:
    say = facts.say
    intervals = facts.rows_about("interval_choices", chosen)
    axes = [
        row for row in facts.rows_about("interval_criteria", chosen) if row["gaia_x"] is not None
    ]
    if len(intervals) < 3 or not axes or chosen["gaia_x"] is None:
        return None
    names = _criteria(facts) | {"decision": say("Decision")}
    return Chart(
        f"GAIA: {facts.part(chosen)}",
        say("The candidate intervals and the three criteria, projected onto a plane."),
        [
            Series(
                say("Intervals"),
                [row["gaia_x"] for row in intervals],
                [row["gaia_y"] for row in intervals],
                "points",
            ),
            Series(facts.interval(chosen["age"]), [chosen["gaia_x"]], [chosen["gaia_y"]], "star"),
            *(
                Series(names[row["criterion"]], [row["gaia_x"]], [row["gaia_y"]], "arrow")
                for row in axes
            ),
        ],
    )
