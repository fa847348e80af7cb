"""Numbers with either decimal mark, with currencies and units, and price bands."""

import polars as pl

from transforms.base.messages import Message
from transforms.reading.evidence import Evidence, Parsed
from transforms.reading.formats.limits import FileRefused
from transforms.reading.formats.sheet import STORED_NUMBER
from transforms.reading.text import unescaped
from transforms.reading.units import CURRENCY_MARKS, DURATIONS, SUMS, TIME_MARKS

_UNITS = {
    **dict.fromkeys(SUMS, CURRENCY_MARKS),
    "odometer": "km|miles|mile|mil|mi",
    "engine_hours": "hours|hrs|h|saat",
    "fuel_litres": "litres|litre|lt|l",
    "vehicle_age": "years|yıl|yil",
    **dict.fromkeys(DURATIONS, TIME_MARKS),
}
_COUNT_UNITS = "adet|ad|pcs|ea"
_FULL_WIDTH = {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,-"}
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "decimal point", ",": "decimal comma"}
_BAND = r"^([0-9][0-9.,]*)[-–]([0-9][0-9.,]*)$"
# Amounts that run to thousands. A quantity of 1.500 may well be a litre and a half.
_LARGE = ("unit_price", "line_total", "odometer", "engine_hours", "fuel_litres")
# Counts of stock run to thousands too, but 1.500 may be litres of oil. So their dots are taken for
# thousands marks only in a Turkish file.
_COUNTS = ("on_hand", "on_order")


def parse_numbers(cells: pl.DataFrame, setting: str | None, *, turkish: bool) -> dict[str, Parsed]:
    """Every number column of `cells`, which also has `line`."""
    parsed, columns = {}, []
    for text in cells.drop("line"):
        text = unescaped(text)
        text = _from_clock(text) if text.name.endswith("_hours") else text
        whole = text.str.strip_prefix(STORED_NUMBER).cast(pl.Int64, strict=False)
        if whole.null_count() == text.null_count():
            parsed[text.name] = Parsed(whole.cast(pl.Float64), whole.is_null() & text.is_not_null())
        else:
            columns.append(_Column(text))
    shown = {mark for column in columns if (mark := column.own_mark())}
    file_mark = shown.pop() if len(shown) == 1 else None
    for column in columns:
        mark = column.choose_mark(setting, file_mark, turkish=turkish)
        if mark is None:
            index = column.first_open()
            raise FileRefused(
                Message(
                    "Line {line}: {column} {value} could have decimals or thousands, and the "
                    'file does not show which. Set input.decimal to "," or ".".',
                    line=cells["line"][index],
                    column=column.text.name,
                    value=column.text[index],
                )
            )
        parsed[column.text.name] = column.parse(mark)
    return parsed


def likeliest_numbers(text: pl.Series) -> pl.Series:
    """A column of unknown meaning as numbers, with null for the other cells.

    18.500 is thousands unless another cell shows the same mark as a decimal one.
    """
    column = _Column(unescaped(text).alias(""))
    return column.parse(column.own_mark() or column.thousands_mark() or ".").values


def _from_clock(text: pl.Series) -> pl.Series:
    """Hours that are written as 1270:30."""
    hours, minutes = (
        text.str.extract(r"^(\d+):([0-5]\d)(:\d\d)?$", at).cast(pl.Float64) for at in (1, 2)
    )
    return (STORED_NUMBER + (hours + minutes / 60).cast(pl.String)).fill_null(text).alias(text.name)


