"""Parts that are changed along with one that failed. Their lines are planned work, not failures."""

import numpy as np
import polars as pl
from scipy import special

from transforms.cleaning.events import IS_FAILURE
from transforms.cleaning.parts import DEARER, PRICE
from transforms.cleaning.visits import VISIT
from transforms.reading.text import fold_expr

_YES = ("1", "1.0", "x", "y", "yes", "true", "e", "evet", "dogru", "causal", "*", "✓")
# A pair must share this many repairs, this share of the leading part's, and this multiple of what
# chance brings. A smaller share moves no life by a tenth, and chance is known only roughly.
_FEWEST_SHARED, _LEAST_SHARE, _BEYOND_CHANCE = 10, 0.05, 5
# Among the half million pairs of a thousand parts, chance passes this once in two thousand runs.
_CHANCE = 1e-9
# An order with more parts is an overhaul, which says nothing of any pair.
_MOST_PARTS = 12
# One part's ages must tell it from the other by this many standard errors.
_CLEAR = 3.0


def causal_marks(lines: pl.DataFrame) -> pl.Series:
    """Whether each line is its order's causal part; null on an order that marks none.

    A cell may say yes on that part's line, or give its code or name on any line.
    """
    if "causal" not in lines:
        return pl.repeat(None, len(lines), dtype=pl.Boolean, eager=True)
    mark, order = fold_expr(pl.col("causal").cast(pl.String)), [*VISIT, "work_order"]
    names = [fold_expr(pl.col(name).cast(pl.String)) for name in ("part_code", "part_name")]
    named = pl.when(~mark.is_in(_YES)).then(mark).max().over(order)
    is_causal = pl.any_horizontal(mark.is_in(_YES), *(name == named for name in names))
    is_causal = is_causal.fill_null(False) & pl.col("part_code").is_not_null()
    marked = lines.with_columns(is_causal=is_causal)
    return marked.select(pl.when(pl.col("is_causal").any().over(order)).then("is_causal"))[:, 0]


def mark_changed_along(replacements: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """Add `along_with`, the failed part that a line went with, and make such lines preventive.

    `is_causal` decides where it is not null. Routine `visits` gather faults by themselves, so no
    pair is sought on them.
    """
    lines = replacements.with_row_index("row")
    routine = visits.filter("routine").select(VISIT)
    repairs = lines.filter(IS_FAILURE).join(routine, VISIT, "anti")
    jobs = repairs.group_by(*VISIT, "part_code").agg(
        pl.col("is_causal").is_null().all().alias("unmarked"), price=PRICE.max()
    )
    found = _followers(jobs, visits["day"].n_unique()).filter("unmarked")
    found = repairs.join(found, [*VISIT, "part_code"]).select("row", "along_with")
    cause = pl.col("part_code").filter("is_causal").min().over(*VISIT, "work_order")
    told = pl.when(IS_FAILURE & ~pl.col("is_causal")).then(cause.fill_null(""))
    lines = lines.join(found, "row", "left", maintain_order="left")
    if lines["is_causal"].count():
        lines = lines.with_columns(pl.col("along_with").fill_null(told))
    along = pl.col("along_with").is_not_null()
    return lines.drop("row", "is_causal").with_columns(
        pl.col("along_with").cast(pl.Categorical),
        job_type=pl.when(along).then(pl.lit("preventive", pl.Categorical)).otherwise("job_type"),
        last_checked=pl.when(~along).then("last_checked"),
    )


def _followers(jobs: pl.DataFrame, days: int) -> pl.DataFrame:
    """The jobs of parts that go along with another, each with the part that it is `along_with`."""
    together = jobs.filter(pl.len().over(VISIT).is_between(2, _MOST_PARTS))
    shared = together.join(together.select(*VISIT, along_with="part_code"), VISIT).filter(
        pl.col("part_code") != pl.col("along_with")
    )
    counts = (
        shared.group_by("part_code", "along_with").len().filter(pl.col("len") >= _FEWEST_SHARED)
    )
    pairs = {(part, other): count for part, other, count in counts.rows()}
    totals, repairs = dict(jobs["part_code"].value_counts().rows()), jobs.select(VISIT).n_unique()
    in_company = dict(together["part_code"].value_counts().rows())
    kept = []
    for (part, leader), count in sorted(pairs.items()):
        if count < _LEAST_SHARE * totals[leader]:
            continue
        own, leading = jobs.filter(part_code=part), jobs.filter(part_code=leader)
        # Where faults are saved up for one visit, every part shares more than its days explain.
        others = max(repairs - totals[leader] - totals[part] + in_company[part], 1)
        elsewhere = (in_company[part] - count) / others * totals[leader]
        chance = max(_same_day(own, leading, days), elsewhere if others > totals[leader] else 0)
        is_pair = count > _BEYOND_CHANCE * chance and special.pdtrc(count - 1, chance) < _CHANCE
        if is_pair and _follows(own, leading):
            kept.append((part, leader))
    chosen = pl.DataFrame(kept, dict.fromkeys(("part_code", "along_with"), pl.String), orient="row")
    followers = shared.join(chosen, ["part_code", "along_with"]).sort("along_with")
    followers = followers.unique([*VISIT, "part_code"], keep="first")
    # In a circle of pairs, some part must still have failed.
    everything = together.group_by(VISIT).len()
    return followers.join(everything, VISIT).filter(pl.len().over(VISIT) < pl.col("len"))


def _same_day(own: pl.DataFrame, other: pl.DataFrame, days: int) -> float:
    """How often the two would fail on one of the fleet's working days by chance."""
    counts = own["vehicle"].value_counts().join(other["vehicle"].value_counts(), "vehicle")
    return float((counts["count"] * counts["count_right"]).sum()) / days


def _follows(own: pl.DataFrame, other: pl.DataFrame) -> bool:
    """Whether it is this part that goes along with the other.

    The part that failed is as old on their shared orders as on its own. The other is of any age.
    Where the ages do not tell, the cheaper one follows.
    """
    lead = _age_contrast(own, other) - _age_contrast(other, own)
    if abs(lead) > _CLEAR:
        return lead > 0
    prices = [jobs["price"].median() or np.nan for jobs in (own, other)]
    return bool(prices[1] > DEARER * prices[0])  # type: ignore[operator]


def _age_contrast(own: pl.DataFrame, other: pl.DataFrame) -> float:
    """By how many standard errors the part's gaps differ, between shared orders and the rest."""
    gaps = (
        own.join(other.select(*VISIT, is_shared=True), VISIT, "left")
        .sort(VISIT)
        .select("is_shared", gap=pl.col("day").diff().over("vehicle").log())
        .drop_nulls("gap")
        .group_by("is_shared")
        .agg(mean=pl.mean("gap"), variance=pl.var("gap") / pl.len(), count=pl.len())
        .filter(pl.col("count") >= _FEWEST_SHARED)
    )
    if len(gaps) < 2:
        return 0.0
    means, variances = gaps["mean"].to_numpy(), gaps["variance"].to_numpy()
    return float(np.ptp(means) / np.sqrt(variances.sum() + 1e-12))
