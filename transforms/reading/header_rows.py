"""Where a table's header is, whether it takes two rows, and what the titles above it say."""

import re
from itertools import pairwise, zip_longest

from transforms.reading.headers import Headers
from transforms.reading.text import fold
from transforms.reading.units import CURRENCY_MARKS, TIME_MARKS

DATE_LIKE = r"\d+[./-]\d+[./-]\d+"
_UNIT = rf"{CURRENCY_MARKS}|{TIME_MARKS}|km|mi|mil|miles|m|kg|t|l|lt|pcs|ea|adet|%"
_VEHICLE_LABEL = re.compile(
    r"\b(vehicle|bus|truck|unit|asset|plate|chassis|vin|arac|plaka\w*|sas[ie])"
    r"( ?(no|id|number|numarasi|plakasi))?\W*$"
)


def locate_header(head: list[list[str]], headers: Headers) -> tuple[list[str], int] | None:
    """The header among a sheet's first rows, and the index of its last row."""
    for index, row in enumerate(head):
        if not headers.count(row):
            continue
        # Of the rows before the data begin, the one that names most columns.
        stop = next((at for at in range(index + 1, len(head)) if _has_date(head[at])), len(head))
        singles = [(head[at], at) for at in range(index, stop)]
        doubles = [
            (_joined(head[at - 1], head[at], headers), at)
            for at in range(max(index, 1), min(stop, index + 12))
            if not any(cell.strip()[:1].isdigit() for cell in head[at])
        ]
        whole = [
            reading for reading in singles + doubles if _will_do(reading[0], head[stop:], headers)
        ]
        if whole:
            return _with_units(head, *max(whole, key=lambda one: len(headers.match(one[0]))))
    return None


def _with_units(head: list[list[str]], header: list[str], index: int) -> tuple[list[str], int]:
    """A row of units under the header joins it, so that `Odometer` over `mi` is `Odometer (mi)`."""
    below = head[index + 1] if head[index + 1 :] else []
    units = [cell.strip(" ()[]-–") for cell in below[: len(header)]]
    is_known = [bool(re.fullmatch(_UNIT, fold(unit))) for unit in units if unit]
    if 2 * sum(is_known) <= len(is_known) or any(re.search("[0-9]", cell) for cell in below):
        return header, index
    pairs = zip_longest(header, units, fillvalue="")
    return [f"{name} ({unit})" if name and unit else name for name, unit in pairs], index + 1


def _will_do(cells: list[str], samples: list[list[str]], headers: Headers) -> bool:
    found = headers.match(cells)
    if not headers.are_part_lines(found):
        return headers.suffice(found)
    # A table with an odometer, or with what looks like a vehicle under an unknown header, is of
    # whole orders. It must be refused for that header, and not be read as part lines.
    return not samples or not (
        "odometer" in found or "vehicle_id" in headers.suggestions(cells, samples)
    )


def _has_date(row: list[str]) -> bool:
    return any(re.match(DATE_LIKE, cell.strip()) for cell in row)


def _joined(top: list[str], bottom: list[str], headers: Headers) -> list[str]:
    """`Parça` over `Kodu` and `Adı` gives `Parça Kodu` and `Parça Adı`."""
    cells, over = [], ""
    for upper, lower in zip_longest(top, bottom, fillvalue=""):
        over, lower = upper.strip() or over, lower.strip()
        tries = (f"{over} {lower}", f"{lower} {over}", lower, upper) if lower else (upper,)
        cells.append(
            next((reading for reading in tries if headers.count([reading])), lower or upper)
        )
    return cells


def vehicle_in_titles(titles: list[list[str]]) -> str | None:
    """The value after a label such as `Plaka:`, or else the only thing that the titles say."""
    pieces = [
        [piece.strip() for cell in row for piece in cell.split(":") if piece.strip()]
        for row in titles
    ]
    for row in reversed(pieces):
        for label, value in pairwise(row):
            if _VEHICLE_LABEL.search(fold(label)):
                return value
    every = [piece for row in pieces for piece in row]
    return every[0] if len(every) == 1 else None
