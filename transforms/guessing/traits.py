"""Ways in which a column's values can behave, each as a test against the columns known so far.

A test returns None where the table cannot show it, for want of rows or of another column.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import cast

import polars as pl

from transforms.cleaning.job_text.actions import tells_of_a_job
from transforms.cleaning.job_text.dictionary import built_in_dictionary, words_of
from transforms.guessing.sample import NEARLY_ALL, Column, shown
from transforms.reading.vocabulary import Meaning

# With fewer cases to try a rule on, they could all follow it, or break it, by chance.
_FEWEST_CASES = 10
# Looking a text up is slow, so a column is judged by this many of its commonest values.
_MOST_TEXTS = 300
# Three years of 40% inflation alone put prices a quarter from their median, on average.
_STEADY_SPREAD = 0.35
_LONGEST_STAY_DAYS = 90
_VIN_OR_PLATE = r"^([A-HJ-NPR-Z0-9]{17}|[0-8][0-9] ?[A-Z]{1,3} ?[0-9]{2,4})$"


@dataclass(frozen=True)
class Finding:
    holds: bool
    evidence: str = ""
    """What was seen, in words that are true whether or not the test holds."""


@dataclass(frozen=True)
class Context:
    """What a column is judged against."""

    columns: Sequence[Column]
    """All of its table's."""
    known: Mapping[str, Column]
    """Those that are taken for other input columns."""
    elsewhere: Sequence[Mapping[str, Column]] = ()
    """The same for each of the other tables."""

    def filled_down(self, name: str) -> pl.Series | None:
        """Some exports write an order's values on its first line only."""
        return self.known[name].text.forward_fill() if name in self.known else None

    def numbers(self, name: str) -> pl.Series | None:
        return self.known[name].numbers if name in self.known else None

    @property
    def days(self) -> pl.Series | None:
        return self.known["date_in"].dates if "date_in" in self.known else None

    @cached_property
    def vehicle(self) -> pl.Series | None:
        return self.filled_down("vehicle_id")

    @cached_property
    def visit(self) -> pl.Series | None:
        if self.vehicle is None or self.days is None:
            return None
        return self.vehicle + " " + self.days.forward_fill().cast(pl.String)

    @cached_property
    def numbered_order(self) -> pl.Series | None:
        number = self.filled_down("work_order")
        return number if number is None or self.vehicle is None else number + " " + self.vehicle

    @cached_property
    def order(self) -> pl.Series | None:
        return self.visit if self.numbered_order is None else self.numbered_order

    @cached_property
    def part(self) -> pl.Series | None:
        column = self.known.get("part_code") or self.known.get("part_name")
        return column.text if column else None


Trait = Callable[[Column, Context], Finding | None]


def _share(flags: pl.Series) -> float:
    return cast(float, flags.mean() or 0)


def _mostly(flags: pl.Series, least: float, evidence: str) -> Finding | None:
    """Whether that share of the cases is true. `evidence` has a place for the share."""
    if flags.count() < _FEWEST_CASES:
        return None
    return Finding(_share(flags) >= least, evidence.format(f"{_share(flags):.0%}"))


def opposite(trait: Trait) -> Trait:
    def test(column: Column, context: Context) -> Finding | None:
        found = trait(column, context)
        return found and Finding(not found.holds, found.evidence)

    return test


def either(*traits: Trait) -> Trait:
    def test(column: Column, context: Context) -> Finding | None:
        failed = []
        for trait in traits:
            if (found := trait(column, context)) and found.holds:
                return found
            failed.append(found)
        evidence = "; ".join(found.evidence for found in failed if found and found.evidence)
        return None if None in failed else Finding(False, evidence)

    return test


def both(*traits: Trait) -> Trait:
    def test(column: Column, context: Context) -> Finding | None:
        evidence = []
        for trait in traits:
            if not ((found := trait(column, context)) and found.holds):
                return found
            evidence.append(found.evidence)
        return Finding(True, "; ".join(filter(None, evidence)))

    return test


def unless_disproved(trait: Trait) -> Trait:
    return lambda column, context: trait(column, context) or Finding(True)


