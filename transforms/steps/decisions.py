"""The step that accounts for the managers' decisions: what each did, and what it costs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from analytics.life.record import understates
from transforms.base.messages import Message, notice
from transforms.early_warning.rows import is_same
from transforms.intake.spellings import spelling_key
from transforms.planning.decisions import DECIDED, SUBJECTS, Decision
from transforms.steps.graph import StepResult
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import Row, as_frame

# A warning is clearly worse once its excess of failures has doubled, and grown by five. A batch
# that was acknowledged goes on failing, so less would bring it back every month.
_DOUBLED, _FEWEST_MORE = 2, 5
# A dealer is clearly worse once its ratio of cases to those expected is significantly above this
# multiple of the ratio that was acknowledged.
_FURTHER = 1.5
# Two simulations of one plan differ by about 1% of its saving. A loss on other parts is put down to
# the decisions only if it is over three times that.
_NOISE = 0.03


@dataclass(frozen=True)
class Outcome:
    """What this run found, for the decisions to be held against."""

    warnings: Sequence[Row]
    dealers: Sequence[Row]
    """The rows of mart.dealer_comparison."""
    advice: Sequence[Row]
    undecided: Sequence[Row]
    """The advice as it would be without the decisions."""
    orders: pl.DataFrame


def account_for_decisions(reader: WarehouseReader, outcome: Outcome) -> StepResult:
    """The rows of mart.decisions and mart.acknowledged, and a warning for each idle decision."""
    decisions, rows, acknowledged, notices = reader.decisions(), [], [], []
    orders = (
        outcome.orders.rows_by_key("part_code", named=True, unique=True)
        if len(outcome.orders) and (decisions.in_force or decisions.lapsed)
        else {}
    )
    for decision in (*decisions.in_force, *decisions.lapsed):
        status, cost, order = "lapsed", None, orders.get(decision.part)
        if decision in decisions.in_force and decision.action == "acknowledge":
            status, items = _acknowledged(reader, decision, outcome)
            acknowledged += items
        elif decision in decisions.in_force:
            status = _status(decision, outcome.advice, order)
            is_counted = decision.action == "cap_order" and decision.part in decisions.ages
            cost = _cost(decision, outcome) if status == "in_force" and not is_counted else None
        notices += [
            notice("decisions", "warning", message)
            for message in _warnings(decision, status, order)
        ]
        rows.append(
            {
                "part_code": decision.part,
                **decision.model_dump(exclude={"part", "vehicle"}),
                "applied": status == "in_force",
                "yearly_cost": cost,
                "decision_id": decision.id,
                "status": status,
                "part_name": order and order["part_name"],
                "vehicle_id": decision.vehicle,
            }
        )
    _share_side_effects(rows, outcome)
    return StepResult({"decisions": rows, "acknowledged": acknowledged, "notices": notices})


def _status(decision: Decision, advice: Sequence[Row], order: Row | None) -> str:
    if decision.action == "replace_at":
        own = [row for row in advice if row["part_code"] == decision.part]
        if any(row["method"] == DECIDED for row in own):
            return "in_force"
        return "no_model" if own or order else "unmatched"
    return "in_force" if order else "unmatched"


def _cost(decision: Decision, outcome: Outcome) -> float | None:
    """What the part's plan would save in the coming year without it, less what it does save."""
    advised, decided = (
        [
            row["yearly_saving"]
            for row in rows
            if row["part_code"] == decision.part and row["yearly_saving"] is not None
        ]
        for rows in (outcome.undecided, outcome.advice)
    )
    return float(sum(advised) - sum(decided)) if advised or decided else None


def _share_side_effects(rows: Sequence[dict[str, Any]], outcome: Outcome) -> None:
    """Add what other parts lose or gain, through the budget and the workshop, to the costs.

    Only a forced age can take from them.
    """
    if not (priced := [row for row in rows if row["yearly_cost"] is not None]):
        return
    advised, decided = (
        sum(row["yearly_saving"] or 0 for row in plan)
        for plan in (outcome.undecided, outcome.advice)
    )
    lost = advised - decided - sum(row["yearly_cost"] for row in priced)
    causes = [row for row in priced if lost < 0 or row["action"] == "replace_at"]
    for row in causes if abs(lost) > _NOISE * abs(advised) else ():
        row["yearly_cost"] += lost / len(causes)


def _warnings(decision: Decision, status: str, order: Row | None) -> Iterator[Message]:
    about = {
        "name": decision.part or decision.dealer or decision.vehicle,
        "action": decision.action,
    }
    if status == "unmatched" and decision.action == "acknowledge":
        yield Message(
            "The decision to acknowledge {name} matches no warning or dealer that stood out.",
            name=about["name"],
        )
    elif status == "unmatched":
        yield Message("The decision {action} on {name} matches no part in use.", **about)
    elif status == "no_model":
        yield Message(
            "The decision {action} on {name} cannot be followed: the part is excluded, too cheap "
            "to be analysed, or has failed too seldom for its ages to be known.",
            **about,
        )
    elif (
        status == "in_force"
        and order
        and decision.quantity is not None
        and decision.quantity < order["breakdown_demand"]
    ):
        yield Message(
            "The cap of {cap:,} on {name} is below the {needed:,.1f} a month that its breakdowns "
            "take. Once the stock is used up, vehicles will wait.",
            cap=decision.quantity,
            name=order["part_name"],
            needed=order["breakdown_demand"],
        )


def _acknowledged(
    reader: WarehouseReader, decision: Decision, outcome: Outcome
) -> tuple[str, list[Row]]:
    """A decision covers what stood out in the report that it was made on, and nothing newer."""
    now = as_frame(outcome.warnings), as_frame(outcome.dealers)
    then = reader.first_seen(decision.id) or now
    old, new = (
        _items(decision, frames[bool(decision.dealer)], reader.renamed()) for frames in (then, now)
    )
    items: list[Row] = []
    for row in new:
        same = (
            earlier
            for earlier in old
            if (earlier["measure"] == row["measure"] if decision.dealer else is_same(earlier, row))
        )
        if before := next(same, None):
            about = {name: row.get(name) for name in ("warning", "dealer", "measure")}
            figures = {
                "observed_then": before["observed"],
                "has_worsened": _has_worsened(before, row),
            }
            items.append({"decision_id": decision.id, **about, **figures})
    return "in_force" if items else "ended" if old else "unmatched", items


def _items(decision: Decision, rows: pl.DataFrame, renamed: Mapping[str, str]) -> list[Row]:
    """The open warnings, or the poor standings, of the decision's subject."""
    subject, key = decision.subject
    column = SUBJECTS[subject]
    found: list[Row] = []
    for row in rows.iter_rows(named=True):
        row |= {
            name: renamed.get(row[name], row[name])
            for name in ("part_code", "vehicle_id")
            if name in row
        }
        stands_out = row["standing"] == "worse" if decision.dealer else row["status"] != "ended"
        if stands_out and row[column] and spelling_key(row[column], column) == key:
            found.append(row)
    return found


def _has_worsened(before: Row, now: Row) -> bool:
    if "standing" in now:
        as_before = now["expected"] * before["observed"] / before["expected"]
        return understates(as_before, now["observed"], _FURTHER)
    old, new = (row["observed"] - row["expected"] for row in (before, now))
    return bool(new >= max(_DOUBLED * old, old + _FEWEST_MORE))