class _Column:
    """A column read under both decimal marks, so that the readings can be compared."""

    def __init__(self, text: pl.Series) -> None:
        self.text = text
        stored = text.str.starts_with(STORED_NUMBER)
        self._stored = (
            text.str.strip_prefix(STORED_NUMBER)
            .cast(pl.Float64, strict=False)
            .set(~stored.fill_null(False), None)
        )
        written = text.set(stored.fill_null(False), None)
        self._is_band: pl.Series | None = None
        if written.str.contains("[^0-9.,]").any():
            written = self._undecorate(written)
        self._written = written
        self._as = {mark: _read(written, mark) for mark in _MARK_NAMES}
        point, comma = self._as.values()
        self._open = (point != comma).fill_null(False)
        proofs = {
            ".": int((point.is_not_null() & comma.is_null()).sum()),
            ",": int((comma.is_not_null() & point.is_null()).sum()),
        }
        self._evidence = Evidence(proofs, int(self._open.sum()))

    def _undecorate(self, written: pl.Series) -> pl.Series:
        """Bare numbers. The upper ends of price bands follow the column's own values."""
        units = _UNITS.get(self.text.name, _COUNT_UNITS)
        bare = (
            written.str.replace_many(_FULL_WIDTH)
            .str.replace_all(rf"(?i)^(-?)\s*(?:{units})|(?:{units})\.?(\s*[-–+]|$)", "${1}${2}")
            .str.replace_all("_", "?", literal=True)  # "_" marks a thousands space below
            .str.replace_all(r"\s*([-–])\s*", "${1}")
            .str.replace_all(r"[\s'’]([0-9]{3})", "_${1}")
            .str.replace_all(r"(^|[^0-9])[\s_]+|\s+($|[^0-9])", "${1}${2}")
            .str.replace_all("_", "", literal=True)
            .str.replace("−", "-", literal=True)
            .str.replace(r"^\((.*)\)$|^([0-9.,]+)-$", "-${1}${2}")
        )
        if self.text.name != "unit_price":
            return bare
        bare = bare.str.replace(rf"(?i)([-–])(?:{units})", "${1}").str.strip_suffix("+")
        upper = bare.str.extract(_BAND, 2)
        if upper.count():
            self._is_band = upper.is_not_null()
            return pl.concat([bare.str.replace(_BAND, "${1}"), upper])
        return bare

    def first_open(self) -> int:
        return int(self._open.arg_true()[0]) % len(self.text)

    def thousands_mark(self) -> str | None:
        """The decimal mark under which every open value has thousands."""
        dotted = self._written.filter(self._open).str.contains(".", literal=True)
        if dotted.is_empty() or dotted.any() != dotted.all():
            return None
        return "," if dotted.all() else "."

    def own_mark(self) -> str | None:
        """The mark that this column shows by itself."""
        evidence = self._evidence
        if self.text.name == "odometer" and evidence.undecided > sum(evidence.proofs.values()):
            return self.thousands_mark()  # 123.456 is no reading to the metre
        return evidence.decide(None)

    def choose_mark(
        self, setting: str | None, file_mark: str | None, *, turkish: bool
    ) -> str | None:
        if not self._evidence.undecided:
            return self._evidence.leader or "."
        if any(self._evidence.proofs.values()):
            if self.text.name == "odometer" and not setting:
                return self.own_mark()
            return self._evidence.decide(setting)
        if self.text.name == "odometer":
            return self.thousands_mark() or setting
        return setting or self._money_mark() or file_mark or self._likely_mark(turkish=turkish)

    def _money_mark(self) -> str | None:
        """Sums with a currency, and bands, are not written to three decimals."""
        is_money = (
            self._is_band is not None or self.text.str.contains(f"(?i){CURRENCY_MARKS}").any()
        )
        return self.thousands_mark() if is_money else None

    def _likely_mark(self, *, turkish: bool) -> str | None:
        if self.text.name not in _LARGE and not (turkish and self.text.name in _COUNTS):
            return None
        thousands = self.thousands_mark()
        # In a column that also has 850, 1.450 is probably 1450. But a column that has 2450 writes
        # no thousands mark, so there it stays in doubt.
        whole = self._as["."].filter(~self._open).drop_nulls()
        if (whole >= 1000).any():
            return None
        is_large = self.text.name in _LARGE and (whole >= 100).any()
        return thousands if is_large or (turkish and thousands == ",") else None

    def parse(self, mark: str) -> Parsed:
        values, other = self._as[mark], self._as[_OTHER_MARK[mark]]
        if self._evidence.undecided:
            # Among 1.450 and 2.300, 1.45 is more likely cut short than meant.
            both_marks = self._written.str.contains(r"\..*,|,.*\.").fill_null(False)
            other = other.set(~both_marks, None)
        values = values.fill_null(other)
        if self._is_band is not None:
            lower, upper = values[: len(self.text)], values[len(self.text) :]
            middle = ((lower + upper) / 2).set((lower > upper).fill_null(False), None)
            values = middle.zip_with(self._is_band, lower)
        values = values.fill_null(self._stored)
        values = values.set(~values.is_finite().fill_null(True), None)
        matters = self._evidence.undecided or self._evidence.leader
        unreadable = self.text.is_not_null() & values.is_null()
        return Parsed(values, unreadable, _MARK_NAMES[mark] if matters else None)


def _read(written: pl.Series, mark: str) -> pl.Series:
    """The values under one decimal mark; null where a value does not fit it."""
    group = _OTHER_MARK[mark]
    whole = f"[0-9]+|[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+"
    number = f"({whole})([{mark}][0-9]*)?|[{mark}][0-9]+"
    # Before an exponent, a mark is never one of thousands.
    scientific = f"([0-9]+([{mark}][0-9]*)?|[{mark}][0-9]+)[eE][-+]?[0-9]+"
    pattern = f"^[-+]?({number}|{scientific})$"
    plain = written.str.replace_all(group, "", literal=True).str.replace(",", ".", literal=True)
    fits = written.str.contains(pattern).fill_null(False)
    return plain.cast(pl.Float64, strict=False).set(~fits, None)
