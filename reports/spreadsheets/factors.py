"""The sheet of the factors that go with each critical part's life."""

import polars as pl

from reports.page.facts import Facts
from reports.spreadsheets.writing import PERCENT, TEXT, Sheet


def factor_sheet(facts: Facts) -> Sheet:
    say, rows = facts.say, facts.rows("life_factors")
    cells = {
        say("Part code"): [row["part_code"] for row in rows],
        say("Part"): list(map(facts.part, rows)),
        say("Factor"): [facts.factor(row["factor"]) for row in rows],
        say("Level"): list(map(facts.level, rows)),
        say("Life against the fleet's"): [row["life_ratio"] for row in rows],
        say("Low"): [row["life_ratio_low"] for row in rows],
        say("High"): [row["life_ratio_high"] for row in rows],
    }
    return Sheet(say("Life factors"), pl.DataFrame(cells), [TEXT] * 4 + [PERCENT] * 3)
