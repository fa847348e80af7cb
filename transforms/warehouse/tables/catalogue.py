"""All the declared tables, by subject."""

from collections.abc import Sequence

from transforms.warehouse.tables import (
    cards,
    cleaning,
    costs,
    decisions,
    factors,
    figures,
    follow_up,
    headlines,
    intake,
    life_models,
    orders,
    plans,
    policies,
    ranking,
    received,
    retention,
    review,
    runs,
    star,
)
from transforms.warehouse.tables.declaration import Result, Table

SUBJECTS: dict[str, Sequence[Table | Result]] = {
    "Headline figures": (*review.TABLES, *headlines.TABLES),
    "Costs": costs.TABLES,
    "Warnings, follow-up and dealers": follow_up.TABLES,
    "Decisions": decisions.TABLES,
    "Orders": orders.TABLES,
    "Vehicles' cards": cards.TABLES,
    "Plans": plans.TABLES,
    "Policies": policies.TABLES,
    "Life models": life_models.TABLES,
    "Factors and suppliers": factors.TABLES,
    "Work done elsewhere": retention.TABLES,
    "Ranking": ranking.TABLES,
    "Cleaning": cleaning.TABLES,
    "Figures that cannot be true": figures.TABLES,
    "Intake": intake.TABLES,
    "Dimensions and facts": star.TABLES,
    "Received rows": received.TABLES,
    "Runs": runs.TABLES,
}
_DECLARED = [table for tables in SUBJECTS.values() for table in tables]
RESULTS = {table.name: table for table in _DECLARED if isinstance(table, Result)}
# Every table and view, each after those that it reads.
RELATIONS = [
    *sorted(
        (table for table in _DECLARED if isinstance(table, Table)),
        key=lambda table: bool(table.query),
    ),
    *(table for result in RESULTS.values() for table in (result.history, result.view)),
]
