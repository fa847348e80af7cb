"""The sheets of the customers and vehicles that take their services elsewhere."""

import polars as pl

from reports.page.facts import Facts
from reports.spreadsheets.work_lists import vehicle_sheet
from reports.spreadsheets.writing import PERCENT, TEXT, WHOLE, Cells, Sheet


def retention_sheets(facts: Facts) -> list[Sheet]:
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
    straying = facts.with_contacts("retention").filter(pl.col("trusted_to").is_not_null())
    return [
        vehicle_sheet(
            facts, say("Customers staying away"), facts.frame("straying_customers"), customers
        ),
        vehicle_sheet(facts, say("Vehicles staying away"), straying, vehicles),
    ]
