"""How a forecast made from older data held against the failures that followed."""

from reports.page.blocks import Paragraph, Section, section, table
from reports.page.facts import Facts


def backtest(facts: Facts) -> list[Section]:
    say, summary, rows = facts.say, facts.summary, facts.rows("backtest")
    title = say("How well forecasts held")
    if not rows:
        return section(title, *facts.notices("backtest"))
    verdict = say(
        "Using only what was known on {day}, we forecast each part's failures since. "
        "For {within} of {parts} parts the real number fell inside the forecast range.",
        day=facts.day(rows[0]["forecast_as_of"]),
        within=facts.number(summary["backtest_within"]),
        parts=facts.number(summary["backtest_parts"]),
    )
    spared = [row for row in rows if 0 < row["low"] - row["actual"] <= (row["added_planned"] or 0)]
    pre_empted = say(
        "Planned work has grown since then, which may be why fewer failed of {parts}.",
        parts=facts.some(map(facts.part, spared)),
    )
    every = rows[0]["one_vehicle_in"] or 1
    sample = say("The fleet is large, so these counts are of one vehicle in {count}.", count=every)
    return section(
        title,
        Paragraph(verdict),
        table(
            "",
            rows,
            {say("Part"): facts.part},
            {
                say("Forecast"): lambda row: facts.count(row["forecast"]),
                say("95% range"): lambda row: say(
                    "{low} to {high}", low=facts.count(row["low"]), high=facts.count(row["high"])
                ),
                say("Happened"): lambda row: facts.number(row["actual"]),
                say("In range"): lambda row: say("yes") if row["within"] else say("no"),
            },
        ),
        Paragraph(sample, "note") if every > 1 else None,
        Paragraph(pre_empted, "note") if spared else None,
        *facts.notices("backtest"),
    )