def beside(*names: str) -> Trait:
    """The table has one of these input columns."""
    return lambda _, context: Finding(any(name in context.known for name in names))


def headed(pattern: str) -> Trait:
    return lambda column, _: Finding(bool(re.search(rf"\b({pattern})\b", column.words)))


def is_date(column: Column, _: Context) -> Finding:
    return Finding(column.dates is not None, "its values are dates")


def is_number(column: Column, _: Context) -> Finding:
    return Finding(column.numbers is not None)


def is_label(column: Column, _: Context) -> Finding:
    """Its values are names or codes, and neither dates nor measurements."""
    numbers = column.numbers
    is_measured = numbers is not None and _share(numbers != numbers.round()) > 1 - NEARLY_ALL
    return Finding(column.dates is None and not is_measured)


def is_code(column: Column, _: Context) -> Finding:
    return Finding(_share(column.text.str.contains(r"^\S*[0-9]\S*$")) >= NEARLY_ALL)


def is_vin_or_plate(column: Column, _: Context) -> Finding | None:
    if _share(column.text.str.contains(_VIN_OR_PLATE)) < NEARLY_ALL or len(column.names) < 3:
        return None
    return Finding(True, "its values are chassis numbers or plates")


def is_filled(column: Column, context: Context) -> Finding:
    cells = column.text if context.days is None else column.text.filter(context.days.is_not_null())
    if (share := _share(cells.is_not_null())) < NEARLY_ALL:
        return Finding(False, f"only {share:.0%} of the rows have it")
    return Finding(True, repeats(column, context).evidence)


def repeats(column: Column, _: Context) -> Finding:
    count, distinct = column.text.count(), len(column.commonest)
    return Finding(2 * distinct <= count, f"it has {count:,} values, {distinct:,} of them distinct")


def is_unique(column: Column, context: Context) -> Finding:
    count = column.text.count()
    return Finding(len(column.commonest) >= NEARLY_ALL * count, repeats(column, context).evidence)


def varies(column: Column, _: Context) -> Finding:
    return Finding(len(column.commonest) > 1)


def is_short(column: Column, _: Context) -> Finding:
    """A part's name has up to four words, and a sentence about a job has more."""
    words = cast(float, column.text.str.count_matches(r"\S+").mean())
    return Finding(words < 4, "" if words < 4 else f"it has {words:.0f} words a cell")


def usually_between(low: float, high: float) -> Trait:
    def test(column: Column, _: Context) -> Finding | None:
        if column.numbers is None:
            return None
        usual = cast(float, column.numbers.filter(column.numbers != 0).abs().median() or 0)
        return Finding(low <= usual <= high, f"its usual value is {usual:,.6g}")

    return test


def is_kept_up(column: Column, _: Context) -> Finding | None:
    """A number that is zero on nine rows in ten is a field that nobody fills in."""
    if column.numbers is None:
        return None
    return _mostly(column.numbers != 0, 1 - NEARLY_ALL, "it is other than zero on {} of the rows")


def _single(values: pl.Series, groups: pl.Series | None, among: pl.Series | None) -> pl.Series:
    """For each group with values on several rows, or for several of `among`: are they all one?"""
    if groups is None:
        return pl.Series(dtype=pl.Boolean)
    rows = pl.DataFrame({"value": values, "group": groups}).with_columns(
        among=pl.row_index() if among is None else among
    )
    each = rows.drop_nulls().group_by("group").agg(pl.all().n_unique())
    return each.filter(pl.col("among") > 1)["value"] == 1


def _sameness(single: pl.Series, where: str) -> Finding | None:
    same, other = _mostly(single, 0.8, f"it is the same {where}"), 1 - _share(single)
    return same and (
        same if same.holds else Finding(False, f"it differs {where.format(f'{other:.0%}')}")
    )


def one_for_each_vehicle(column: Column, context: Context) -> Finding | None:
    single = _single(column.text, context.vehicle, context.order)
    return _sameness(single, "from visit to visit for {} of the vehicles")


def one_for_each_order(column: Column, context: Context) -> Finding | None:
    values = column.text
    if context.order is not None and not values.filter(~context.order.is_first_distinct()).count():
        values = values.forward_fill()  # it is written on each order's first line only
    single = _single(values, context.order, None)
    return _sameness(single, "from line to line in {} of the orders that have several")


