"""The interval that balances reliability, cost and downtime."""

from reports.blocks import Chart, Paragraph, Section, Series, charts, column, section, table
from reports.facts import Facts
from transforms.warehouse.results import Row

SHOWN_PLANES = 2


def tradeoffs(facts: Facts) -> list[Section]:
    say, chosen = facts.say, facts.rows("interval_choices", chosen=True)
    if not chosen:
        return []

    def holds(row: Row) -> str | None:
        weights = facts.rows("interval_criteria", criterion="cost", **_case(row))
        return facts.span(weights[0], "weight", facts.percent) if weights else None

    explanation = say(
        "The interval that best balances all three (PROMETHEE II). In a GAIA plane, intervals "
        "that lie in an arrow's direction do well on that criterion."
    )
    planes = [plane for row in chosen if (plane := _gaia_plane(facts, row))]
    return section(
        say("Reliability, cost and downtime together"),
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
    )


def _case(row: Row) -> dict[str, str]:
    return {"part_code": row["part_code"], "segment": row["segment"]}


def _gaia_plane(facts: Facts, chosen: Row) -> Chart | None:
    say = facts.say
    intervals = facts.rows("interval_choices", **_case(chosen))
    axes = [
        row for row in facts.rows("interval_criteria", **_case(chosen)) if row["gaia_x"] is not None
    ]
    if len(intervals) < 3 or not axes or chosen["gaia_x"] is None:
        return None
    names = {
        "reliability": say("Reliability"),
        "cost": say("Cost"),
        "downtime": say("Downtime"),
        "decision": say("Decision"),
    }
    return Chart(
        f"GAIA: {facts.part(chosen)}",
        say("The candidate intervals and the three criteria, projected onto a plane."),
        [
            Series(
                say("Intervals"), column(intervals, "gaia_x"), column(intervals, "gaia_y"), "points"
            ),
            Series(facts.interval(chosen["age"]), [chosen["gaia_x"]], [chosen["gaia_y"]], "star"),
            *(
                Series(names[row["criterion"]], [row["gaia_x"]], [row["gaia_y"]], "arrow")
                for row in axes
            ),
        ],
    )
