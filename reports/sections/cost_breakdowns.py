"""The ways in which mart.cost_measures divides the fleet. The page and the workbook follow this."""

from collections.abc import Callable
from dataclasses import dataclass

from reports.page.facts import Facts


@dataclass(frozen=True)
class Breakdown:
    name: str
    chart_title: str = ""
    """Empty if only the workbook has it."""
    level_name: Callable[[str], str] = str
    """What the report calls one of its levels."""


def breakdowns(facts: Facts) -> dict[str, Breakdown]:
    """By `dimension`, in the workbook's order. The page draws the first that have charts."""
    say = facts.say
    payers = {
        "warranty": say("Warranty"),
        "goodwill": say("Goodwill"),
        "contract": say("Contract"),
        "customer": say("Customer"),
    }
    return {
        "fleet": Breakdown(say("The whole fleet")),
        "system": Breakdown(say("System"), say("By system"), facts.term),
        "payer": Breakdown(say("Payer"), say("By payer"), payers.__getitem__),
        "vehicle_type": Breakdown(say("Vehicle type"), say("By vehicle type")),
        "age": Breakdown(say("Age in years")),
        "dealer": Breakdown(say("Dealer")),
        "customer": Breakdown(say("Customer")),
    }
