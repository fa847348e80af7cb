"""Prices into the report's currency, distances into its unit, and times into hours or days."""

import re
from dataclasses import dataclass
from typing import Literal

import polars as pl

from transforms.reading.text import fold, fold_expr, header_words

KM_PER_MILE = 1.609344
_NAMES = {
    "TRY": ("₺", "tl", "ytl", "trl", "turk lirasi"),
    "USD": ("$", "us$", "dolar", "dollar", "dollars"),
    "EUR": ("€", "euro", "euros", "avro"),
    "GBP": ("£", "sterlin"),
}
_CODES = {name: code for code, names in _NAMES.items() for name in names}
_DOLLARS = ("AUD", "CAD", "NZD", "SGD", "HKD", "MXN")
_OTHERS = ("CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON", "BGN", "RUB", "JPY", "CNY")
# What may stand beside a sum in its own cell, the longest first.
CURRENCY_MARKS = "|".join(
    sorted({*_CODES, *map(str.lower, (*_NAMES, *_DOLLARS, *_OTHERS))}, key=lambda w: (-len(w), w))
).replace("$", r"\$")
# The columns that hold money.
SUMS = ("unit_price", "line_total", "order_total", "labour_total")
_MILES = r"\bmi(l|les?)?\b|[0-9]mi(l|les?)?\b"
_METERS = {
    "km": r"kms?|kilomet(er|re)s?",
    "mi": r"mi|mil|miles?",
    "m": r"m|met(er|re)s?",
    "hours": r"h|hrs?|hours?|saat|sa",
}
_HOURS_IN = {
    r"minutes?|mins?|dakika|dk": 1 / 60,
    r"hours?|hrs?|h|saati?|sa": 1.0,
    r"days?|d|g[uü]n[uü]?": 24.0,
    r"weeks?|wks?|hafta": 7 * 24.0,
}
TIME_MARKS = "|".join(_HOURS_IN)
# The columns that hold a length of time, each with the hours in its own unit.
DURATIONS = {"downtime_hours": 1.0, "downtime_days": 24.0, "lead_time_days": 24.0}


@dataclass(frozen=True)
class Units:
    """What the analysis counts in."""

    currency: str = "TL"
    distance: Literal["km", "mi"] = "km"
    timezone: str = "Europe/Istanbul"
    """Where a moment that is given in UTC has its day."""


def currency_code(word: str, home: str = "") -> str:
    """`₺`, `tl` and `TRY` all give TRY. A bare `$` is the dollar of the `home` currency, if any."""
    word = fold(word).rstrip(".")
    if word == "$" and home.upper() in _DOLLARS:
        return home.upper()
    return _CODES.get(word, word.upper())


def currencies(
    written: pl.Series, column: pl.Series | None, otherwise: str | None, home: str
) -> pl.Series | None:
    """Each sum's currency, from its cell, its row or `otherwise`. None if nothing names one."""
    marks = pl.repeat(otherwise, len(written), dtype=pl.String, eager=True)
    if column is not None:
        marks = column.fill_null(marks)
    if written.str.contains(r"[^0-9.,\x1e -]").any():
        marks = written.str.extract(f"(?i)({CURRENCY_MARKS})").fill_null(marks)
    words = marks.drop_nulls().unique().to_list()
    codes = {word: currency_code(word, home) for word in words}
    return marks.replace(codes) if words else None


def exchange(codes: pl.Series, rates: dict[str, float], home: str) -> pl.Series:
    """The factor for each sum; null where its currency has no rate."""
    known = {currency_code(name, home): rate for name, rate in rates.items()}
    own = currency_code(home)
    return codes.fill_null(own).replace_strict(
        known | {own: 1.0}, default=None, return_dtype=pl.Float64
    )


def unit_in_header(header: str, marks: str) -> str | None:
    """The mark in a header such as `Birim Fiyat (EUR)` or `CostUSD`."""
    found = re.search(
        rf"(?:^|[^a-z])({marks})(?:$|[^a-z])", f"{fold(header)} {header_words(header)}"
    )
    return found and found[1]


def hours_in_header(header: str) -> float | None:
    """The hours in the unit of time that a header names, if it names just one."""
    named = [hours for marks, hours in _HOURS_IN.items() if unit_in_header(header, marks)]
    return named[0] if len(named) == 1 else None


def duration_factors(written: pl.Series, header: str) -> pl.Series:
    """What takes each cell into its column's unit, from the one that it or its header names."""
    own = DURATIONS[written.name]
    in_cell = (
        pl.when(pl.first().str.contains(rf"(?i)[0-9] ?({marks})\.?$")).then(hours)
        for marks, hours in _HOURS_IN.items()
    )
    hours = pl.coalesce(*in_cell, hours_in_header(header) or own)
    return written.to_frame().select(hours / own).to_series()


def meter_unit(word: str) -> str | None:
    folded = fold(word).rstrip(".")
    return next((unit for unit, words in _METERS.items() if re.fullmatch(words, folded)), None)


def distance_factors(
    written: pl.Series, otherwise: str | None, wanted: str, by_row: pl.Series | None = None
) -> pl.Series | None:
    """The factor for each odometer cell; None if all are in the wanted unit.

    A unit in the cell comes before the row's, and that before `otherwise`. Hours have no factor.
    """
    given = (otherwise and meter_unit(otherwise)) or wanted
    if given == wanted and by_row is None and not written.str.contains("[a-zA-Z]").any():
        return None
    text = fold_expr(pl.first())
    unit = (
        pl.when(text.str.contains(_MILES))
        .then(pl.lit("mi"))
        .when(text.str.contains("km"))
        .then(pl.lit("km"))
        .otherwise(pl.lit(given) if by_row is None else pl.lit(by_row).fill_null(given))
    )
    in_km = {"km": 1.0, "mi": KM_PER_MILE, "m": 0.001}
    factors = {name: km / in_km[wanted] for name, km in in_km.items()}
    return written.to_frame().select(unit.replace_strict(factors, default=None)).to_series()
