"""Text to numbers, dates and job types. A convention is decided from the whole column."""

import polars as pl

from transforms.messages import Message
from transforms.reading.refusal import FileRefused
from transforms.reading.text import fold_expr

_TEXT = pl.col("text")
_JOBS = {
    "failure": "failure", "ariza": "failure", "preventive": "preventive", "bakim": "preventive",
    "accident": "accident", "kaza": "accident",
}  # fmt: skip
_MONTHS = (
    "jan|oca", "feb|sub", "mar", "apr|nis", "may", "jun|haz",
    "jul|tem", "aug|agu", "sep|eyl", "oct|eki", "nov|kas", "dec|ara",
)  # fmt: skip
_TIME = r"[ t]\d{1,2}:\d\d.*$"


def parse_jobs(text: pl.Series) -> pl.Series:
    job = fold_expr(_TEXT).fill_null("failure").replace_strict(_JOBS, default=None)
    return text.to_frame("text").select(job).to_series()


def parse_numbers(
    text: pl.Series, decimal_mark: str | None, *, thousands_likely: bool
) -> pl.Series:
    """`thousands_likely`: the column cannot have three decimals, so 1.450 is above a thousand."""
    bare = _TEXT.str.replace_all(r"(?i)tl|try|km|[₺$€£\s]|\+$", "")
    band = r"^([\d.,]+)[-–]([\d.,]+)$"
    ends = text.to_frame("text").select(
        low=pl.coalesce(bare.str.extract(band, 1), bare),
        high=pl.coalesce(bare.str.extract(band, 2), bare),
    )
    numbers = pl.concat([ends["low"], ends["high"]])
    fits = {mark: numbers.str.contains(_pattern(mark)).sum() for mark in ".,"}
    mark = max(fits, key=lambda one: fits[one])
    marked = numbers.filter(numbers.str.contains(r"^-?[1-9]\d{0,2}[.,]\d{3}$"))
    if fits["."] == fits[","] and len(marked):
        if decimal_mark is None and not thousands_likely:
            raise FileRefused(
                Message(
                    "In {column}, {value} could have decimals or thousands. Set input.decimal_mark.",
                    column=text.name,
                    value=marked[0],
                )
            )
        mark = decimal_mark or ("," if "." in marked[0] else ".")
    plain = pl.all().str.replace_all(_other(mark), "", literal=True).str.replace(",", ".")
    valid = pl.when(pl.all().str.contains(_pattern(mark))).then(
        plain.cast(pl.Float64, strict=False)
    )
    values = ends.select(valid)
    return (values["low"] + values["high"]) / 2


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _pattern(mark: str) -> str:
    return rf"^-?(\d+|[1-9]\d{{0,2}}([{_other(mark)}]\d{{3}})+)([{mark}]\d+)?([eE][-+]?\d\d?)?$"


def parse_dates(text: pl.Series, order: str | None) -> pl.Series:
    day = pl.col("day")
    frame = text.to_frame("text").select(day=fold_expr(_TEXT).str.replace(_TIME, ""))
    fields = day.str.extract_groups(r"^(?<a>\d\d?)[./-](?<b>\d\d?)[./-](?<year>\d\d|\d{4})$")
    frame = frame.with_columns(fields.struct.unnest()).with_columns(
        pl.col("a", "b", "year").cast(pl.Int32)
    )
    day_first = _is_day_first(frame.drop_nulls("a"), order, text.name)
    first, second = pl.col("a"), pl.col("b")
    dates = [
        day.str.replace_all("[./]", "-")
        .str.extract(r"^(\d{4}-\d+-\d+)$")
        .str.to_date("%Y-%m-%d", strict=False),
        day.str.extract(r"^(\d{8})$").str.to_date("%Y%m%d", strict=False),
        _date(pl.col("year"), second if day_first else first, first if day_first else second),
    ]
    if frame["day"].str.contains("[a-z]").any():
        month = pl.coalesce(
            pl.when(day.str.contains(rf"\b({names})")).then(number)
            for number, names in enumerate(_MONTHS, 1)
        )
        year = day.str.extract(r"\d\D+(\d{4}|\d\d)$").cast(pl.Int32)
        dates.append(_date(year, month, day.str.extract(r"^\D*(\d\d?)\b")))
    serial = day.str.extract(r"^([2-6]\d{4})([.,]\d+)?$").cast(pl.Int32) - 25569  # Excel's 1970
    return frame.select(pl.coalesce(*dates, serial.cast(pl.Date))).to_series()


def _date(year: pl.Expr, month: pl.Expr, day: pl.Expr) -> pl.Expr:
    full = year + pl.when(year < 70).then(2000).when(year < 100).then(1900).otherwise(0)
    return pl.format("{}-{}-{}", full, month, day).str.to_date("%Y-%m-%d", strict=False)


def _is_day_first(dates: pl.DataFrame, order: str | None, column: str) -> bool:
    if order:
        return order == "dmy"
    days_first, days_second = (int((dates[field] > 12).sum()) for field in "ab")
    if days_first != days_second:
        return days_first > days_second
    open_dates = dates.filter(pl.col("a") != pl.col("b"), ~pl.col("day").str.contains(r"\."))
    if len(open_dates):
        raise FileRefused(
            Message(
                "In {column}, {value} could be day-first or month-first. Set input.date_order.",
                column=column,
                value=open_dates["day"][0],
            )
        )
    return True
