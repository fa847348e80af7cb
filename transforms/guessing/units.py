"""The currency of the sums, and the units of use and of a stay."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import cast

import polars as pl

from transforms.cleaning.settings import CleaningSettings
from transforms.guessing.columns import Naming
from transforms.guessing.mapping import column_entries
from transforms.guessing.proposal import Ask, Entry, Proposal, Question
from transforms.guessing.sample import Column, shown
from transforms.guessing.tables import Table
from transforms.policies.settings import StockSettings
from transforms.reading.units import (
    CURRENCY_MARKS,
    SUMS,
    currencies,
    currency_code,
    hours_in_header,
    meter_unit,
    unit_in_header,
)

# The defaults that are sums in lira.
_IN_LIRA = {
    "cleaning.min_unit_price": CleaningSettings().min_unit_price,
    "stock.order_cost": StockSettings().order_cost,
}
# Roughly what a unit of each currency was worth in lira in 2025. It scales those defaults, which
# are round guesses themselves, and never converts a price.
_LIRA = {
    **dict.fromkeys(("USD", "EUR", "GBP", "CHF"), 40),
    **dict.fromkeys(("AUD", "CAD", "NZD", "SGD", "BGN"), 25),
    **dict.fromkeys(("PLN", "RON"), 10),
    **dict.fromkeys(("SEK", "NOK", "DKK", "CNY", "HKD"), 5),
    **dict.fromkeys(("CZK", "MXN"), 2),
}
# A stay in hours is 8 to 24 times its days, by whether nights count. One in days is once or twice.
_HOURS_OR_DAYS = 3
# A usual stay that is longer than this is in hours.
_USUAL_DAYS = 14
_OFFERED = ("TL", "USD", "EUR", "GBP")
_TURKISH = re.compile(r"\b(tarihi?|tutari?|fiyati?|plaka|parca|arac|maliyeti?|sasi)\b")


def _columns(tables: Sequence[Table], *names: str) -> list[tuple[Table, Column]]:
    return [
        (table, column)
        for table in tables
        for name, column in table.found.known.items()
        if table.is_read and name in names and column.text.count()
    ]


def propose_currency(proposal: Proposal, tables: Sequence[Table], ask: Ask) -> None:
    """A sum that names no currency is in the report's, so such sums decide which that is."""
    named, bare = Counter[str](), []
    for table in (table for table in tables if _columns([table], *SUMS)):
        own = [(column, _currencies(column, table)) for _, column in _columns([table], *SUMS)]
        named += sum((counts for _, counts in own), Counter[str]())
        if all(2 * counts.total() < column.text.count() for column, counts in own):
            bare.append((table, own[0][0]))
    if "TRY" in named or any(_is_turkish(table) for table, _ in bare):
        main = "TRY"
    elif bare:
        main = _ask_currency(
            proposal, *bare[0], max(named, key=named.__getitem__, default="USD"), ask
        )
    elif named:
        main = max(sorted(named), key=named.__getitem__)
        _set_currency(proposal, main, "the sums or their headers name it")
    for code in sorted(named):
        if code != main:
            why = f"{named[code]:,} sums are in {code}, and are left out until you give its rate"
            proposal.doubt(why, Entry("input.exchange_rates", 0, code))


def _currencies(column: Column, table: Table) -> Counter[str]:
    """How many of the column's sums name each currency."""
    by_row, in_header = (
        table.found.known.get("currency"),
        unit_in_header(column.header, CURRENCY_MARKS),
    )
    codes = currencies(column.text, by_row.text if by_row else None, in_header, "")
    return Counter(() if codes is None else codes.filter(column.text.is_not_null()).drop_nulls())


def _is_turkish(table: Table) -> bool:
    return any(_TURKISH.search(column.words) for column in table.columns)


def _ask_currency(
    proposal: Proposal, table: Table, column: Column, likeliest: str, ask: Ask
) -> str:
    text = (
        f"In which currency is {shown(column.header)} of {table.sample}? It has {column.examples}."
    )
    answer = ask(Question(f"{text} For another, type its code.", _OFFERED, other="[A-Za-z]{3}"))
    if not answer:
        why = (
            f"the sums of {table.sample} name no currency, and are shown as TL. These lines are "
            f"for {likeliest}"
        )
        proposal.doubt(why, Entry("report.currency", likeliest), *_scaled_defaults(likeliest))
        return "TRY"
    code = currency_code(answer if isinstance(answer, str) else _OFFERED[answer[0]])
    if code != "TRY":
        _set_currency(proposal, code, "you said so")
    return code


