"""The sheet on which a workbook opens: who each of the others is for."""

from collections.abc import Sequence

import polars as pl

from reports.page.language import Language
from reports.spreadsheets.writing import TEXT, Sheet


def with_guide(words: Language, sheets: Sequence[Sheet]) -> list[Sheet]:
    """The guide, which groups the sheets by their reader, and then the sheets."""
    say, names = words.say, {sheet.name for sheet in sheets}
    rows = [
        (reader, name, purpose)
        for reader, own in _purposes(words).items()
        for name, purpose in own.items()
        if name in names
    ]
    cells = pl.DataFrame(rows, [say("For"), say("Sheet"), say("What it holds")], orient="row")
    return [Sheet(say("Guide"), cells, [TEXT] * 3, links=1), *sheets]


def _purposes(words: Language) -> dict[str, dict[str, str]]:
    say = words.say
    return {
        say("Manager"): {
            say("Summary"): say("What this workbook is about, in brief."),
            say("Policies"): say("When to replace each critical part, and what that saves."),
            say("Early warnings"): say("Parts and vehicles that fail more often than they should."),
            say("Dealers"): say("Each dealer's comebacks and missed work, against the expected."),
            say("Next year's bill"): say("What the fleet will cost, month by month."),
            say("Costly vehicles"): say("The vehicles that cost most for their use."),
            say("Customers staying away"): say("The customers who take their services elsewhere."),
        },
        say("Buyer"): {
            say("Order now"): say("What to order today, for every part in use."),
            say("Purchases"): say("The critical parts' orders over the next twelve months."),
            say("Idle stock"): say("Stock that no job has needed for a year."),
            say("Waits for parts"): say("The parts whose repairs kept vehicles standing longest."),
        },
        say("Foreman"): {
            say("Call-ins"): say("The vehicles to book, each for its day."),
            say("Backlog"): say("The call-ins for which the workshop has no room this month."),
            say("Next visit"): say("What to replace when a vehicle is in anyway."),
            say("Customer notices"): say("A text to send to each customer who is called in."),
            say("Vehicles at risk"): say("The vehicles that still have a part of a bad batch."),
            say("Follow-up"): say("Last month's listed work that was missed, or failed first."),
            say("Vehicles staying away"): say("The vehicles that miss their services with us."),
        },
        say("Analyst"): {
            say("Ranking"): say("How every part ranks in each survey."),
            say("Life factors"): say("What goes with a shorter or a longer life of each part."),
            say("Costs in today's money"): say("The cost of each month, without inflation."),
        },
        say("Operations"): {
            say("Rejected rows"): say("The exports' rows that could not be used, and why."),
        },
    }
