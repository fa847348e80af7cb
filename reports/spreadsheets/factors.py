"""The sheets on the factors, and on the work that is done elsewhere."""

import polars as pl

from reports.page.facts import Facts
from reports.spreadsheets.work_lists import Cells, vehicle_sheet, with_contacts
from reports.spreadsheets.writing import PERCENT, TEXT, WHOLE, Sheet


def difference_sheets(facts: Facts) -> list[Sheet]:
    """Those that have any rows."""
    say = facts.say
    services: Cells = {
        say("Services due"): ("services_expected", WHOLE),
        say("Kept"): ("services_seen", WHOLE),
    }
    customers: Cells = {
        say("Customer"): ("customer", TEXT),
        say("Vehicles"): ("vehicles", WHOLE),
        **services,
        say("Kept before"): ("kept_share_before", PERCENT),
    }
    vehicles: Cells = {
        say("Vehicle"): ("vehicle_id", TEXT),
        **services,
        say("Work done elsewhere"): ("share_elsewhere", PERCENT),
    }
    straying = with_contacts(facts, "retention").filter(pl.col("trusted_to").is_not_null())
    sheets = [
        _factors(facts),
        vehicle_sheet(
            facts, say("Customers staying away"), facts.frame("straying_customers"), customers
        ),
        vehicle_sheet(facts, say("Vehicles staying away"), straying, vehicles),
    ]
    return [sheet for sheet in sheets if len(sheet.cells)]


def _factors(facts: Facts) -> Sheet:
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
