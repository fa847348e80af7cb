"""Dates. A file has few distinct days, so each is worked out once and mapped back."""

import re
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import polars as pl

from transforms.base.messages import Message
from transforms.reading.evidence import Evidence, Parsed
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.half_converted import swap, were_swapped
from transforms.reading.text import fold

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(
    r"\b((mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|pazartesi|sali|carsamba|persembe|cumartesi|cuma|pazar)\b"
)
_TIME = r"""(?ix) ([0-9]) (?:[\ ,]+|T) (?:(?:ÖÖ|ÖS)\ )? [0-9]{1,2}
    (?: [:.][0-9]{2} (?:[:.][0-9]{2} (?:[.,][0-9]+)?)? \s* (?:[AP]\.?M\.?|ÖÖ|ÖS)? | \s*[AP]M )
    \s* (?:Z|UTC|[+-][0-9]{2}(?::?[0-9]{2})?)? $"""
# What dealer systems write for "no date yet".
_PLACEHOLDER = re.compile(
    r"[0./ :-]+|.*\b(0001|1753|1899|1900|2999|4712|9999)\b.*|9999123.|00010101"
)
_NO_DATES = [date(1900, 1, 1), date(1901, 1, 1), date(1970, 1, 1), date(2099, 12, 31)]
_DATE_CELL = re.compile(r"\d{4}-\d\d-\d\d")
_SERIAL_DAYS = range(20_000, 80_000)  # 1954 to 2119
_CENTURY_PIVOT = 60
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class _Readings:
    """What a text means under each order. They are the same date when its form is plain."""

    dmy: date | None = None
    mdy: date | None = None
    ymd: date | None = None
    """Only for the likes of 24-12-31."""

    @property
    def open(self) -> bool:
        return None not in (self.dmy, self.mdy) and self.dmy != self.mdy


def parse_dates(cells: pl.DataFrame, setting: str | None, *, epoch_1904: bool) -> dict[str, Parsed]:
    """Every date column of `cells`, which also has `line`."""
    epoch = date(1904, 1, 1) if epoch_1904 else date(1899, 12, 30)
    days = cells.select(
        pl.exclude("line").str.strip_prefix(STORED_NUMBER).str.replace(_TIME, "${1}")
    )
    readings = {
        column.name: {text: _read(text, epoch) for text in column.drop_nulls().unique().to_list()}
        for column in days
    }
    whole_file = _evidence(
        {text: dates for found in readings.values() for text, dates in found.items()}
    )
    parsed = {}
    for name, found in readings.items():
        order = _choose_order(found, whole_file, setting)
        if order is None:
            index = days[name].is_in([text for text in found if found[text].open]).arg_true()[0]
            raise FileRefused(
                Message(
                    "Line {line}: {column} {value} could be day first or month first, and the "
                    'file does not show which. Set input.date_order to "dmy" or "mdy".',
                    line=cells["line"][index],
                    column=name,
                    value=cells[name][index],
                )
            )
        plain = {text: getattr(dates, order) for text, dates in found.items()}
        meant = {
            text: None if day in _NO_DATES or _PLACEHOLDER.fullmatch(text) else day
            for text, day in plain.items()
        }
        unread = [text for text in found if not (plain[text] or _PLACEHOLDER.fullmatch(text))]
        swaps = _swaps(meant, name)
        matters = any(dates.dmy != dates.mdy for dates in found.values())
        column = _evidence(found)
        parsed[name] = Parsed(
            _mapped(days[name], meant | swaps),
            days[name].is_in(unread).fill_null(False),
            _ORDER_NAMES[order] if matters else None,
            assumed=bool(column.undecided) and not (column.leader or whole_file.leader),
            swapped=bool(swaps),
            alias=_mapped(days[name], plain) if meant | swaps != plain else None,
        )
    return parsed


def _mapped(texts: pl.Series, dates: dict[str, date | None]) -> pl.Series:
    old, new = pl.Series(list(dates), dtype=pl.String), pl.Series([*dates.values()], dtype=pl.Date)
    return texts.replace_strict(old, new, default=None, return_dtype=pl.Date).cast(pl.Date)


def _swaps(dates: dict[str, date | None], column: str) -> dict[str, date | None]:
    """The right dates of the date cells, if Excel converted the column in the wrong order."""
    cells = {text: day for text, day in dates.items() if day and _DATE_CELL.fullmatch(text)}
    texts = [day for text, day in dates.items() if day and re.match(r"\d\d?[./-]\d", text)]
    verdict = were_swapped(list(cells.values()), texts)
    if verdict is None:
        raise FileRefused(
            Message(
                "{column} has date cells up to the 12th and text after it, so Excel may have "
                "swapped day and month. Send the export as the system wrote it.",
                column=column,
            )
        )
    return {text: swap(day) for text, day in cells.items()} if verdict else {}


def _evidence(found: dict[str, _Readings]) -> Evidence:
    return Evidence(
        {
            "dmy": sum(bool(dates.dmy and not dates.mdy) for dates in found.values()),
            "mdy": sum(bool(dates.mdy and not dates.dmy) for dates in found.values()),
        },
        undecided=sum(dates.open for dates in found.values()),
    )


def _choose_order(found: dict[str, _Readings], file: Evidence, setting: str | None) -> str | None:
    if _is_year_first(list(found.values())):
        return "ymd"
    column = _evidence(found)
    if not column.undecided:
        return column.leader or setting or "dmy"
    dotted = all("." in text for text, dates in found.items() if dates.open)
    expected = setting or ("dmy" if dotted else None)
    return (column if column.leader or column.mixed else file).decide(expected)


def _is_year_first(found: list[_Readings]) -> bool:
    """24-12-30 and 24-12-31 are neighbouring days, and not a day in each of two years."""
    dated = [dates for dates in found if dates.dmy or dates.mdy or dates.ymd]
    year_first = [dates.ymd for dates in dated if dates.ymd]
    year_last = [day for dates in dated if (day := dates.dmy or dates.mdy)]
    if not year_last or len(year_first) < len(dated):
        return False
    return max(year_first) <= date.today() < max(year_last) - timedelta(366)


@lru_cache(maxsize=2**16)
def _read(text: str, epoch: date) -> _Readings:
    text = _WEEKDAY.sub("", fold(text[:80])).strip(" ,'")
    if numeric := re.fullmatch(r"(\d{1,4}) ?([./ -]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", text):
        first, _, second, third = numeric.groups()
        if len(first) == 4:
            return _plain(_date(first, second, third))
        year_first = _date(first, second, third) if len(third) == 2 else None
        return _Readings(_date(third, second, first), _date(third, first, second), year_first)
    if re.fullmatch(r"\d{8}(t?\d{6}z?)?", text):
        if compact := _date(text[:4], text[4:6], text[6:8]):
            return _plain(compact)
        return _Readings(
            _date(text[4:8], text[2:4], text[:2]), _date(text[4:8], text[:2], text[2:4])
        )
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _SERIAL_DAYS:
        return _plain(epoch + timedelta(int(text[:5])))
    return _plain(_with_month_name(text))


def _with_month_name(text: str) -> date | None:
    words = re.findall(r"[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    numbers = re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in _MONTHS or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _date(year, str(_MONTHS[words[0]]), day)


def _plain(day: date | None) -> _Readings:
    return _Readings(day, day)


def _date(year: str, month: str, day: str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < _CENTURY_PIVOT else 1900
    if not 1900 <= number < 2200 or len(day) > 2:
        return None
    try:
        return date(number, int(month), int(day))
    except ValueError:
        return None
