"""XLSX cell by cell, for what the quick reader hides: error cells and leading zeros."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl

from transforms.reading.sheet import STORED_NUMBER

# A number format such as 00000 or 0000\-00, with which a code keeps its leading zeros.
PADDED = r'0(?:0|\\?[- ]|"-")*0'


def cell_rows(data: bytes, name: str) -> Iterator[list[str]]:
    """The sheet's rows from the first, as the text that each cell stands for."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        sheet = book[name]
        sheet.reset_dimensions()  # exporters often declare a wrong size
        yield from ([_text(cell) for cell in row] for row in sheet.iter_rows())


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if value != int(value):
        return f"{STORED_NUMBER}{value!r}"
    digits, shape = str(int(value)), cell.number_format or ""
    if value < 0 or not re.fullmatch(PADDED, shape):
        return STORED_NUMBER + digits
    shape, digits = re.sub(r'[\\"]', "", shape), digits.zfill(shape.count("0"))
    beyond = len(digits) - shape.count("0")
    return STORED_NUMBER + digits[:beyond] + shape.replace("0", "{}").format(*digits[beyond:])
