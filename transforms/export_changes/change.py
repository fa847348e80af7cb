"""One way in which an export has changed, and the lines that would mend it."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from transforms.base.messages import Message
from transforms.warehouse.results import Row
from transforms.warehouse.tables.figures import FigureKind

Kind = Literal["column", "words", "meter", "part_code", "vehicle", "dealer", "period"] | FigureKind
Effect = Literal["rows", "cells", "part", "price", "joined", "figure", "unwatched", "awaited"]
# The effects that leave the report without something, so that management's mail is held.
HOLDING = ("rows", "cells", "part")
# Those by which something stands in for one figure that cannot be true.
OF_A_FIGURE = ("price", "figure")


@dataclass(frozen=True)
class Remedy:
    text: str
    paste_into: str | None = None
    """The file that `text` goes into. None if it is a command."""


ACCEPT = Remedy("Export the file again or, if it is right, run: fleetcare accept DIR")


@dataclass(frozen=True)
class Change:
    """The fields are those of mart.export_changes."""

    kind: Kind
    subject: str
    file: str
    source: str
    message: Message
    remedy: Remedy
    effect: Effect | None = None
    column: str | None = None
    """The input column that it is about."""
    identity: tuple[object, ...] = ()
    """What tells it from other changes of the same kind and subject."""
    days: tuple[date, date] | tuple[None, None] = None, None
    """The first and last of the time that lacks orders."""
    holds: bool = False
    """Whether it holds the mail, though its effect does not always."""

    @property
    def id(self) -> str:
        text = json.dumps([self.kind, self.subject, self.column, *self.identity], default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:10]

    def row(self, *, accepted: bool, files: int = 1) -> Row:
        effect = None if accepted and self.effect != "joined" else self.effect
        return {
            "change_id": self.id,
            **{name: getattr(self, name) for name in ("kind", "file", "subject", "source")},
            "holds_report": effect in HOLDING or (self.holds and not accepted),
            "remedy": self.remedy.text,
            "remedy_file": self.remedy.paste_into,
            "accepted": accepted,
            "effect": effect,
            "files": files,
            **dict(zip(("first_day", "last_day"), self.days, strict=True)),
            **self.message.columns(),
        }


def toml(value: object) -> str:
    """A value as TOML writes it. Whatever an export holds stays one string on one line."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {toml(inner)}" for key, inner in value.items()) + " }"
    if isinstance(value, date):
        return str(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def file_settings(match: str, *lines: str) -> Remedy:
    """A table of [[input.files]], which can be added to any settings without a clash."""
    return Remedy(
        "\n".join(["[[input.files]]", f"match = {toml(match)}", *lines]), "fleetcare.toml"
    )


def correction(*lines: str) -> Remedy:
    return Remedy("\n".join(lines), "corrections.toml")


def this_file(name: str) -> str:
    """A pattern that matches just this name."""
    return re.sub(r"[*?[]", r"[\g<0>]", name)


def files_like(name: str) -> str:
    """A pattern that matches this name with any numbers, and so next month's too.

    That of service_2025-05.csv must not match service_Van_2025-05.csv, which is another export.
    """
    start, number, _ = re.split(r"(\d|\.\w+$|$)", this_file(name), maxsplit=1)
    return start + ("[0-9]*" if number.isdigit() else "*")
