"""Money, use and ranges, in the fleet's units and the reader's language."""

from collections.abc import Callable

from reports.page.language import UNKNOWN, Language
from transforms.warehouse.results import Row

# A range's lower end is shown as 0 if the upper is this many times larger.
_WIDEST_RANGE = 200


class Quantities(Language):
    def __init__(self, code: str, currency: str, usage_unit: str) -> None:
        super().__init__(code)
        self.currency = currency
        self.unit = {
            "km": self.say("km"),
            "mi": self.say("miles"),
            "hours": self.say("hours"),
            "litres": self.say("litres"),
            "days": self.say("days"),
        }[usage_unit]

    def money(self, value: float | None, digits: int = 3) -> str:
        return UNKNOWN if value is None else f"{self.about(value, digits)}\u00a0{self.currency}"

    def amount(self, value: float | None) -> str:
        """Money for a sentence or a headline, such as "10.6 million TL"."""
        return UNKNOWN if value is None else f"{self.in_words(value)}\u00a0{self.currency}"

    def in_currency(self, header: str) -> str:
        """The header of a column of money, such as "Spend (TL)"."""
        return f"{header} ({self.currency})"

    def times_price(self, ratio: float | None) -> str:
        """A failure's extra cost, in multiples of the part's price."""
        return self.say("{ratio} × price", ratio=self.about(ratio, 2))

    def usage(self, value: float | None, digits: int = 3) -> str:
        return UNKNOWN if value is None else f"{self.about(value, digits)}\u00a0{self.unit}"

    def interval(self, age: float | None) -> str:
        """A replacement age. It is an instruction, so it is not rounded as estimates are."""
        if age is None:
            return self.say("at failure")
        return f"{self.number(age, 2 if age < 100 else 0)}\u00a0{self.unit}"

    def between(self, low: float | None, high: float | None, shown: Callable[[float], str]) -> str:
        """A range, or one figure where both ends are shown alike."""
        if low is None or high is None:
            return UNKNOWN
        if 0 < low < high / _WIDEST_RANGE:
            low = 0
        if shown(low) == shown(high):
            return shown(low)
        return self.say("{low} to {high}", low=shown(low), high=shown(high))

    def span(self, row: Row, name: str, shown: Callable[[float], str]) -> str:
        """`between` by a column's name, as releases offered it. mypy cannot check that name."""
        return self.between(row[f"{name}_low"], row[f"{name}_high"], shown)
