"""What a work-order line stands for: a failure, a roadside call, an order, a number of parts."""

import polars as pl

from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.cleaning.job_text.dictionary import FROM_TEXT

# On `Fleet.lines` these are as the export says, but that a recall is planned work. On
# `Fleet.replacements`, so is work that keeps to a service schedule, or that went along with another
# part's repair.
IS_FAILURE = pl.col("job_type") == "failure"
IS_PLANNED = pl.col("job_type") == "preventive"
IS_RECALL = pl.col("recall").is_not_null()
# An order is one roadside call if any of its lines is.
IS_ROADSIDE = pl.col("source") == "roadside"
# The line's part was read from the job's text, so its price is already in the order's total.
IS_COMPONENT = pl.col("part_code").str.starts_with(FROM_TEXT).fill_null(False)
# What the line is billed for, and how many parts it took. Warranty lines may show a quantity of 0.
QUANTITY = pl.col("quantity").fill_null(1)
PARTS_USED = QUANTITY.replace(0, 1)
# What an order's lines say of its cost, and from those what its lines and labour come to.
ORDER_SUMS = (
    pl.col("order_total").unique().sum().alias("total"),
    pl.max("labour_total"),
    pl.sum("amount").alias("of_lines"),
    (pl.col("line_type") == "labour").any().alias("has_labour"),
)
ITEMISED = pl.col("of_lines") + pl.when(~pl.col("has_labour")).then("labour_total").fill_null(0)


def in_last_year(today: int) -> pl.Expr:
    """Whether a line's `day` is in the year that ends on `today`."""
    return pl.col("day").is_between(today - LAST_YEAR_DAYS + 1, today)


def order_key(lines: pl.DataFrame) -> pl.Expr:
    """A number that the lines of one work order share.

    Without order numbers, a vehicle's lines of one day are one order, or one for each total. Where
    such lines mostly have totals of their own, each text is a job, even if two cost the same.
    """
    is_unnumbered, of_day = pl.col("work_order").is_null(), [pl.col("day")]
    if "order_total" in lines:
        total, visit = pl.col("order_total"), ["vehicle", "day"]
        visits = lines.filter(is_unnumbered, total != 0, ~IS_COMPONENT).group_by(visit)
        several = visits.agg(pl.len(), totals=total.n_unique()).filter(pl.col("len") > 1)
        # A line without a total goes with one that has it.
        of_day.append(total.fill_null(total.max().over(visit)))
        if "description" in lines and 2 * (several["totals"] > 1).sum() >= len(several):
            of_day.append(pl.when(total.is_not_null()).then("description"))
    return pl.struct(
        "vehicle",
        "work_order",
        *(pl.when(is_unnumbered).then(column).alias(str(at)) for at, column in enumerate(of_day)),
    ).hash()
