"""Sentences, numbers and dates in the reader's language."""

import json
import math
from datetime import date
from pathlib import Path

from babel import Locale
from babel.dates import format_date
from babel.numbers import format_decimal, format_percent, get_decimal_symbol, get_group_symbol

from transforms.warehouse.results import Row

TRANSLATIONS = Path(__file__).parent / "translations"
UNKNOWN = "–"


class Language:
    """A sentence's English template is its key; one with no translation stays English."""

    def __init__(self, code: str) -> None:
        self.code = code
        self._locale = Locale.parse("en_GB" if code == "en" else code)
        self._catalogue: dict[str, str] = {}
        if code != "en":
            self._catalogue = json.loads((TRANSLATIONS / f"{code}.json").read_text("utf-8"))

    def say(self, template: str, /, **values: object) -> str:
        return self._catalogue.get(template, template).format(**values)

    def stored(self, row: Row, text_column: str = "message") -> str:
        """A message that an earlier step left in the warehouse."""
        if row["template"] not in self._catalogue:
            return row[text_column] or ""
        return self._retold(row["template"], json.loads(row["details"]))

    def _retold(self, template: str, details: dict[str, object]) -> str:
        return self.say(template, **{name: self._detail(one) for name, one in details.items()})

    def _detail(self, value: object) -> object:
        if isinstance(value, dict):
            return self._retold(**value)
        return _LocalNumber(value, self._locale) if isinstance(value, int | float) else value

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None:
            return UNKNOWN
        # Adding zero turns a rounded -0.0 into 0.0.
        rounded = round(value, decimals) + 0.0
        return format_decimal(rounded, "#,##0." + "#" * decimals, locale=self._locale).rstrip(".,")

    def about(self, value: float | None, digits: int = 3) -> str:
        """An estimate, to no more significant digits than it deserves."""
        if not value:
            return self.number(value)
        decimals = digits - 1 - math.floor(math.log10(abs(value)))
        return self.number(round(value, decimals), max(decimals, 0))

    def count(self, value: float | None) -> str:
        """An expected number of events: whole, unless that would hide it."""
        if value is None or abs(value) < 10:
            return self.number(value, 1)
        return self.about(round(value))

    def percent(self, share: float | None, decimals: int = 0) -> str:
        if share is None:
            return UNKNOWN
        return format_percent(
            round(share, 2 + decimals) + 0.0, locale=self._locale, decimal_quantization=False
        )

    def chance(self, probability: float | None) -> str:
        """Never claims certainty."""
        if probability is not None and probability > 0.99:
            return f">{self.percent(0.99)}"
        if probability is not None and probability < 0.01:
            return f"<{self.percent(0.01)}"
        return self.percent(probability)

    def day(self, day: date) -> str:
        return format_date(day, "d\u00a0MMM\u00a0y", locale=self._locale)

    def month(self, day: date) -> str:
        return format_date(day, "LLLL y", locale=self._locale)

    def short_month(self, day: date) -> str:
        return format_date(day, "LLL y", locale=self._locale)


class _LocalNumber:
    """Obeys a template's format specification, then swaps in the locale's separators."""

    def __init__(self, value: float, locale: Locale) -> None:
        self._value = value
        self._separators = str.maketrans(
            {",": get_group_symbol(locale), ".": get_decimal_symbol(locale)}
        )

    def __format__(self, specification: str) -> str:
        return format(self._value, specification).translate(self._separators)

    def __repr__(self) -> str:
        return format(self)
