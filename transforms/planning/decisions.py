"""decisions.toml: what managers have decided, which binds the plan whatever it advises."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import NonNegativeInt, PositiveFloat, StringConstraints, model_validator

from transforms.base.section import Section
from transforms.export_changes.change import toml
from transforms.intake.spellings import spelling_key
from transforms.reading.toml_file import TomlFile
from transforms.workspace import Workspace

Action = Literal["run_to_failure", "replace_at", "cap_order", "acknowledge", "follow_advice"]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
# What a decision may be about, and the column that names it in the warehouse.
SUBJECTS = {"part": "part_code", "dealer": "dealer", "vehicle": "vehicle_id"}
# The recommendation's method, where a decision has taken its place.
DECIDED = "decision"
# Two decisions of one kind on one subject cannot both hold, so the later does.
_KINDS = {"run_to_failure": "age", "replace_at": "age", "cap_order": "cap", "acknowledge": "seen"}


class Decision(Section):
    """One entry. `follow_advice` lifts all the earlier ones on its subject."""

    part: Text | None = None
    dealer: Text | None = None
    vehicle: Text | None = None
    action: Action
    age: PositiveFloat | None = None
    quantity: NonNegativeInt | None = None
    reason: Text
    decided_on: date | None = None
    until: date | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if sum(getattr(self, name) is not None for name in SUBJECTS) != 1:
            raise ValueError("give one of part, dealer and vehicle")
        if not self.part and self.action not in ("acknowledge", "follow_advice"):
            raise ValueError(f"{self.action} needs a part")
        for name, action in (("age", "replace_at"), ("quantity", "cap_order")):
            if (getattr(self, name) is None) == (self.action == action):
                raise ValueError(f"{name} goes with {action}, which needs it")
        return self

    @property
    def id(self) -> str:
        """The same in every run, for as long as only its `until` or its reason changes."""
        lasting = self.model_dump_json(exclude={"until", "reason"})
        return hashlib.sha256(lasting.encode()).hexdigest()[:8]

    @property
    def subject(self) -> tuple[str, str]:
        """What it is about, and the key by which any spelling of that name finds it."""
        (name,) = (name for name in SUBJECTS if getattr(self, name))
        return name, spelling_key(getattr(self, name), SUBJECTS[name])

    def as_toml(self) -> str:
        """Its entry in the file."""
        given = self.model_dump(exclude_none=True)
        lines = (f"{key} = {toml(value).removesuffix('.0')}" for key, value in given.items())
        return "\n".join(["[[decision]]", *lines]) + "\n"


class DecisionsFile(Section):
    decision: tuple[Decision, ...] = ()


def load_decisions(workspace: Workspace) -> tuple[Decision, ...]:
    """In the file's order. A mistake in it raises UsageError, naming its line."""
    path = workspace.decisions_file
    return TomlFile(path).parse(DecisionsFile).decision if path.is_file() else ()


def as_json(decisions: Sequence[Decision]) -> str | None:
    """As mart.runs keeps them."""
    return DecisionsFile(decision=tuple(decisions)).model_dump_json() if decisions else None


@dataclass(frozen=True)
class Decisions:
    """The decisions as they stand on the date of a report, each part under today's code."""

    in_force: Sequence[Decision] = ()
    lapsed: Sequence[Decision] = ()

    @classmethod
    def as_of(cls, day: date, written: Sequence[Decision], codes: Mapping[str, str]) -> Self:
        """`codes` has today's code for the key of each part's code or name."""
        standing: dict[tuple[tuple[str, str], str], Decision] = {}
        for decision in written:
            if decision.part and (code := codes.get(decision.subject[1])):
                decision = decision.model_copy(update={"part": code})
            if decision.action == "follow_advice":
                standing = {
                    key: kept for key, kept in standing.items() if key[0] != decision.subject
                }
            else:
                standing[decision.subject, _KINDS[decision.action]] = decision
        lapsed = [kept for kept in standing.values() if kept.until and kept.until < day]
        return cls([kept for kept in standing.values() if kept not in lapsed], lapsed)

    @property
    def ages(self) -> dict[str, Decision]:
        """Those that say when a part is replaced, by its code."""
        return {
            decision.part: decision
            for decision in self.in_force
            if decision.part and _KINDS[decision.action] == "age"
        }

    @property
    def caps(self) -> dict[str, int]:
        """The most to order of each part in a month."""
        capped = (decision for decision in self.in_force if decision.action == "cap_order")
        return {decision.part or "": decision.quantity or 0 for decision in capped}
