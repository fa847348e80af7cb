"""The critical list: the union of each survey's top parts."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import polars as pl

from analytics.multicriteria.ahp import MAX_INCONSISTENCY, priorities
from analytics.multicriteria.topsis import closeness, firmness
from analytics.numerics.year import LAST_YEAR_DAYS
from transforms.base.messages import Message, notice
from transforms.cleaning.events import IS_FAILURE, IS_ROADSIDE
from transforms.cleaning.off_road import STAY_DAYS
from transforms.cleaning.parts import PRICE
from transforms.ranking.settings import RankingSettings
from transforms.warehouse.results import Results, Row

_CRITERIA = {"vehicles_served": "vehicle_id", "wait_days": "date_out", "mean_price": "unit_price"}
_WEIGHTS = ("weight_vehicles", "weight_wait", "weight_price")
# No repair takes two weeks of work, so the vehicle was waiting.
LONG_WAIT_DAYS = 14
# Roadside lines decide the ranking alone if they are this many, or this share of all failures.
_ENOUGH_ROADSIDE_LINES, _ENOUGH_ROADSIDE_SHARE = 30, 0.1


def rank_parts(
    lines: pl.DataFrame,
    as_of: date,
    settings: RankingSettings,
    *,
    has_roadside: bool,
    kept: Mapping[str, str] | None = None,
) -> Results:
    """Rank the groups of parts by the last 12 months, and make the critical list.

    Roadside orders alone are used where there are enough of them, and else all orders. `kept` has
    the codes that are listed whatever their rank, each with the reason.
    """
    lines = lines.filter(~pl.col("part_code").is_in(list(settings.exclude))).with_columns(
        group_name=pl.coalesce(pl.col("part_group").cast(pl.String), "part_code")
    )
    recent, basis = _orders_to_rank_by(lines, as_of, has_roadside)
    groups = (
        recent.group_by("group_name")
        .agg(
            vehicles_served=pl.col("vehicle_id").n_unique(),
            wait_days=STAY_DAYS.mean(),
            mean_price=PRICE.mean().round(6),
            orders=pl.len(),
        )
        .sort("orders", "group_name", descending=[True, False])  # ties go to the busier part
    )
    surveys, rankings, notices = _rank_by_survey(groups, settings)
    standing = _standing(groups, surveys, rankings, settings.top)
    critical = _critical(lines, standing, settings, kept or {})
    if critical.is_empty():
        message = Message("No part can be ranked: the last 12 months' orders name none to analyse.")
        notices.append(notice("ranking", "warning", message))
    return {
        "surveys": surveys,
        "survey_rankings": rankings,
        "critical_parts": critical,
        "notices": basis + notices,
    }


def _orders_to_rank_by(
    lines: pl.DataFrame, as_of: date, has_roadside: bool
) -> tuple[pl.DataFrame, list[Row]]:
    """The last 12 months' lines, and a notice if the roadside ones are too few to serve alone."""
    recent = lines.filter(pl.col("date_in") > as_of - timedelta(LAST_YEAR_DAYS))
    if not has_roadside or recent.is_empty():
        return recent, []
    roadside = recent.filter(IS_ROADSIDE)
    failures = max(len(recent.filter(IS_FAILURE)), 1)
    if len(roadside) >= min(_ENOUGH_ROADSIDE_LINES, _ENOUGH_ROADSIDE_SHARE * failures):
        return roadside, []
    message = Message(
        "Parts are ranked on all orders, since the last 12 months have too few roadside lines "
        "with a part to analyse: {count}.",
        count=len(roadside),
    )
    return recent, [notice("ranking", "warning", message)]


def criterion_name(column: str) -> Message:
    """What a report calls the ranking criterion in this column."""
    return {
        "vehicles_served": Message("the number of vehicles served"),
        "wait_days": Message("the mean wait in days"),
        "mean_price": Message("the mean price"),
    }[column]


def _matrix(groups: pl.DataFrame) -> np.ndarray:
    values = pl.col(*_CRITERIA).cast(pl.Float64)
    return groups.select(values.fill_null(values.median()).fill_null(0)).to_numpy()


def _standing(
    groups: pl.DataFrame, surveys: list[Row], rankings: pl.DataFrame, top: int
) -> pl.DataFrame:
    """Each group's criteria, with its mean closeness, best rank and firmness over the surveys."""
    weights = np.array([[survey[name] for name in _WEIGHTS] for survey in surveys])
    shares = firmness(_matrix(groups), weights, top) if len(groups) else np.zeros(0)
    combined = rankings.group_by("group_name").agg(
        pl.col("closeness").mean(), pl.col("in_top").any(), best_rank=pl.col("rank").min()
    )
    return combined.join(groups.drop("orders").with_columns(firmness=shares), on="group_name")


def _critical(
    lines: pl.DataFrame, standing: pl.DataFrame, settings: RankingSettings, kept: Mapping[str, str]
) -> pl.DataFrame:
    """The codes of the groups in some survey's top, and those that are pinned or kept."""
    variants = (
        lines.select("part_code", "part_name", "group_name").unique("part_code").cast(pl.String)
    )
    chosen = pl.col("in_top").fill_null(False) | pl.col("pinned")
    reason = pl.col("part_code").replace_strict(kept, default=None, return_dtype=pl.String)
    return (
        variants.join(standing, on="group_name", how="left")
        .with_columns(pinned=pl.col("part_code").is_in(list(settings.pin)))
        .with_columns(kept_for=pl.when(~chosen).then(reason))
        .filter(chosen | pl.col("kept_for").is_not_null())
        .sort(-pl.col("closeness").fill_null(-1), "best_rank", "group_name", "part_code")
        .with_columns(
            rank=pl.col("group_name").rle_id() + 1,
            long_wait=(pl.col("wait_days") >= LONG_WAIT_DAYS).fill_null(False),
        )
        .drop("in_top", "best_rank")
    )


def _rank_by_survey(
    groups: pl.DataFrame, settings: RankingSettings
) -> tuple[list[Row], pl.DataFrame, list[Row]]:
    notices: list[Row] = []
    for criterion, column in _CRITERIA.items():
        if len(groups) and groups[criterion].null_count() == len(groups):
            message = Message(
                "The ranking leaves out {criterion}: the exports have no {column} values.",
                criterion=criterion_name(criterion),
                column=column,
            )
            notices.append(notice("ranking", "warning", message))
    matrix = _matrix(groups)
    surveys: list[Row] = []
    rankings = []
    for number, survey in enumerate(settings.surveys, 1):
        found = priorities(survey.judgements)
        weights = dict(zip(_WEIGHTS, found.weights.tolist(), strict=True))
        ratio = found.consistency_ratio
        surveys.append({"survey": str(number), "consistency_ratio": ratio, **weights})
        if ratio > MAX_INCONSISTENCY:
            message = Message(
                "Survey {number} is inconsistent (ratio {ratio:.2f}). Revisit vehicles_over_price: "
                "the other two judgements imply {implied:.2g}.",
                number=number,
                ratio=ratio,
                implied=survey.vehicles_over_wait * survey.wait_over_price,
            )
            notices.append(notice("ranking", "warning", message))
        scores = closeness(matrix, found.weights) if len(groups) else np.zeros(0)
        rank = pl.col("closeness").round(12).rank("ordinal", descending=True)
        rankings.append(
            groups.drop("orders")
            .with_columns(closeness=pl.Series(scores), survey=pl.lit(str(number)))
            .with_columns(rank=rank, in_top=rank <= settings.top)
        )
    return surveys, pl.concat(rankings), notices
