"""Credit notes, which cancel the lines that they credit."""

from collections.abc import Sequence

import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.cleaning.events import QUANTITY
from transforms.cleaning.parts import RETURNED
from transforms.warehouse.results import Row

# A later credit is tied to a line only by its order number or its price.
CREDIT_DAYS = 45
# A credit for less than this share of the price is a discount: the part stayed on the vehicle.
_LEAST_REFUND = 0.5
_PLACE = ["vehicle", "part_code"]


def apply_credits(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines without the credit notes, and less the quantities that those take back.

    A credit goes to a line of the same vehicle and part: one on its own order if there is one, and
    else the latest before it.
    """
    credits = lines.filter(RETURNED, pl.col("part_code").is_not_null())
    lines = lines.filter(~RETURNED)
    if credits.is_empty():
        return lines
    lines = lines.with_row_index("row")
    sold = lines.join(credits, on=_PLACE, how="semi").with_columns(QUANTITY)
    by_place = sold.rows_by_key(_PLACE, named=True)
    left: dict[int, float] = dict(sold.select("row", "quantity").rows())
    changed = set()
    for credit in credits.sort("day").iter_rows(named=True):
        owed = abs(credit["quantity"] or 1)
        for line in _credited(credit, by_place.get((credit["vehicle"], credit["part_code"]), [])):
            if taken := min(owed, left[line["row"]]):
                left[line["row"]], owed = left[line["row"]] - taken, owed - taken
                changed.add(line["row"])
    rest = pl.col("row").replace_strict(
        list(changed), [left[row] for row in changed], default=None, return_dtype=pl.Float64
    )
    return (
        lines.filter((rest > 0).fill_null(True))
        .with_columns(quantity=pl.coalesce(rest, "quantity"))
        .drop("row")
    )


def _credited(credit: Row, lines: Sequence[Row]) -> list[Row]:
    """The lines that the credit may be for, the likeliest first."""
    refund = abs(credit["unit_price"] or 0)

    def ties(line: Row) -> tuple[bool, bool]:
        same_order = credit["work_order"] is not None and line["work_order"] == credit["work_order"]
        return same_order, line["unit_price"] == refund > 0

    def fits(line: Row) -> bool:
        days, positions = credit["day"] - line["day"], {credit["position"], line["position"]}
        returned = (credit["quantity"] or 1) < 0
        return (
            0 <= days <= (LAST_YEAR_DAYS if any(ties(line)) else CREDIT_DAYS)
            and len(positions - {None}) < 2
            and (returned or refund >= _LEAST_REFUND * (line["unit_price"] or 0))
        )

    return sorted(filter(fits, lines), key=lambda line: (ties(line)[0], line["day"]), reverse=True)
