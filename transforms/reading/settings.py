"""How exports are read."""

from difflib import get_close_matches
from typing import Literal

from pydantic import field_validator

from transforms.reading.columns import HEADERS, JobType
from transforms.section import Section


class InputSettings(Section):
    """How exports are read."""

    date_order: Literal["dmy", "mdy"] | None = None
    """How to read 01/02/2024 when the file does not show it. Unset: dotted dates are day-first,
    and a column that could be either is refused."""
    decimal: Literal[",", "."] | None = None
    """The decimal mark, for a number such as 1.450 when the file does not show it."""
    encoding: str | None = None
    """The code page of text files that are not Unicode. Unset: cp1254, then cp1252."""
    vehicles_files: list[str] = ["vehicles*", "araclar*"]
    """Names of the fleet register's files. Case and accents do not matter."""
    stock_files: list[str] = ["stock*", "stok*"]
    """Names of stock files."""
    roadside_files: list[str] = ["roadside*", "yol*"]
    """Names of roadside-assistance files. Any other file is workshop service."""
    columns: dict[str, str | list[str]] = {}
    """Your own header, or several, for a column: vehicle_id = "Bus"."""
    keep: dict[str, list[str | int]] = {}
    """Load only the rows with these values, by the file's own header: Action = ["Replace"]."""
    job_types: dict[JobType, list[str]] = {}
    """Your own words for failure, preventive and accident: preventive = ["PM02"]."""

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str | list[str]]) -> dict[str, str | list[str]]:
        for column in columns:
            if column not in HEADERS:
                nearest = get_close_matches(column, HEADERS, n=1, cutoff=0)[0]
                raise ValueError(f"there is no column {column}; the nearest is {nearest}")
        return columns

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"{encoding} is not a code page such as cp1250") from None
        return encoding
