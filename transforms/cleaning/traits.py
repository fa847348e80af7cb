"""What is known of each vehicle that may bear on its parts' lives."""

import json

import numpy as np
import polars as pl

from analytics.life.factors.selection import OWN_RECORD
from analytics.life.fitting.absence import exposure_by_age
from analytics.usage.meters import Meters
from transforms.cleaning.events import IS_FAILURE
from transforms.intake.spellings import in_one_spelling
from transforms.reading.numbers import likeliest_numbers

# A column of traits starts with this, so that no register's header can be taken for one of ours.
TRAIT = "trait:"
# The dealer that looks after a vehicle is no factor itself, but will fit its next part.
HOME_DEALER = "home_dealer"
# The days on which it was repaired, and how many its type, age and use would bring.
REPAIRS, USUAL_REPAIRS = "repairs", "usual_repairs"
METER_RATIOS = {"odometer": "distance", "engine_hours": "engine_hours", "fuel_litres": "fuel"}
# A column with more numbers than this is a measure, such as a payload, and not a set of classes.
_MOST_CLASSES = 8
# A register's column with fewer vehicles than this to a value names them, and describes nothing.
_FEWEST_TO_A_VALUE = 3
# With fewer vehicles known, a measure's effect cannot be told from that of a few odd ones.
_FEWEST_MEASURED = 20
# The factors that need no register.
VEHICLE_TYPE, DAILY_USE, OTHER_REPAIRS = "vehicle_type", "daily_use", "other_repairs"
DEALER, SUPPLIER, FITTED_ON = "dealer", "supplier", "fitted_on"
_OURS = VEHICLE_TYPE, DAILY_USE, "customer", DEALER, SUPPLIER, FITTED_ON, OWN_RECORD, OTHER_REPAIRS


def vehicle_traits(
    lines: pl.DataFrame,
    register: pl.DataFrame,
    contacts: pl.DataFrame,
    vehicles: pl.DataFrame,
    meter: str | None,
) -> pl.DataFrame:
    """A row for each `vehicle`, with its customer, its register's attributes and its other meters.

    A class is text, and a measure a number.
    """
    names = vehicles.select("vehicle", "vehicle_id")
    contacts = contacts.rename({"customer": f"{TRAIT}customer", "dealer": HOME_DEALER})
    traits = names.join(contacts, "vehicle_id", "left", maintain_order="left")
    traits = traits.join(_attributes(register), "vehicle_id", "left", maintain_order="left")
    for other, name in METER_RATIOS.items():
        if meter and other != meter and other in lines:
            ratios = _per_unit_of_use(lines, other, meter).rename({"ratio": TRAIT + name})
            traits = traits.join(ratios, "vehicle", "left", maintain_order="left")
    kept = [name for name in traits.columns[2:] if traits[name].drop_nulls().n_unique() > 1]
    return traits.select("vehicle", *kept).cast({pl.String: pl.Categorical, pl.Float64: pl.Float32})


def repair_counts(
    replacements: pl.DataFrame, vehicles: pl.DataFrame, meters: Meters, trusted_to: pl.Series
) -> pl.DataFrame:
    """Each vehicle's `REPAIRS` and `USUAL_REPAIRS`, in the time that its records are whole."""
    until = np.fmin(vehicles["credited_to"].to_numpy(), trusted_to.cast(pl.Float64).to_numpy())
    failed = replacements.filter(IS_FAILURE, ~pl.col("comeback"))
    vehicle, day = (column.to_numpy() for column in failed.select("vehicle", "day").unique())
    vehicle, day = vehicle[day <= until[vehicle]], day[day <= until[vehicle]]
    everyone = np.arange(len(vehicles))
    start, end = (
        meters.at(everyone, at).clip(0) for at in (vehicles["watch_from"].to_numpy(), until)
    )
    usual = np.zeros(len(vehicles))
    if len(vehicle):
        usual = exposure_by_age(start, np.maximum(end, start), meters.at(vehicle, day), everyone)
    counts = vehicles.select("vehicle_type").with_columns(
        seen=np.bincount(vehicle, minlength=len(vehicles)), usual=usual
    )
    # Each type has its own level of repairs. A prior of ten shrinks a rare type's to the fleet's.
    of_type = ((pl.sum("seen") + 10) / (pl.sum("usual") + 10)).over("vehicle_type")
    return counts.select(
        pl.col("seen").cast(pl.Int32).alias(REPAIRS),
        (pl.col("usual") * of_type).cast(pl.Float32).alias(USUAL_REPAIRS),
    )


def factor_names(traits: pl.DataFrame) -> list[str]:
    """All that the settings may name as factors, for vehicles with these traits."""
    own = (name.removeprefix(TRAIT) for name in traits.columns if name.startswith(TRAIT))
    return list(dict.fromkeys([*_OURS, *own]))


def _attributes(register: pl.DataFrame) -> pl.DataFrame:
    if "attributes" not in register:
        return register.select("vehicle_id").clear()
    listed = register.drop_nulls("attributes").unique("vehicle_id", keep="last")
    cells = pl.from_dicts(
        list(map(json.loads, listed["attributes"])) or [{}], infer_schema_length=None
    )
    traits = {}
    for written in (column.cast(pl.String) for column in cells if column.count()):
        is_ours = written.name in (*_OURS, *METER_RATIOS.values())
        if (values := _typed(written)) is not None:
            traits[f"{TRAIT}{written.name}{' (register)' * is_ours}"] = values
    return listed.select("vehicle_id").with_columns(**traits)


def _typed(written: pl.Series) -> pl.Series | None:
    """A register's column as a measure, or as classes in one spelling; None if it is neither."""
    numbers = likeliest_numbers(written)
    if numbers.count() >= 0.9 * written.count() and numbers.n_unique() > _MOST_CLASSES:
        return numbers if numbers.count() >= _FEWEST_MEASURED else None
    classes = in_one_spelling(written)
    is_a_name = classes.drop_nulls().n_unique() * _FEWEST_TO_A_VALUE > classes.count()
    return None if is_a_name else classes


def _per_unit_of_use(lines: pl.DataFrame, other: str, meter: str) -> pl.DataFrame:
    """The median over each vehicle's steps, which a mistyped reading or a new meter cannot move."""
    gain, use = (pl.col(name).diff().over("vehicle") for name in (other, meter))
    return (
        lines.select("vehicle", "day", other, meter)
        .filter(pl.col(other) > 0, pl.col(meter) > 0)
        .unique(["vehicle", "day"], keep="first", maintain_order=True)
        .sort("vehicle", "day")
        .select("vehicle", ratio=pl.when(gain > 0, use > 0).then(gain / use))
        .group_by("vehicle")
        .median()
    )