def _scaled_defaults(code: str) -> list[Entry]:
    defaults = _IN_LIRA.items() if code in _LIRA else ()
    return [Entry(setting, round(lira / _LIRA[code])) for setting, lira in defaults]


def _set_currency(proposal: Proposal, code: str, why: str) -> None:
    proposal.sure(why, Entry("report.currency", code))
    if code not in _LIRA:
        proposal.remarks.append(
            f"The defaults of {' and '.join(_IN_LIRA)} are in lira. Set them in {code}."
        )
    for entry in _scaled_defaults(code):
        proposal.sure(
            (
                f"the default of {_IN_LIRA[entry.setting]:g} is in lira, and this is about as "
                f"much in {code}"
            ),
            entry,
        )


def propose_stays(proposal: Proposal, tables: Sequence[Table], ask: Ask) -> None:
    """A usual header of downtime that names no unit is read as hours, and may well be days."""
    for table, column in _columns(tables, "downtime_hours"):
        is_named = hours_in_header(column.header) or column.text.str.contains("[a-zA-Z:]").any()
        if is_named or "downtime_hours" in table.answers or column.numbers is None:
            continue
        in_days, numbers = column_entries("downtime_days", column, table, tables), column.numbers
        if (ratio := _times_the_days(numbers, table)) is not None:
            if ratio < _HOURS_OR_DAYS:
                proposal.sure(
                    f"{shown(column.header)} is about the days between the two dates", *in_days
                )
        elif cast(float, numbers.filter(numbers > 0).median() or 0) <= _USUAL_DAYS:
            text = (
                f"In which unit is {shown(column.header)} of {table.sample}? It has "
                f"{column.examples}."
            )
            if (answer := ask(Question(text, ["hours", "days"]))) == [1]:
                proposal.sure("you said so", *in_days)
            elif not answer:
                why = (
                    f"{shown(column.header)} names no unit, and is taken for hours. It has "
                    f"{column.examples}"
                )
                proposal.doubt(why, *in_days)


def _times_the_days(stays: pl.Series, table: Table) -> float | None:
    """The usual stay as a multiple of the days from the date in to the date out."""
    first, last = (table.found.known.get(name) for name in ("date_in", "date_out"))
    if not first or not last or first.dates is None or last.dates is None:
        return None
    days = (last.dates - first.dates).dt.total_days()
    return cast(float | None, (stays / days).filter((days > 1) & (stays > 0)).median())


def propose_usage(proposal: Proposal, tables: Sequence[Table], ask: Ask) -> None:
    meters = _columns(tables, "odometer")
    if not meters:
        if _columns(tables, "engine_hours"):
            proposal.sure("there are engine hours, and no odometer", Entry("usage.unit", "hours"))
        return
    named = {unit for table, column in meters for unit in _units_of(column, table)}
    miles = Entry("usage.unit", "mi")
    if named in ({"mi"}, {"hours"}):
        proposal.sure("the meter readings name no other unit", Entry("usage.unit", min(named)))
    elif not named and (vague := [pair for pair in meters if _may_be_miles(*pair)]):
        table, column = vague[0]
        text = (
            f"In which unit is {shown(column.header)} of {table.sample}? It has {column.examples}."
        )
        if (answer := ask(Question(text, ["km", "miles"]))) == [1]:
            proposal.sure("you said so", miles)
        elif not answer:
            proposal.doubt(f"{shown(column.header)} names no unit, and is taken for km", miles)


def _units_of(column: Column, table: Table) -> set[str]:
    by_row = table.found.known.get("meter_unit")
    words = [
        unit_in_header(column.header, "kms?|kilomet(?:er|re)s?|miles?|mil?|hours|hrs|saat"),
        *column.text.str.extract(r"[0-9] ?([A-Za-z]+)$").unique(),
        *(by_row.text.unique() if by_row else ()),
    ]
    return {unit for word in words if word and (unit := meter_unit(word))}


def _may_be_miles(table: Table, column: Column) -> bool:
    """A Turkish export is in km, and one under our own headers is in the settings' unit."""
    is_ours = table.found.sure["odometer"].naming is Naming.BUILT_IN and column.header == "odometer"
    return not is_ours and not _is_turkish(table)
