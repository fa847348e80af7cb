"""Sentences, numbers and dates in the reader's language."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache
from gettext import c2py
from pathlib import Path
from typing import Any, Literal

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list
from babel.messages import Catalog
from babel.messages.pofile import read_po
from babel.numbers import (
    NumberPattern,
    format_compact_decimal,
    format_percent,
    get_decimal_symbol,
    get_group_symbol,
    parse_pattern,
)

from transforms.warehouse.tables.rows import MessageRow

TRANSLATIONS = Path(__file__).parents[1] / "translations"
UNKNOWN = "–"


class Language:
    """A sentence's English template is its key; one with no translation stays English."""

    def __init__(self, code: str) -> None:
        self.code = code
        self._locale = Locale.parse("en_GB" if code == "en" else code)
        self._forms = _read_catalogue(code)[0]

    def _plural(self, count: int) -> int:
        return _read_catalogue(self.code)[1](count)

    def say(self, template: str, /, **values: object) -> str:
        return self.unfilled(template).format(**values)

    def unfilled(self, template: str) -> str:
        """The sentence in this language, with its braces still in it."""
        return self._forms.get(template, (template,))[0]

    def tell(self, one: str, many: str, count: int, /, **values: object) -> str:
        """A sentence in the form that its count takes. It shows that as {count}."""
        form = self._forms.get(one, (one, many))[self._plural(count)]
        return form.format(count=self.number(count), **values)

    def stored(self, row: MessageRow, text_column: Literal["message", "reason"] = "message") -> str:
        """A message that an earlier step left in the warehouse. `text_column` has it in English."""
        if (template := row["template"]) is None or template not in self._forms:
            return str(row.get(text_column) or "")
        return self._retold(template, json.loads(row["details"] or "{}"))

    def _retold(self, template: str, details: dict[str, Any]) -> str:
        forms = self._forms.get(template, (template,))
        form = forms[self._plural(details["count"])] if len(forms) > 1 else forms[0]
        return form.format(**{name: self._detail(detail) for name, detail in details.items()})

    def joined(self, names: Sequence[str]) -> str:
        """Such as "a, b and c"."""
        names = [self.in_a_row(names[:-1]), names[-1]] if len(names) > 2 else names
        return format_list(list(names), locale=self._locale)

    def some(self, names: Iterable[str], most: int = 3) -> str:
        """The names in a sentence, or the first few and how many more."""
        names = list(dict.fromkeys(names))
        if len(names) <= most + 1:
            return self.joined(names)
        first = self.in_a_row(names[:most])
        return self.say(
            "{names} and {count} more", names=first, count=self.number(len(names) - most)
        )

    def in_a_row(self, names: Sequence[str]) -> str:
        """Names with commas of their own are kept apart by semicolons."""
        return ("; " if any(", " in name for name in names) else ", ").join(names)

    def _detail(self, value: object) -> object:
        if isinstance(value, dict):
            return self._retold(**value)
        return _LocalNumber(value, self._locale) if isinstance(value, int | float) else value

    def number(self, value: float | None, decimals: int = 0) -> str:
        if value is None:
            return UNKNOWN
        # Adding zero turns a rounded -0.0 into 0.0.
        rounded = round(value, decimals) + 0.0
        return _number_pattern(decimals).apply(rounded, self._locale).rstrip(".,")

    def about(self, value: float | None, digits: int = 3) -> str:
        """An estimate, to no more significant digits than it deserves."""
        if not value:
            return self.number(value)
        decimals = digits - 1 - math.floor(math.log10(abs(value)))
        return self.number(round(value, decimals), max(decimals, 0))

    def in_words(self, value: float) -> str:
        """An estimate for a sentence, such as "10.6 million"."""
        rounded = float(f"{value:.3g}")
        if abs(rounded) < 1e6:
            return self.about(value)
        words = format_compact_decimal(
            abs(rounded), format_type="long", locale=self._locale, fraction_digits=2
        )
        return "-" * (value < 0) + words.replace(" ", "\u00a0")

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

    def months(self, first: date, last: date) -> str:
        """Such as "July – September 2025"."""
        if (first.year, first.month) == (last.year, last.month):
            return self.month(first)
        start = format_date(first, "LLLL" if first.year == last.year else "LLLL y", self._locale)
        return f"{start} – {self.month(last)}"

    def short_month(self, day: date) -> str:
        return format_date(day, "LLL y", locale=self._locale)


@cache
def _number_pattern(decimals: int) -> NumberPattern:
    return parse_pattern("#,##0." + "#" * decimals)


@cache
def _read_catalogue(code: str) -> tuple[dict[str, tuple[str, ...]], Callable[[int], int]]:
    """Each template's forms in the language, and which of them a count takes.

    Obsolete entries still serve, since past runs have stored their templates.
    """
    catalogue = Catalog("en")
    if code != "en":
        with (TRANSLATIONS / f"{code}.po").open("rb") as file:
            catalogue = read_po(file)
    forms = {
        template: _as_tuple(message.string)
        for message in (*catalogue.obsolete.values(), *catalogue)
        for template in _as_tuple(message.id)
        if template and not message.fuzzy and all(_as_tuple(message.string))
    }
    return forms, c2py(catalogue.plural_expr)


def _as_tuple(texts: Any) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts)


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
