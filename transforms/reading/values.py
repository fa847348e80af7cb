"""A table's cells to typed rows, in the report's units."""

from dataclasses import dataclass, field
from functools import partial

import polars as pl

from transforms.base.messages import Message
from transforms.reading import units
from transforms.reading.columns import COLUMNS, READ, VOCABULARIES, Kind, Source
from transforms.reading.dates import parse_dates
from transforms.reading.evidence import Parsed
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.headers import built_in_headers, header_key
from transforms.reading.inputs import LATER_COLUMNS
from transforms.reading.line_types import infer_line_types
from transforms.reading.numbers import parse_numbers
from transforms.reading.recalls import tells_of_a_recall
from transforms.reading.settings import InputSettings
from transforms.reading.tables import Table, header_of
from transforms.reading.units import Units
from transforms.reading.words import parse_text, parse_words

# The `problem_column` of a row that has too many or too few cells.
WHOLE_ROW = "row"
_UTC = r" ?(?:Z|UTC|\+00(?::?00)?)$"
# Rows are whole jobs if this share of them is an order of its own. A few vehicles come twice a day.
_ONE_ROW_A_JOB = 0.9
_TYPES = {"date": pl.Date, "number": pl.Float64}


@dataclass
class Values:
    rows: pl.DataFrame
    """As `Export.rows`, but with a null job type where none is given."""
    parsed: dict[str, Parsed]
    aliases: list[pl.Series] = field(default_factory=list)
    """Other values by which a correction may know a cell: as written, or before conversion."""
    unrated: dict[int, Message] = field(default_factory=dict)
    """The rows whose price was lost for want of an exchange rate."""

    def only(self, kept: pl.Series) -> "Values":
        """The same for some of the rows."""
        places = {old: new for new, old in enumerate(kept.arg_true())}
        unrated = {places[row]: why for row, why in self.unrated.items() if row in places}
        aliases = [alias.filter(kept) for alias in self.aliases]
        return Values(self.rows.filter(kept), self.parsed, aliases, unrated)


def read_values(
    cells: pl.DataFrame, tables: list[Table], source: Source, settings: InputSettings, into: Units
) -> Values:
    kinds = {column: kind for column, kind in READ[source].items() if column in cells.columns}
    parsed = _parse(_in_local_time(cells, kinds, into.timezone), kinds, tables[0], settings)
    found = Values(_rows(cells, parsed, source), parsed)
    found.aliases += [column.alias for column in parsed.values() if column.alias is not None]
    for column, parse in parsed.items():
        if column == "job_type" or parse.values.null_count() > cells[column].null_count():
            found.aliases.append(cells[column].str.strip_prefix(STORED_NUMBER))
    _convert_durations(found, cells, tables)
    if "line_type" in COLUMNS[source]:
        _convert_distances(found, cells, tables, settings, into)
        _convert_prices(found, cells, tables, settings, into)
        found.rows = found.rows.with_columns(line_type=infer_line_types(found.rows))
    if "job_type" in cells:  # a job type such as "warranty repair" names the payer too
        implied = _parse_words(cells["job_type"], "payer", settings)
        found.rows = found.rows.with_columns(pl.col("payer").fill_null(implied.values))
        recalls = list(filter(tells_of_a_recall, cells["job_type"].drop_nulls().unique()))
        campaign = pl.when(cells["job_type"].is_in(recalls)).then(cells["job_type"])
        found.rows = found.rows.with_columns(pl.col("campaign").fill_null(campaign))
    return found


def _in_local_time(cells: pl.DataFrame, kinds: dict[str, Kind], zone: str) -> pl.DataFrame:
    """Moments in UTC as the fleet's own days. A column of midnights holds days already."""
    for name in (name for name, kind in kinds.items() if kind == "date"):
        if not cells[name].str.contains(_UTC).any():
            continue
        written = cells[name].str.extract(f"^(.*?){_UTC}").str.replace(" ", "T")
        moments = written.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", strict=False, time_zone="UTC")
        if (moments.dt.truncate("1d") != moments).any():
            days = moments.dt.convert_time_zone(zone).dt.date().cast(pl.String)
            cells = cells.with_columns(days.fill_null(cells[name]).alias(name))
    return cells


