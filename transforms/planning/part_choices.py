"""Which supplier or variant is cheaper for each unit of use, where several serve one place."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import polars as pl

from analytics.life.distributions import Life
from analytics.numerics.ranges import central_range
from transforms.base.segments import POOLED
from transforms.cleaning.traits import SUPPLIER
from transforms.life_models.part import PartModels
from transforms.planning.parts import Segment
from transforms.policies.case import PartCase
from transforms.warehouse.results import Row

# Prices are medians of a few lines, so a smaller lead in cost is none.
_LEAST_LEAD = 0.03
# A choice's name, unit price, part and case, and its life as multiples of the case's: the estimate
# and the ends of its range.
_Choice = tuple[str, float, Row, PartCase, Sequence[float]]


def part_choices(
    segments: Sequence[Segment], models: Mapping[str, PartModels], prices: pl.DataFrame
) -> Iterator[Row]:
    """The rows of mart.part_choices. `prices` are those of each part's suppliers."""
    doubted = {
        segment.case.part_code for segment in segments if segment.by_record or not segment.priced
    }
    cases = {
        code: (segment.part, replace(segment.case, life=models[code].segments[POOLED].life))
        for segment in segments
        if (code := segment.case.part_code) not in doubted and not segment.case.as_set
    }
    for code, (part, case) in cases.items():
        ratios = {
            row["level"]: [row[f"life_ratio{end}"] for end in ("", "_low", "_high")]
            for row in models[code].factors.rows
            if row["factor"] == SUPPLIER
        }
        own = (
            prices.filter(part_code=code).select("supplier", "unit_price")
            if len(prices)
            else prices
        )
        suppliers = [
            (name, price, part, case, ratios.get(name, [1] * 3)) for name, price in own.rows()
        ]
        yield from _compared(code, "supplier", suppliers, lives_differ=bool(ratios))
        variants = [
            (
                other,
                row["unit_price"],
                row,
                rival,
                _range_of(models[other].segments[POOLED].draws, rival),
            )
            for other, (row, rival) in cases.items()
            if other in (code, *models[code].followed_by) or code in models[other].followed_by
        ]
        yield from _compared(code, "variant", variants, lives_differ=True)


def _range_of(draws: Sequence[Life], case: PartCase) -> list[float]:
    return [1, *central_range([draw.mean() for draw in draws or [case.life]]) / case.life.mean()]


def _compared(code: str, kind: str, choices: Sequence[_Choice], *, lives_differ: bool) -> list[Row]:
    if len(choices) < 2:
        return []
    rates = [
        [_cost_rate(case, price * part["quantity"]) / ratio for ratio in ratios]
        for _, price, part, case, ratios in choices
    ]
    return [
        {
            "part_code": code,
            "kind": kind,
            "choice": name,
            "unit_price": price,
            "mean_life": case.life.mean() * ratios[0],
            "cost_rate": own[0],
            "lives_differ": lives_differ,
            "cheapest": all(
                own[1] < other[2] and own[0] * (1 + _LEAST_LEAD) < other[0]
                for other in rates
                if other is not own
            ),
        }
        for (name, price, _, case, ratios), own in zip(choices, rates, strict=True)
    ]


def _cost_rate(case: PartCase, price: float) -> float:
    """At another price and the best age for it. What a failure adds stays the same."""
    other = replace(case, price=price, ratio=case.ratio * (case.price or 0) / price)
    return other.cost_rate(other.best_age) if other.best_age else other.run_to_failure_rate
