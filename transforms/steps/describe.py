"""The steps that describe the fleet by its records alone: month by month, and by vehicle."""

from transforms.cleaning.fleet import Fleet
from transforms.cleaning.recalls import recall_notices, recall_rows
from transforms.review.cards import card_rows
from transforms.review.impact import part_impact
from transforms.review.retention import retention_rows
from transforms.review.scorecard import scorecard
from transforms.steps.clean import Missing
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.steps.rules import Rules
from transforms.warehouse.checks import gather


def score_months(fleet: Fleet, missing: Missing) -> StepResult:
    """The monthly measures, the recalls, and the parts behind last year's calls and days."""
    rows = {"part_impact": part_impact(fleet), "scorecard": scorecard(fleet, missing.times)}
    recalls = recall_rows(fleet.lines)
    return StepResult({**rows, "recalls": recalls, "notices": recall_notices(recalls)})


def describe_vehicles(reader: WarehouseReader, fleet: Fleet, rules: Rules) -> StepResult:
    """Each vehicle's dealer and customer, the services that it keeps, and what its card says."""
    cards = card_rows(fleet, reader.register(), rules.usage.meter)
    return StepResult(gather({"vehicle_contacts": fleet.contacts}, retention_rows(fleet), cards))