def one_for_each_number(column: Column, context: Context) -> Finding | None:
    """As `one_for_each_order`, but a vehicle's rows of one day may be several jobs."""
    number = context.filled_down("work_order")
    return None if number is None else one_for_each_order(column, context)


def names_one_visit(column: Column, context: Context) -> Finding | None:
    """An order's lines may be booked on several days, but are of one vehicle."""
    if context.visit is None or context.vehicle is None:
        return None
    rows = pl.DataFrame({"number": column.text, "vehicle": context.vehicle, "visit": context.visit})
    rows = rows.drop_nulls()
    single = rows.group_by("number").agg(pl.col("vehicle").n_unique())["vehicle"] == 1
    if 3 * len(single) < rows["visit"].n_unique() and len(rows) >= _FEWEST_CASES:
        return Finding(
            False, f"it has {len(single):,} values for {rows['visit'].n_unique():,} visits"
        )
    return _mostly(single, 0.7, "{} of its values belong to one vehicle")


def recurs_across_vehicles(column: Column, context: Context) -> Finding | None:
    if context.vehicle is None or context.vehicle.n_unique() < 3:
        return None
    shared = ~_single(context.vehicle, column.text, context.order)
    if shared.len() < 2:
        return None
    return Finding(
        _share(shared) >= 0.3,
        f"{_share(shared):.0%} of its recurring values are on several vehicles",
    )


def has_lines(_: Column, context: Context) -> Finding:
    """The table's orders often have several rows."""
    return Finding(context.order is not None and _share(context.order.is_duplicated()) > 0.4)


def goes_with(name: str) -> Trait:
    """It is another name for that input column's values."""

    def test(column: Column, context: Context) -> Finding | None:
        if not (other := context.known.get(name)):
            return None
        pairs = [_single(a.text, b.text, None) for a, b in ((column, other), (other, column))]
        if min(map(len, pairs)) < 2 or min(map(_share, pairs)) < 0.8:
            return None
        return Finding(True, f"it has one value for each of {shown(other.header)}")

    return test


def overlap(column: Column, other: Column) -> float:
    """The share of the values of the one with fewer that both have."""
    fewer = min(len(column.names), len(other.names))
    return len(column.names & other.names) / fewer if fewer > 1 else 0


def _best_overlap(column: Column, context: Context, name: str) -> float:
    others = (known[name] for known in context.elsewhere if name in known)
    return max((overlap(column, other) for other in others), default=0)


def _is_counting(column: Column) -> bool:
    """Any two columns that count from 1 have values in common."""
    return column.numbers is not None and cast(float, column.numbers.min()) <= 1


def as_elsewhere(name: str) -> Trait:
    """Its values are those of that input column in another table."""

    def test(column: Column, context: Context) -> Finding | None:
        headers = {known[name].words for known in context.elsewhere if name in known}
        if _is_counting(column) and column.words not in {"id", *headers}:
            return None
        if (share := _best_overlap(column, context, name)) < 0.5:
            return None
        return Finding(True, f"{share:.0%} of its values are a {name} in another table")

    return test


def joins_best(name: str) -> Trait:
    """It fails if the other tables know nothing of its values, but those of a neighbour."""

    def test(column: Column, context: Context) -> Finding | None:
        if not context.elsewhere or _best_overlap(column, context, name) > 1 - NEARLY_ALL:
            return None
        for other in context.columns:
            if other.dates is None and as_elsewhere(name)(other, context):
                return Finding(False, f"the other tables have the values of {shown(other.header)}")
        return None

    return test


def _paces(values: pl.Series, vehicle: pl.Series, days: pl.Series) -> pl.DataFrame:
    read = pl.DataFrame({"vehicle": vehicle, "day": days, "value": values}).drop_nulls()
    read = read.filter(pl.col("value") > 0).unique(["vehicle", "day"]).sort("day", "vehicle")
    pace = pl.col("value").diff() / pl.col("day").cast(pl.Int32).diff()
    return read.with_columns(pace=pace.over("vehicle"))


