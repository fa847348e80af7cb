"""Sentences for people, stored so that a report can show them in its own language."""

import json
from collections.abc import Mapping
from typing import Any, Literal

Severity = Literal["info", "warning", "error"]


class Message:
    """An English template, which is also the key of its translations, and the values it shows.

    The template must be a string literal, so that it can be found and translated.
    """

    def __init__(self, template: str, /, **details: object) -> None:
        self.template = template
        self.details = details

    @classmethod
    def counted(cls, one: str, many: str, count: int, /, **details: object) -> "Message":
        """A sentence whose wording depends on its `count`."""
        return cls(one if count == 1 else many, count=count, **details)

    def __str__(self) -> str:
        return self.template.format(**self.details)

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def columns(self, text_column: str = "message") -> dict[str, str]:
        """The three columns in which the warehouse keeps a message."""
        return {
            text_column: str(self),
            "template": self.template,
            "details": json.dumps(self.details, ensure_ascii=False, default=_storable),
        }


def _storable(value: object) -> object:
    """A message inside another keeps its own template, so that it is translated too."""
    return vars(value) if isinstance(value, Message) else str(value)


def notice(
    topic: str, severity: Severity, message: Message, part_code: str | None = None
) -> dict[str, object]:
    """A row of mart.notices."""
    return {"topic": topic, "severity": severity, "part_code": part_code, **message.columns()}


def stored_message(row: Mapping[str, Any]) -> Message:
    """The message that a row's `template` and `details` hold."""

    def revived(template: str, details: dict[str, Any]) -> Message:
        message = Message.__new__(Message)
        message.template = template
        message.details = {
            name: revived(**detail) if isinstance(detail, dict) else detail
            for name, detail in details.items()
        }
        return message

    return revived(row["template"], json.loads(row["details"]))
