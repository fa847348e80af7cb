"""Which unknown header is which column, by its name and by how its values behave.

A guess is sure only where both agree, or where the values could be nothing else.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import cast

import polars as pl

from transforms.reading.columns import READ
from transforms.reading.headers import header_key
from transforms.reading.job_types import job_type
from transforms.reading.sample import Column, Sample

Known = Mapping[str, Column]
# The share of rows that must follow a rule. Real exports have a few that break any.
_NEARLY_ALL = 0.9
# With fewer rows to try a rule on, they could all follow it by chance.
_FEWEST_CASES = 20
_MOST_JOB_TYPES = 20
_VIN_OR_PLATE = r"^([A-HJ-NPR-Z0-9]{17}|[0-8][0-9] ?[A-Z]{1,3} ?[0-9]{2,4})$"


@dataclass(frozen=True)
class Guess:
    column: str
    header: str
    evidence: str
    is_sure: bool


@dataclass(frozen=True)
class _Verdict:
    """What a column's values say for a guess. A test returns None if they rule it out."""

    evidence: str
    bears_out: bool = True
    """Whether they make it sure, if the header suggests it too."""
    suffices: bool = False
    """Whether they do whatever the header."""


def guess_columns(sample: Sample) -> list[Guess]:
    """Each test may build on the columns that are known or sure by then."""
    known, guesses = dict(sample.known), []
    for name, test in _TESTS.items():
        if name in known or name not in READ[sample.source] or _is_needless(name, known):
            continue
        found = []
        for column in sample.columns:
            if column.text.count() and all(column is not other for other in known.values()):
                is_hinted = sample.headers.likeness(column.header, name) > 0
                if (verdict := test(column, known)) and (is_hinted or verdict.suffices):
                    evidence = "the header suggests it, and " * is_hinted + verdict.evidence
                    found.append((column, evidence, verdict.suffices or verdict.bears_out))
        sure = [column for column, _, is_sure in found if is_sure]
        if len(sure) == 1:
            known[name] = sure[0]
            found = [guess for guess in found if guess[0] is sure[0]]
        guesses += [Guess(name, guess.header, why, len(sure) == 1) for guess, why, _ in found]
    taken = {guess.header for guess in guesses if guess.is_sure}
    return [guess for guess in guesses if guess.is_sure or guess.header not in taken]


def _is_needless(name: str, known: Known) -> bool:
    return name in ("unit_price", "line_total") and bool(
        known.keys() & {"unit_price", "line_total"}
    )


def _share(flags: pl.Series) -> float:
    return cast(float, flags.mean() or 0)


def _vehicle(column: Column, known: Known) -> _Verdict | None:
    names = column.text.drop_nulls()
    if column.is_date or (column.is_number and _share(names.str.contains("[.,][0-9]{1,2}$")) > 0.5):
        return None
    if _share(names.str.contains(_VIN_OR_PLATE)) >= _NEARLY_ALL and names.n_unique() > 2:
        return _Verdict("its values are chassis numbers or plates", suffices=True)
    key = header_key(column.header)
    is_attribute = any(word in key for word in ("type", "model", "class", "make", "age", "desc"))
    evidence = _variety(names)
    return (
        None if is_attribute else _Verdict(evidence, len(names) >= _NEARLY_ALL * len(column.text))
    )


def _date(column: Column, known: Known) -> _Verdict | None:
    return _Verdict("its values are dates") if column.is_date else None


def _date_in(column: Column, known: Known) -> _Verdict | None:
    if any(word in header_key(column.header) for word in ("clos", "finish", "complet", "enddate")):
        return None
    return _date(column, known)


def _date_out(column: Column, known: Known) -> _Verdict | None:
    if not column.is_date or "date_in" not in known or not known["date_in"].is_date:
        return None
    days = (cast(pl.Series, column.values) - known["date_in"].values).dt.total_days().drop_nulls()
    if (share := _share(days.is_between(0, 90))) < _NEARLY_ALL:
        return None
    return _Verdict(f"{share:.0%} of its dates are within 90 days after the date in")


def _order(column: Column, known: Known) -> _Verdict | None:
    if column.is_date or not {"vehicle_id", "date_in"} <= known.keys():
        return None
    visits = pl.DataFrame([known[name].text.alias(name) for name in ("vehicle_id", "date_in")])
    each = visits.group_by(column.text).agg(pl.struct(pl.all()).n_unique().alias("visits"))
    if (share := _share(each["visits"] == 1)) < _NEARLY_ALL or len(each) < visits.n_unique() / 2:
        return None
    return _Verdict(f"{share:.0%} of its values belong to one vehicle and day")


def _meter(daily: tuple[float, float], *, may_suffice: bool) -> Callable[..., _Verdict | None]:
    def test(column: Column, known: Known) -> _Verdict | None:
        if not column.is_number or "vehicle_id" not in known or "date_in" not in known:
            return None
        given = {"vehicle": known["vehicle_id"].text, "day": known["date_in"].values}
        read = pl.DataFrame(given | {"value": column.values}).drop_nulls()
        read = read.filter(pl.col("value") > 0).unique(["vehicle", "day"]).sort("day", "vehicle")
        pace = pl.col("value").diff() / pl.col("day").cast(pl.Int32).diff()
        paces = read.select(pace.over("vehicle")).to_series().drop_nulls()
        if len(paces) < _FEWEST_CASES:
            return _Verdict("its values are numbers", bears_out=False)
        rises, usual = _share(paces >= 0), cast(float, paces.median())
        if rises < _NEARLY_ALL or not daily[0] <= usual <= daily[1]:
            return None
        # A running number rises for the whole fleet, and a meter only for each vehicle.
        is_own = _share(read.filter(pl.col("day").is_first_distinct())["value"].diff() > 0) < 0.75
        evidence = f"it rises from visit to visit in {rises:.0%} of cases, by {usual:,.0f} a day"
        return _Verdict(evidence, suffices=may_suffice and is_own and usual > 24)

    return test


