"""The factors that a part's lives are tried against, as the regression takes them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl

from analytics.life.factors.frailty import VARIANCES, log_frailty, mixing_gain
from analytics.life.factors.selection import Factor
from transforms.cleaning.traits import (
    DAILY_USE,
    DEALER,
    FITTED_ON,
    HOME_DEALER,
    METER_RATIOS,
    OTHER_REPAIRS,
    REPAIRS,
    SUPPLIER,
    TRAIT,
    USUAL_REPAIRS,
    VEHICLE_TYPE,
)
from transforms.life_models.observations import FAILED, WHILE_TRUSTED, is_found_at_inspections

# The regression solves for all levels at once. Rarer ones are drawn wholly to the fleet anyway.
_MOST_LEVELS = 300
# Daily use is clipped to this factor either side of the median, so that a vehicle which stood
# still for months cannot decide the slope.
_WIDEST_USE = 20
# A change of life is looked for only up to this many days ago. A later one has had no time to
# show, and may be a bad batch, which is for the early warning to find.
_SETTLING_DAYS = 183
# The report gives a measure's life ratio at these quantiles of its values.
_SHOWN_SHARES = (0.1, 0.5, 0.9)
# The next part's supplier is taken to be as in the fittings of the last _SETTLING_DAYS, or in the
# latest this many if those are fewer.
_LATEST_FITTINGS = 60
# Vehicles that are alike gain this much log-likelihood from a frailty once in a thousand fleets.
_CLEARLY_UNLIKE = 5


@dataclass(frozen=True)
class Candidate:
    """A factor, with what is needed to apply it to the next parts and to report it."""

    factor: Factor
    kind: Literal["class", "measure", "date", "record"]
    today: np.ndarray
    """Its value for a part fitted today in each life's place; for a mix, a sample of values."""
    labels: Sequence[str] = ()
    shown: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The factor's value for each of the labels."""
    is_mix: bool = False


def candidates(lives: pl.DataFrame, *, of_fittings: bool) -> Iterator[Candidate]:
    """All that the records offer. With `of_fittings`, those too that differ from part to part."""
    yield from _classes(VEHICLE_TYPE, lives["vehicle_type"])
    usual = float(lives["daily_usage"].median() or 0)  # type: ignore[arg-type]
    if usual > 0:
        use = lives["daily_usage"].clip(usual / _WIDEST_USE, usual * _WIDEST_USE)
        yield from _measure(DAILY_USE, use, use.log() - np.log(usual))
    for values in lives.select(f"^{TRAIT}[\\s\\S]*$"):
        name = values.name.removeprefix(TRAIT)
        if not values.dtype.is_numeric():
            yield from _classes(name, values)
        elif values.count():
            # One mistyped number must not decide a slope.
            values = values.clip(values.quantile(0.01), values.quantile(0.99))
            coded = values.log() if name in METER_RATIOS.values() else values
            yield from _measure(name, values, (coded - coded.mean()) / (coded.std() or 1))
    yield from _other_repairs(lives)
    if of_fittings:
        home = lives.get_column(HOME_DEALER, default=lives["fitted_by"])
        yield from _classes(DEALER, lives["fitted_by"], home)
        supplied = lives.select("supplier", "watched_from").drop_nulls("supplier")
        supplied = supplied.sort("watched_from", maintain_order=True)
        lately = pl.col("watched_from") > pl.col("watched_from").max() - _SETTLING_DAYS
        latest = supplied["supplier"].tail(max(len(supplied.filter(lately)), _LATEST_FITTINGS))
        yield from _classes(SUPPLIER, lives["supplier"], latest, is_mix=True)
        # The newest parts' lives all end at a service, failed or not, which would read as a change.
        if not is_found_at_inspections(lives):
            yield from _date(lives)


def _classes(
    name: str, values: pl.Series, today: pl.Series | None = None, *, is_mix: bool = False
) -> Iterator[Candidate]:
    if values.n_unique() - values.has_nulls() < 2:
        return
    counts = values.drop_nulls().cast(pl.String).rename("level").value_counts()
    labels = counts.sort(-pl.col("count").cast(pl.Int64), "level")["level"][:_MOST_LEVELS].sort()

    def codes(of: pl.Series) -> np.ndarray:
        numbered = of.cast(pl.String).cast(pl.Enum(labels), strict=False).to_physical()
        return numbered.cast(pl.Int64).fill_null(-1).to_numpy()

    factor = Factor(name, "levels", codes(values))
    now = factor.values if today is None else codes(today)
    yield Candidate(factor, "class", now, labels.to_list(), np.arange(len(labels)), is_mix)


def _measure(name: str, values: pl.Series, coded: pl.Series) -> Iterator[Candidate]:
    points = [[series.quantile(share) for share in _SHOWN_SHARES] for series in (values, coded)]
    # A measure whose quantiles agree to three digits, like daily use counted in days, is dropped.
    shown = {f"{float(f'{value:.3g}'):.10g}": code for value, code in zip(*points, strict=True)}
    if len(shown) > 1:
        factor = Factor(name, "slope", coded.fill_null(0).to_numpy().astype(float))
        yield Candidate(factor, "measure", factor.values, list(shown), np.array([*shown.values()]))


def _other_repairs(lives: pl.DataFrame) -> Iterator[Candidate]:
    """How often the vehicle's other parts fail, where the vehicles clearly differ in that."""
    if REPAIRS not in lives:
        return
    failed = FAILED & WHILE_TRUSTED
    vehicles = (
        lives.group_by("vehicle")
        .agg(
            seen=(pl.first(REPAIRS) - pl.col("end_date").filter(failed).n_unique()).clip(0),
            due=pl.first(USUAL_REPAIRS),
        )
        .sort("vehicle")
    )
    seen, due = (vehicles[name].cast(pl.Float64).to_numpy() for name in ("seen", "due"))
    due = due * seen.sum() / max(due.sum(), 1e-9)
    gains = [mixing_gain(seen, due, variance) for variance in VARIANCES]
    if max(gains) > _CLEARLY_UNLIKE:
        frailty = log_frailty(seen, due, VARIANCES[np.argmax(gains)])
        values = frailty[np.searchsorted(vehicles["vehicle"], lives["vehicle"])]
        yield of_record(Factor(OTHER_REPAIRS, "slope", values))


def of_record(factor: Factor) -> Candidate:
    """A factor that is the log of a vehicle's frailty, shown for the best and worst twentieth."""
    ends = np.quantile(factor.values, [0.05, 0.95])
    return Candidate(factor, "record", factor.values, ["few failures", "many failures"], ends)


def _date(lives: pl.DataFrame) -> Iterator[Candidate]:
    dates = lives["start_date"].cast(pl.Date)
    end = lives["end_date"].cast(pl.Int32).to_numpy().max()
    if not dates.count():
        return
    # A part of unknown age was fitted some time before it was first watched.
    days = dates.cast(pl.Int32).fill_null(lives["watched_from"] - _SETTLING_DAYS).to_numpy()
    months = dates.drop_nulls().dt.month_start().unique().sort().cast(pl.Int32).to_numpy()
    if len(cuts := months[months <= end - _SETTLING_DAYS]):
        yield Candidate(Factor(FITTED_ON, "step", days, cuts.tolist()), "date", 0 * days + end)