def _parse(
    cells: pl.DataFrame, kinds: dict[str, Kind], first: Table, settings: InputSettings
) -> dict[str, Parsed]:
    def of_kind(kind: Kind) -> list[str]:
        return [column for column in kinds if kinds[column] == kind]

    sound = cells
    if cells["misshapen"].any():
        # A misshapen row's cells have slid, so they say nothing of a date order or decimal mark.
        measured = pl.col(of_kind("date") + of_kind("number"))
        sound = cells.with_columns(pl.when(~pl.col("misshapen")).then(measured))
    dates, numbers = (sound[["line", *of_kind(kind)]] for kind in ("date", "number"))
    turkish = any(header_key(cell) in ("sasino", "parcakodu") for cell in first.header)
    parsed = {
        **parse_text(cells[of_kind("text")]),
        **parse_dates(dates, settings.date_order, epoch_1904=first.sheet.epoch_1904),
        **_parse_numbers(numbers, settings.decimal, turkish),
        **{
            name: _parse_words(cells[name], name, settings)
            for name in kinds
            if name in VOCABULARIES
        },
    }
    # A column headed Status with no known word is taken to be about something other than the order.
    if "order_status" in parsed and not parsed["order_status"].values.count():
        del parsed["order_status"]
    return {column: parsed[column] for column in kinds if column in parsed}


def _parse_words(text: pl.Series, column: str, settings: InputSettings) -> Parsed:
    words = VOCABULARIES[column]
    found = parse_words(text, partial(words.meaning, own_words=settings.own_words(words)))
    return Parsed(found.values.set(found.unreadable, words.if_unknown), found.unreadable)


def _parse_numbers(cells: pl.DataFrame, decimal: str | None, turkish: bool) -> dict[str, Parsed]:
    """An unknown decimal mark refuses the file, but in `LATER_COLUMNS` loses only the cells."""
    try:
        return parse_numbers(cells, decimal, turkish=turkish)
    except FileRefused as refusal:
        if (name := str(refusal.message.details.get("column"))) not in LATER_COLUMNS:
            raise
        nothing = pl.repeat(None, len(cells), dtype=pl.Float64, eager=True)
        lost = Parsed(nothing, cells[name].is_not_null())
        return _parse_numbers(cells.drop(name), decimal, turkish) | {name: lost}


def _rows(cells: pl.DataFrame, parsed: dict[str, Parsed], source: Source) -> pl.DataFrame:
    values = [
        parsed[column].values.alias(column)
        if column in parsed
        else pl.lit(None, _TYPES.get(kind, pl.String)).alias(column)
        for column, kind in COLUMNS[source].items()
    ]
    problems = [(cells["misshapen"], WHOLE_ROW, "raw")] + [
        (parse.unreadable, column, column)
        for column, parse in parsed.items()
        if parse.unreadable.any()
    ]
    names = [pl.when(bad).then(pl.lit(name)) for bad, name, _ in problems]
    every = pl.concat_str(names, separator=" ", ignore_nulls=True)
    return cells.select(
        *("sheet", "line", *values, "raw", "awaiting_order"),
        problem_columns=pl.when(every != "").then(every),
        problem_column=pl.coalesce(names),
        problem_value=pl.coalesce(
            pl.when(bad).then(pl.col(text)) for bad, _, text in problems
        ).str.strip_prefix(STORED_NUMBER),
    )


def _convert_durations(found: Values, cells: pl.DataFrame, tables: list[Table]) -> None:
    """A stay into hours and a lead time into days, whatever unit the header or the cell names."""
    times = {
        column: found.parsed[column].values
        * units.duration_factors(cells[column], header_of(column, tables))
        for column in units.DURATIONS
        if column in cells
    }
    if "downtime_days" in times:
        hours = 24 * times.pop("downtime_days")
        times["downtime_hours"] = times.get("downtime_hours", hours).fill_null(hours)
    found.rows = found.rows.with_columns(**times)