def rises_daily(low: float, high: float) -> Trait:
    """It is a meter of each vehicle, which gains that much a day."""

    def test(column: Column, context: Context) -> Finding | None:
        if column.numbers is None or context.vehicle is None or context.days is None:
            return None
        paces = _paces(column.numbers, context.vehicle, context.days)["pace"].drop_nulls()
        if len(paces) < _FEWEST_CASES:
            return None
        rises, usual = _share(paces >= 0), cast(float, paces.median())
        if not usual:
            return Finding(False, "it stays the same from visit to visit")
        return Finding(
            rises >= 0.8 and low <= usual <= high,
            f"it rises from visit to visit in {rises:.0%} of cases, by {usual:,.0f} a day",
        )

    return test


def is_each_vehicles_own(column: Column, context: Context) -> Finding | None:
    """A running number rises for the whole fleet, and a meter only for each vehicle."""
    if column.numbers is None or context.vehicle is None or context.days is None:
        return None
    read = _paces(column.numbers, context.vehicle, context.days)
    return Finding(
        _share(read.filter(pl.col("day").is_first_distinct())["value"].diff() > 0) < 0.75
    )


def carries_a_meter(column: Column, context: Context) -> Finding | None:
    """Taken for the vehicle, it makes another column an odometer."""
    if not repeats(column, context).holds:
        return None
    supposed = Context(context.columns, {**context.known, "vehicle_id": column})
    is_odometer = both(rises_daily(25, 2500), is_each_vehicles_own)
    for other in context.columns:
        if other is not column and (found := is_odometer(other, supposed)) and found.holds:
            return Finding(
                True, f"{shown(other.header)} rises like an odometer for each of its values"
            )
    return None


def _other_dates(column: Column, context: Context) -> list[Column]:
    return [other for other in context.columns if other is not column and other.dates is not None]


def _days_between(first: pl.Series, second: pl.Series) -> pl.Series:
    return (second - first).dt.total_days().drop_nulls()


def is_the_only_date(column: Column, context: Context) -> Finding:
    rivals = [
        other for other in _other_dates(column, context) if other not in context.known.values()
    ]
    return Finding(not rivals, "" if rivals else "no other date could be it")


def has_any_day(column: Column, _: Context) -> Finding | None:
    """A column of months has each month's first day, or its last."""
    if column.dates is None:
        return None
    days = column.dates.drop_nulls()
    is_month = (days.dt.day() == 1).all() or (days == days.dt.month_end()).all()
    return Finding(not is_month, "its dates are whole months" if is_month else "")


def comes_first(column: Column, context: Context) -> Finding | None:
    """No other date of the same visit is before it."""
    for other in _other_dates(column, context):
        days = _days_between(cast(pl.Series, other.dates), cast(pl.Series, column.dates))
        is_before = _share(days.is_between(0, _LONGEST_STAY_DAYS)) >= NEARLY_ALL and days.sum() > 0
        if is_before and (found := has_any_day(other, context)) and found.holds:
            return Finding(False, f"{shown(other.header)} comes before it")
    return None


def follows_date_in(column: Column, context: Context) -> Finding | None:
    if column.dates is None or context.days is None:
        return None
    soon = _days_between(context.days, column.dates).is_between(0, _LONGEST_STAY_DAYS)
    return _mostly(
        soon, 0.7, f"{{}} of its dates are within {_LONGEST_STAY_DAYS} days after the date in"
    )


def against_orders(side: str) -> Trait:
    """Its dates are `before` or `after` their vehicles' orders, in this table or in the others."""

    def test(column: Column, context: Context) -> Finding | None:
        tables = [Context((), known) for known in (context.known, *context.elsewhere)]
        if not (orders := [one for one in tables if one.visit is not None]):
            return None
        if column.dates is None or context.vehicle is None:
            return None
        own = pl.DataFrame({"vehicle": context.vehicle, "own": column.dates}).drop_nulls()
        visits = pl.concat(
            pl.DataFrame({"vehicle": one.vehicle, "day": one.days}) for one in orders
        )
        pairs = visits.join(own.unique("vehicle", keep="first"), "vehicle")
        flags = pairs["own"] <= pairs["day"] if side == "before" else pairs["own"] >= pairs["day"]
        return _mostly(flags, NEARLY_ALL, f"it is {side} {{}} of its vehicle's orders")

    return test


