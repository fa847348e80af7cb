"""corrections.toml: known errors in the exports, and the successors of superseded part codes."""

from datetime import date
from difflib import get_close_matches
from typing import Self

from pydantic import Field, StrictFloat, StrictStr, field_validator, model_validator

from transforms.base.section import Section
from transforms.reading.columns import DECLARED, KINDS
from transforms.reading.toml_file import TomlFile
from transforms.workspace import Workspace

Value = StrictStr | StrictFloat | date
_WANTED = {
    "text": (str, "text in quotes"),
    "number": (float, "a number"),
    "date": (date, "a date without quotes, such as 2024-12-31"),
}


class Correction(Section):
    """Rows are picked by their values, so that the correction follows them into every copy."""

    reason: str = Field(min_length=1)
    where: dict[str, Value] = Field(min_length=1)
    set: dict[str, Value] = {}
    drop: bool = False

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if bool(self.set) == self.drop:
            raise ValueError("give either set or drop = true")
        for column, value in self.where.items():
            if not isinstance(value, str) or column not in KINDS:  # text matches an unreadable cell
                _check(column, value)
        for column, value in self.set.items():
            _check(column, value)
        return self


class Apart(Section):
    """Names that differ from others only in spaces, dots or dashes, and are not the same."""

    vehicles: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()


class Corrections(Section):
    correction: tuple[Correction, ...] = ()
    successors: dict[str, str] = {}
    same_vehicle: dict[str, str] = {}
    """Another name of a vehicle, such as its plate, and the one to use."""
    apart: Apart = Apart()

    @field_validator("successors", "same_vehicle")
    @classmethod
    def _follow_chains(cls, successors: dict[str, str]) -> dict[str, str]:
        newest = {}
        for code in successors:
            chain = [code]
            while chain[-1] in successors:
                chain.append(successors[chain[-1]])
                if chain[-1] in chain[:-1]:
                    raise ValueError(f"{' > '.join(chain)} goes round in a circle")
            newest[code] = chain[-1]
        return newest


def load_corrections(workspace: Workspace) -> Corrections:
    path = workspace.corrections_file
    return TomlFile(path).parse(Corrections) if path.exists() else Corrections()


def _check(column: str, value: Value) -> None:
    if column not in KINDS:
        nearest = get_close_matches(column, KINDS, n=1, cutoff=0)[0]
        raise ValueError(f"there is no column {column}; the nearest is {nearest}")
    if meanings := DECLARED[column].meanings:
        if value not in meanings:
            raise ValueError(f"{column} must be one of {', '.join(meanings)}")
        return
    kind, wanted = _WANTED[KINDS[column]]
    if value != "" and not isinstance(value, kind):
        raise ValueError(f"{column} must be {wanted}")