def _convert_distances(
    found: Values, cells: pl.DataFrame, tables: list[Table], settings: InputSettings, into: Units
) -> None:
    if "odometer" not in cells:
        return
    header, by_row = header_of("odometer", tables), found.parsed.get("meter_unit")
    given = settings.distance_unit or units.unit_in_header(
        header, "km|miles|mile|mil|mi|metres|meters|m|hours|hrs|saat"
    )
    factors = units.distance_factors(
        cells["odometer"], given, into.distance, by_row.values if by_row else None
    )
    if factors is None:
        return
    found.aliases.append(found.rows["odometer"])
    reading = pl.col("odometer") if by_row is None else pl.when(~by_row.unreadable).then("odometer")
    found.rows = found.rows.with_columns(
        engine_hours=pl.coalesce("engine_hours", pl.when(factors.is_null()).then(reading)),
        odometer=pl.when(factors == 1).then(reading).otherwise((reading * factors).round()),
    )


def _convert_prices(
    found: Values, cells: pl.DataFrame, tables: list[Table], settings: InputSettings, into: Units
) -> None:
    """Fill `unit_price` from the price, or else from the line's total, and convert all sums."""
    sums = {
        column: _in_own_currency(found, cells[column], header_of(column, tables), settings, into)
        for column in units.SUMS
        if column in cells
    }
    if _is_cost_of_jobs(cells, header_of("unit_price", tables)):
        sums["order_total"] = sums.pop("unit_price")
    prices = [pl.lit(sums.pop("unit_price"))] if "unit_price" in sums else []
    if "line_total" in sums:
        count = pl.when(pl.col("quantity") != 0).then(pl.col("quantity").abs()).otherwise(1)
        each = pl.lit(sums.pop("line_total")) / count
        # A return's sign is in its quantity.
        prices.append(pl.when(pl.col("quantity") < 0).then(each.abs()).otherwise(each))
    found.rows = found.rows.with_columns(
        unit_price=pl.coalesce(*prices, pl.lit(None, pl.Float64)), **sums
    )


def _is_cost_of_jobs(cells: pl.DataFrame, header: str) -> bool:
    """Whether a sum that the settings name as a part's price is on rows that are whole jobs."""
    of_a_line = {"part_code", "part_name", "quantity", "line_type", *units.SUMS} - {"unit_price"}
    if not header or not of_a_line.isdisjoint(cells.columns):
        return False
    if any(map(header_key(header).startswith, built_in_headers("unit_price", english=True))):
        return False
    order = ["work_order"] if "work_order" in cells else ["vehicle_id", "date_in"]
    return cells.n_unique(order) >= _ONE_ROW_A_JOB * len(cells)


def _in_own_currency(
    found: Values, written: pl.Series, header: str, settings: InputSettings, into: Units
) -> pl.Series:
    sums, row_currency = found.parsed[written.name].values, found.parsed.get("currency")
    given = units.unit_in_header(header, units.CURRENCY_MARKS) or settings.currency
    by_row = row_currency.values if row_currency else None
    if (codes := units.currencies(written, by_row, given, into.currency)) is None:
        return sums
    if written.name == "unit_price":
        found.aliases.append(sums.alias(written.name))
    factors = units.exchange(codes, settings.exchange_rates, into.currency)
    if row_currency:  # a sum whose currency cannot be read is in none that is known
        factors = factors.set(row_currency.unreadable, None)
    for row in (factors.is_null() & sums.is_not_null() & codes.is_not_null()).arg_true():
        found.unrated[row] = Message(
            "There is no rate for {currency}. Give one under [input.exchange_rates].",
            currency=codes[row],
        )
    return sums * factors
