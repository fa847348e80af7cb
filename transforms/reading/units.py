"""Prices into the report's currency, and distances into its unit."""

import re
from dataclasses import dataclass
from typing import Literal

import polars as pl

from transforms.reading.text import fold, fold_expr

KM_PER_MILE = 1.609344
_NAMES = {
    "TRY": ("₺", "tl", "ytl", "trl", "turk lirasi"),
    "USD": ("$", "us$", "dolar", "dollar"),
    "EUR": ("€", "euro", "avro"),
    "GBP": ("£", "sterlin"),
}
_CODES = {name: code for code, names in _NAMES.items() for name in names}
_DOLLARS = ("AUD", "CAD", "NZD", "SGD", "HKD", "MXN")
_OTHERS = ("CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON", "BGN", "RUB", "JPY", "CNY")
# What may stand beside a sum in its own cell, the longest first.
CURRENCY_MARKS = "|".join(
    sorted({*_CODES, *map(str.lower, (*_NAMES, *_DOLLARS, *_OTHERS))}, key=lambda w: (-len(w), w))
).replace("$", r"\$")
_MILES = r"\bmi(l|les?)?\b|[0-9]mi(l|les?)?\b"
_METERS = {
    "km": r"kms?|kilomet(er|re)s?",
    "mi": r"mi|mil|miles?",
    "m": r"m|met(er|re)s?",
    "hours": r"h|hrs?|hours?|saat|sa",
}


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
    """The mark in a header such as `Birim Fiyat (EUR)`."""
    found = pl.Series([fold(header)]).str.extract(rf"(?:^|[^a-z])({marks})(?:$|[^a-z])")[0]
    return found and str(found)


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
