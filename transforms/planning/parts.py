"""One critical part, from its lives to its decisions."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from analytics.planning.ages import part_ages
from analytics.planning.forecast import PartsInUse
from transforms.decisions.part import PartCase, PartDecision, decide_part
from transforms.decisions.settings import PolicySettings
from transforms.life_models.part import PartModels, SegmentModel
from transforms.warehouse.results import Row

# Calling vehicles in is recommended only when it is this likely to pay.
MIN_CONFIDENCE = 0.8


@dataclass(frozen=True)
class Segment:
    """The parts in use that one model and one recommendation cover."""

    part: Row
    """Its row of mart.parts."""
    case: PartCase
    decision: PartDecision
    places: pl.DataFrame
    """The running lifetimes, in the order of `in_use`."""
    in_use: PartsInUse

    @property
    def priced(self) -> bool:
        return self.case.price is not None


def parts_in_use(model: SegmentModel, places: pl.DataFrame) -> PartsInUse:
    unknown = (places["start"] == "unknown").to_numpy()
    unseen = np.where(unknown, places["vehicle_usage"].to_numpy(), 0.0)
    return PartsInUse(
        life=model.life,
        draws=model.draws,
        vehicle=places["vehicle"].to_numpy(),
        daily_usage=places["daily_usage"].to_numpy(),
        ages=part_ages(model.life, places["life"].to_numpy(), unseen),
    )


def decide_segments(
    part: Row,
    lifetimes: pl.DataFrame,
    models: PartModels,
    unit: str,
    policy: PolicySettings,
) -> list[Segment]:
    """A segment per model. A part that no running vehicle carries has none."""
    places = lifetimes.filter(pl.col("ending") == "running")
    if places.is_empty():
        return []
    price = part["unit_price"] and part["unit_price"] * part["quantity"]
    segments = []
    for name, model in models.segments.items():
        in_use = parts_in_use(model, places)
        case = PartCase(
            part_code=part["part_code"],
            segment=name,
            life=model.life,
            draws=model.draws,
            price=price,
            unit=unit,
            parts_in_use=len(places),
        )
        decision = decide_part(case, policy)
        proven = (decision.probability_pays or 0) >= MIN_CONFIDENCE
        in_use = replace(
            in_use,
            replace_at=decision.replace_at if proven else None,
            preventive_cost=decision.preventive_cost,
            failure_cost=decision.failure_cost,
        )
        segments.append(Segment(part, case, decision, places, in_use))
    return segments
