"""A whole file whose readings, prices, totals or vehicles do not follow on from the fleet's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import log
from statistics import median

from analytics.surveillance.shares import has_fallen
from transforms.base.messages import Message
from transforms.export_changes.change import ACCEPT, Change, Remedy, file_settings, this_file
from transforms.export_changes.sent import Sent, Series, share
from transforms.intake.anomalies import METER_FACTOR, PRICE_FACTOR
from transforms.reading.units import KM_PER_MILE
from transforms.warehouse.results import Row

# A file's values have shifted by one factor if there are at least five ratios to earlier values,
# and over 60% of them lie within about a quarter of their median.
_FEWEST_PAIRS, _NEAR, _MOST = 5, 0.25, 0.6
# Only prices this recent are compared. Even inflation of 100% a year adds just 26% in that time.
_RECENT_DAYS = 124
# What an odometer in each unit shows for one unit of the earlier files.
_UNITS = {"mi": 1 / KM_PER_MILE, "km": KM_PER_MILE, "m": 1000}
# Engine hours are kilometres over a mean speed, which is between these.
_SPEEDS = 8, 90
# A total also depends on what else is done at the visit, which a new plan can treble.
_TOTAL_FACTOR = 5
# Each part's latest month, and its price then.
_Latest = dict[str, tuple[date, float]]


@dataclass
class FleetSoFar:
    """What the trusted files of all exports have shown of each vehicle and part."""

    readings: dict[str, list[tuple[date, float]]] = field(default_factory=dict)
    """Each vehicle's first and latest reading. A vehicle that has none has an empty list."""
    prices: _Latest = field(default_factory=dict)
    totals: dict[int | None, _Latest] = field(default_factory=dict)
    """By export, since systems differ in what a total includes."""

    def count_known(self, sent: Sent) -> None:
        """Add to each month's tally how many `vehicles` came, and how many were `known` by then."""
        met: set[str] = set()
        for row in sorted(sent.visits, key=lambda row: row["month"]):
            vehicle, tally = row["vehicle_id"], sent.months[row["month"]]
            tally["vehicles"] += 1
            tally["known"] += vehicle in self.readings or vehicle in met
            met.add(vehicle)

    def add(self, sent: Sent, distrusted: Sequence[str | None] = ()) -> None:
        for row in sent.visits:
            own = self.readings.setdefault(row["vehicle_id"], [])
            if row["latest"] and "odometer" not in distrusted:
                own[:] = min([*own, row["latest"]]), max([*own, row["latest"]])
        for column, rows, latest in (
            ("unit_price", sent.prices, self.prices),
            ("order_total", sent.totals, self.totals.setdefault(sent.export, {})),
        ):
            for row in rows if column not in distrusted else ():
                seen = row["month"], row["price"]
                latest[row["part"]] = max(latest.get(row["part"], seen), seen)


def level_changes(sent: Sent, series: Series, fleet: FleetSoFar) -> Iterator[Change]:
    months, file = series.new_months(sent), sent.file
    now = series.new_tally(sent)
    if has_fallen(share(now, "known", "vehicles"), series.shares("known", "vehicles", months=3)):
        message = Message(
            "Only {known:,} of the {count:,} vehicles in {file} have come before. Are they named "
            "in another way?",
            known=now["known"],
            count=now["vehicles"],
            file=file,
        )
        yield Change("vehicle", "vehicle_id", file, sent.source, message, ACCEPT, "rows")
    if factor := _shift(_meter_ratios(sent, months, fleet), METER_FACTOR):
        message = Message(
            "The odometers in {file} are {factor:,g} times what their vehicles' last ones lead "
            "to. Has the unit changed?",
            file=file,
            factor=float(f"{factor:.2g}"),
        )
        remedy = _unit_remedy(file, factor)
        yield Change("meter", "odometer", file, sent.source, message, remedy, "cells", "odometer")
    if factor := _shift(_price_ratios(sent.prices, months, fleet.prices), PRICE_FACTOR):
        message = Message(
            "The prices in {file} are {factor:,g} times their parts' last ones. Has the currency "
            "changed?",
            file=file,
            factor=float(f"{factor:.2g}"),
        )
        remedy = file_settings(this_file(file), '# currency = "EUR"', "# exchange_rates.EUR = 50")
        yield Change(
            "price", "unit_price", file, sent.source, message, remedy, "cells", "unit_price"
        )
    earlier = fleet.totals.get(sent.export, {})
    if factor := _shift(_price_ratios(sent.totals, months, earlier), _TOTAL_FACTOR):
        message = Message(
            "The orders' totals in {file} are {factor:,g} times those of like orders before. Has "
            "the currency or the decimal mark changed?",
            file=file,
            factor=float(f"{factor:.2g}"),
        )
        yield Change(
            "total", "order_total", file, sent.source, message, ACCEPT, "cells", "order_total"
        )


def _meter_ratios(sent: Sent, months: Sequence[date], fleet: FleetSoFar) -> list[float]:
    """Each reading over the one that its vehicle's earlier pace leads to."""
    ratios = []
    for row in sent.visits:
        if row["latest"] and row["month"] in months and fleet.readings.get(row["vehicle_id"]):
            (start, first), (end, last) = fleet.readings[row["vehicle_id"]]
            day, reading = row["latest"]
            gain = (last - first) / (end - start).days * (day - end).days if start < end else 0
            # A young vehicle's reading may well double, so only a fall or a leap tells of its unit.
            is_paced = start < end and abs(gain) < last / 2
            if is_paced or (day >= end and not last <= reading <= 100 * last):
                ratios.append(reading / (last + gain * is_paced))
            elif day >= end:
                ratios.append(1)
    return ratios


def _price_ratios(rows: Sequence[Row], months: Sequence[date], earlier: _Latest) -> list[float]:
    known = ((row, earlier.get(row["part"])) for row in rows if row["month"] in months)
    ratios = [
        row["price"] / last[1]
        for row, last in known
        if last and abs((row["month"] - last[0]).days) <= _RECENT_DAYS
    ]
    # Two or three ratios are too few to show a shift, unless all of them are tenfold or more.
    is_plain = len(ratios) > 1 and not any(0.1 < ratio < 10 for ratio in ratios)
    return ratios * _FEWEST_PAIRS if is_plain else ratios


def _shift(ratios: Sequence[float], factor: float) -> float | None:
    """The median ratio, if that is beyond the factor and most of the ratios bear it out."""
    if len(ratios) < _FEWEST_PAIRS or 1 / factor < (middle := median(ratios)) < factor:
        return None
    # Engine hours stand to kilometres as each vehicle's speed, so a large factor may vary more.
    near = max(_NEAR, abs(log(middle)) / 4)
    agreeing = sum(abs(log(ratio / middle)) < near for ratio in ratios)
    return middle if agreeing > _MOST * len(ratios) else None


def _unit_remedy(file: str, factor: float) -> Remedy:
    units = [unit for unit, shown in _UNITS.items() if abs(log(factor / shown)) < _NEAR / 2]
    if _SPEEDS[0] < 1 / factor < _SPEEDS[1]:
        return file_settings(this_file(file), '# distance_unit = "hours"')
    return file_settings(this_file(file), f'distance_unit = "{units[0]}"') if units else ACCEPT