def _share_of_texts(column: Column, test: Callable[[str], object]) -> float:
    texts = column.commonest[:_MOST_TEXTS]
    return sum(count for text, count in texts if test(text)) / sum(count for _, count in texts)


def has_words(meaning: Meaning, least: float = NEARLY_ALL, *, among: Sequence[str] = ()) -> Trait:
    """That share of its cells are known words, and each of the meanings `among` occurs."""

    def test(column: Column, _: Context) -> Finding:
        share = _share_of_texts(column, meaning)
        meanings = {meaning(text) for text, _ in column.commonest[:_MOST_TEXTS]}
        return Finding(
            share >= least and meanings >= set(among), f"{share:.0%} of its words are known"
        )

    return test


def has_few_values(column: Column, _: Context) -> Finding:
    """Nearly all its cells are among twenty words."""
    return Finding(sum(count for _, count in column.commonest[:20]) >= 0.99 * column.text.count())


@lru_cache(maxsize=2**14)
def _is_term(text: str) -> bool:
    return built_in_dictionary().look_up(text) is not None


def names_components(column: Column, _: Context) -> Finding | None:
    if column.numbers is not None or len(column.commonest) < 3:
        return None
    share = _share_of_texts(column, _is_term)
    return Finding(share >= 0.5, f"{share:.0%} of its cells name something on a vehicle")


def tells_of_jobs(column: Column, _: Context) -> Finding:
    share = _share_of_texts(column, lambda text: tells_of_a_job(words_of(text)))
    return Finding(
        share >= 0.4, f"{share:.0%} of its cells tell of work or a fault" * (share >= 0.4)
    )


def _spread(values: pl.Series | None, context: Context) -> float | None:
    """How far the logarithm of a part's sums is from their median, on average."""
    if values is None or context.part is None:
        return None
    rows = pl.DataFrame({"part": context.part, "value": values}).drop_nulls()
    rows = rows.filter(pl.col("value") > 0).filter(pl.len().over("part") > 2)
    off = (pl.col("value").log() - pl.col("value").log().median().over("part")).abs()
    return float(rows.select(off.mean()).item()) if len(rows) >= _FEWEST_CASES else None


def _over_quantity(column: Column, context: Context) -> pl.Series | None:
    quantity = context.numbers("quantity")
    if column.numbers is None or quantity is None:
        return None
    return column.numbers / quantity.abs().replace(0, None)


def is_steady_for_a_part(column: Column, context: Context) -> Finding | None:
    """It is, or it is once divided by the quantity."""
    spreads = (_spread(sums, context) for sums in (column.numbers, _over_quantity(column, context)))
    if (least := min((one for one in spreads if one is not None), default=None)) is None:
        return None
    is_steady = least <= _STEADY_SPREAD
    return Finding(is_steady, f"it {'is steady' if is_steady else 'varies widely'} for each part")


def grows_with_quantity(column: Column, context: Context) -> Finding | None:
    each, whole = (
        _spread(_over_quantity(column, context), context),
        _spread(column.numbers, context),
    )
    if each is None or whole is None or each == whole:
        return None
    return Finding(
        each < whole, f"it {'grows' if each < whole else 'does not grow'} with the quantity"
    )


def exceeds_its_shares(column: Column, context: Context) -> Finding | None:
    """An order costs more than one of its parts, or than its labour."""
    shares = [context.numbers(name) for name in ("unit_price", "line_total", "labour_total")]
    if column.numbers is None or not (given := [one for one in shares if one is not None]):
        return None
    largest = pl.DataFrame(dict(zip("abc", given, strict=False))).max_horizontal()
    quantity = context.numbers("quantity")
    count = 1 if quantity is None or "unit_price" not in context.known else quantity
    more = (column.numbers > 1.01 * largest * count).filter(largest > 0)
    return _mostly(more, 0.5, "it is more than the row's other sums on {} of the rows")