def _job_type(column: Column, known: Known) -> _Verdict | None:
    words = column.text.drop_nulls()
    if column.values is not None or words.n_unique() > _MOST_JOB_TYPES:
        return None
    meanings = {word: job_type(word, {}) for word in words.unique()}
    share = _share(words.is_in([word for word, meaning in meanings.items() if meaning]))
    has_both = {"failure", "preventive"} <= set(meanings.values())
    evidence = f"{share:.0%} of its cells are known words for a job type"
    return _Verdict(evidence, share >= _NEARLY_ALL, has_both and share >= _NEARLY_ALL)


def _part(column: Column, known: Known, *, as_code: bool) -> _Verdict | None:
    names = column.text.drop_nulls()
    is_code = _share(names.str.contains(r"^\S*[0-9]\S*$")) >= _NEARLY_ALL
    is_money = any(word in header_key(column.header) for word in ("cost", "price", "total", "qty"))
    if column.is_date or is_money or is_code != as_code:
        return None
    # Sentences about a job are nearly all different, and are no parts.
    repeats = names.n_unique() <= len(names) / 2
    is_short = cast(float, names.str.count_matches(r"\s+").mean()) < 3
    return _Verdict(_variety(names), repeats and is_short)


def _variety(cells: pl.Series) -> str:
    return f"it has {cells.count():,} values, {cells.drop_nulls().n_unique():,} of them distinct"


def _quantity(column: Column, known: Known) -> _Verdict | None:
    if not column.is_number:
        return None
    numbers = cast(pl.Series, column.values).drop_nulls().abs()
    share = _share((numbers == numbers.round()) & (numbers <= 20))
    return _Verdict(f"{share:.0%} of its values are small whole numbers", share > 0.5)


def _price(column: Column, known: Known, *, of_line: bool) -> _Verdict | None:
    part = known.get("part_code") or known.get("part_name")
    quantity = known["quantity"].values if "quantity" in known else None
    if not column.is_number or (of_line and quantity is None):
        return None
    doubt = _Verdict("its values are numbers, but they may be a whole order's cost", False)
    if not part:
        return None if of_line else doubt
    counts = 1 if quantity is None else quantity.replace(0, None)
    prices = pl.DataFrame({"part": part.text, "value": column.values, "count": counts})
    prices = prices.filter(pl.col("value") > 0, pl.len().over("part") > 2, pl.col("part") != "")

    def spread(price: pl.Expr) -> float:
        off = (price.log() - price.log().median().over("part")).abs()
        return float(prices.select(off.mean()).item() or 0)

    each, whole = spread(pl.col("value") / pl.col("count").abs()), spread(pl.col("value"))
    is_total = quantity is not None and each < whole
    if is_total != of_line:
        return None
    # Three years of 40% inflation alone put prices a quarter from their median, on average.
    if len(prices) < _FEWEST_CASES or (each if of_line else whole) > 0.35:
        return doubt
    return _Verdict(f"each part has a steady {'total over its quantity' if of_line else 'value'}")


def _description(column: Column, known: Known) -> _Verdict | None:
    texts = column.text.drop_nulls()
    words = cast(float, texts.str.count_matches(r"\S+").mean())
    if column.values is not None or words < 3 or texts.n_unique() < len(texts) / 10:
        return None
    return _Verdict(f"it has {words:.0f} words a cell, and {_variety(texts)}")


def _order_total(column: Column, known: Known) -> _Verdict | None:
    """Where each row is a job of its own with no quantity, its cost is the job's."""
    if not column.is_number or known.keys() & {"unit_price", "line_total"}:
        return None
    is_a_job = "description" in known and not known.keys() & {"quantity", "part_code"}
    return _Verdict("each row is a job" if is_a_job else "its values are numbers", is_a_job)


def _label(column: Column, known: Known) -> _Verdict | None:
    count, rows = column.text.n_unique(), len(column.text)
    if column.is_date or count > max(rows / 2, 1):
        return None
    return _Verdict(_variety(column.text))


_TESTS: dict[str, Callable[[Column, Known], _Verdict | None]] = {
    "vehicle_id": _vehicle,
    "in_service_date": _date,
    "retired_date": _date,
    "date_in": _date_in,
    "date_out": _date_out,
    "job_type": _job_type,
    "odometer": _meter((10, 2500), may_suffice=True),
    "engine_hours": _meter((0.1, 24), may_suffice=False),
    "work_order": _order,
    "part_code": lambda column, known: _part(column, known, as_code=True),
    "part_name": lambda column, known: _part(column, known, as_code=False),
    "quantity": _quantity,
    "unit_price": lambda column, known: _price(column, known, of_line=False),
    "line_total": lambda column, known: _price(column, known, of_line=True),
    "description": _description,
    "order_total": _order_total,
    "vehicle_type": _label,
}
