"""Refusing a file, and the sizes past which one is refused unread."""

from transforms.base.errors import FleetcareError
from transforms.base.memory import usable_bytes
from transforms.base.messages import Message

MEGABYTE = 2**20
MAX_FILE_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 1024 * MEGABYTE
MAX_ROWS = 20_000_000
MAX_SHEET_CELLS = 50_000_000
MAX_COLUMNS = 500
MAX_CELL_CHARACTERS = 32_767
# The memory that a file takes while it is read, as measured.
_PER_BYTE, _PER_ROW, _PER_CELL = 9, 900, 100
_ALWAYS_TRIED = 50 * MEGABYTE


class FileRefused(FleetcareError):
    """The file cannot be read with certainty. Whoever reports `message` names the file."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise FileRefused(
            Message(
                "The file is larger than the limit of {limit} MB. Split it by month.",
                limit=MAX_FILE_BYTES // MEGABYTE,
            )
        )
    _check_memory(size * _PER_BYTE)


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise FileRefused(
            Message(
                "The file unpacks to more than the limit of {limit} MB. Split it by month.",
                limit=MAX_UNPACKED_BYTES // MEGABYTE,
            )
        )
    _check_memory(size * _PER_BYTE)


def check_shape(rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise FileRefused(
            Message("The file has more than the limit of {limit} rows.", limit=MAX_ROWS)
        )
    if columns > MAX_COLUMNS:
        raise FileRefused(
            Message("The file has more than the limit of {limit} columns.", limit=MAX_COLUMNS)
        )
    _check_memory(rows * _PER_ROW)


def check_sheet_area(rows: int, columns: int) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away can cost gigabytes."""
    check_shape(rows, columns)
    if rows * columns > MAX_SHEET_CELLS:
        raise FileRefused(
            Message("A sheet spans more than the limit of {limit} cells.", limit=MAX_SHEET_CELLS)
        )
    _check_memory(rows * columns * _PER_CELL)


def _check_memory(needed: float) -> None:
    """Polars cannot recover from a lack of memory, so that must be foreseen."""
    if needed > _ALWAYS_TRIED and needed > usable_bytes():
        raise FileRefused(
            Message(
                "Reading the file would take about {size:.1f} GB, which is more memory than there "
                "is. Split it by month.",
                size=needed / 1e9,
            )
        )


def cell_too_long(line: int) -> FileRefused:
    return FileRefused(
        Message(
            "Line {line} has a cell longer than the limit of {limit} characters.",
            line=line,
            limit=MAX_CELL_CHARACTERS,
        )
    )
