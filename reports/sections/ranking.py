"""Which parts are critical, by each survey and combined."""

from collections.abc import Callable

from reports.page.blocks import Chart, Paragraph, Section, Series, Table, charts, section, table
from reports.page.facts import Facts
from reports.sections.scorecard import main_trend
from transforms.base.segments import POOLED
from transforms.warehouse.tables.rows import CriticalPartsRow

SHOWN_IMPACTS = 9


def critical_parts(facts: Facts) -> list[Section]:
    say, parts = facts.say, facts.rows("critical_parts")

    def name(row: CriticalPartsRow) -> str:
        pinned = f" ({say('pinned')})" if row["pinned"] else ""
        kept = {"early_warning": say("bad batch"), "replaced_early": say("kept for its plan")}
        kept["decision"] = say("decided")
        if row["kept_for"] and row["kept_for"] in kept:
            pinned = f" ({kept[row['kept_for']]})"
        return f"{row['rank']}. {facts.part(row)}{pinned}"

    def advice(row: CriticalPartsRow) -> str | None:
        found = facts.rows("recommendations", part_code=row["part_code"], segment=POOLED)
        return facts.action(found[0]) if found else None

    introduction = say(
        "Parts rank by the vehicles they stop, the days those vehicles wait, and their price. "
        "Firmness is how often a part stays on the list when the weights of these three move."
    )
    return section(
        say("Critical parts"),
        Paragraph(introduction) if parts else None,
        table(
            "",
            parts,
            {say("Part"): name, say("Recommendation"): advice},
            {
                say("Vehicles"): lambda row: facts.number(row["vehicles_served"]),
                say("Wait, days"): lambda row: facts.number(row["wait_days"], 1),
                say("Mean price"): lambda row: facts.money(row["mean_price"]),
                say("Firmness"): lambda row: facts.percent(row["firmness"]),
            },
        ),
        *facts.notices("ranking"),
        charts(_impact(facts), main_trend(facts)),
    )


def surveys(facts: Facts) -> list[Section]:
    say = facts.say
    if len(facts.rows("critical_parts")) < 2:
        return []
    return section(
        say("The ranking by survey"),
        _ranks_by_survey(facts),
        table(
            say("The surveys' weights"),
            facts.rows("surveys"),
            {say("Survey"): lambda row: row["survey"]},
            {
                say("Vehicles"): lambda row: facts.percent(row["weight_vehicles"]),
                say("Wait"): lambda row: facts.percent(row["weight_wait"]),
                say("Price"): lambda row: facts.percent(row["weight_price"]),
                say("Consistency ratio"): lambda row: facts.number(row["consistency_ratio"], 2),
            },
        ),
    )


def _impact(facts: Facts) -> Chart | None:
    say, rows = facts.say, facts.rows("part_impact")
    shown = [row for row in rows if row["part_code"]][:SHOWN_IMPACTS]
    if len(shown) < 2:
        return None
    labels = [facts.part(row) for row in shown] + [say("All the rest")] * (len(shown) < len(rows))
    series = []
    for label, values in (
        (say("Roadside calls"), [row["roadside_calls_share"] for row in shown]),
        (say("Days off the road"), [row["days_off_road_share"] for row in shown]),
    ):
        if shares := [value for value in values if value is not None]:
            with_rest = [*shares, 1 - sum(shares)][: len(labels)]
            series.append(Series(label, range(len(labels)), with_rest, "rows"))
    described = (
        f"{label}: " + ", ".join(f"{group.label} {facts.percent(group.y[at])}" for group in series)
        for at, label in enumerate(labels)
    )
    title = say("What stopped the vehicles in the last 12 months")
    return Chart(title, "; ".join(described), series, row_labels=labels)


def _ranks_by_survey(facts: Facts) -> Table | None:
    def rank_in(survey: str) -> Callable[[CriticalPartsRow], str | None]:
        ranks = {
            row["group_name"]: facts.number(row["rank"])
            for row in facts.rows("survey_rankings", survey=survey)
        }
        return lambda row: ranks.get(row["group_name"])

    groups = {row["group_name"]: row for row in facts.rows("critical_parts")}
    return table(
        facts.say("Rank in each survey"),
        groups.values(),
        {
            facts.say("Part"): lambda row: (
                facts.part(row) if row["group_name"] == row["part_code"] else row["group_name"]
            )
        },
        {
            f"{facts.say('Survey')} {row['survey']}": rank_in(row["survey"])
            for row in facts.rows("surveys")
        },
    )
