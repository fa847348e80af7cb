"""Which parts are critical, by each survey and combined."""

from collections.abc import Callable

from reports.blocks import Paragraph, Section, Table, section, table
from reports.facts import Facts
from transforms.segments import POOLED
from transforms.warehouse.results import Row


def critical_parts(facts: Facts) -> list[Section]:
    say, parts = facts.say, facts.rows("critical_parts")

    def name(row: Row) -> str:
        pinned = f" ({say('pinned')})" if row["pinned"] else ""
        return f"{row['rank']}. {facts.part(row)}{pinned}"

    def advice(row: Row) -> str | None:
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
        _ranks_by_survey(facts) if len(parts) > 1 else None,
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
        )
        if len(parts) > 1
        else None,
        new_page=len(parts) > 5,
    )


def _ranks_by_survey(facts: Facts) -> Table | None:
    def rank_in(survey: str) -> Callable[[Row], str | None]:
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
