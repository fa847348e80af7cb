"""One run's results, and the ways in which the report words them."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import polars as pl

from reports.page.blocks import Paragraph
from reports.page.language import UNKNOWN, Language
from reports.settings import ReportSettings
from transforms.base.errors import FleetcareError
from transforms.base.months import DAYS_PER_YEAR
from transforms.base.segments import OTHER, POOLED, SUSPECT
from transforms.cleaning.job_text.dictionary import FROM_TEXT, turkish_names
from transforms.intake.part_names import successors_of
from transforms.planning.decisions import DECIDED
from transforms.policies.registry import POLICIES, policy_module
from transforms.review.earlier import under_todays_codes
from transforms.review.since_last_report import previous_report
from transforms.warehouse.database import Connection
from transforms.warehouse.results import Row, load

# These can be of any length, and a reader needs only their start.
UNBOUNDED_VIEWS = ("backlog", "rejected_rows", "vehicles_at_risk")
MOST_ROWS = 10_000
# An earlier report's rows of these are held against today's, so they take today's part codes.
_COMPARED_BY_PART = ("critical_parts", "recommendations", "purchase_totals")
# A saving is called a yearly one only if later years keep this share of it.
_LASTING_SHARE = 0.8
_FEWEST_DAYS_IN_MONTHS = 150  # below that, rounding to months would be off by over a tenth


class Facts(Language):
    def __init__(self, connection: Connection, run_id: int, settings: ReportSettings) -> None:
        super().__init__(settings.language)
        self.settings = settings
        self._connection = connection
        self._run_id = run_id
        self._views: dict[str, list[Row]] = {}
        self._frames: dict[str, pl.DataFrame] = {}
        if not self.rows("summary"):
            raise FleetcareError(f"Run {run_id} has no results to report.")
        self.summary = self.rows("summary")[0]
        self._names = {row["part_code"]: row["part_name"] for row in self.rows("critical_parts")}
        self.unit = {
            "km": self.say("km"),
            "mi": self.say("miles"),
            "hours": self.say("hours"),
            "litres": self.say("litres"),
            "days": self.say("days"),
        }[self.summary["usage_unit"]]

    def rows(self, view: str, **equal: object) -> list[Row]:
        """The rows of a mart view that have the given values."""
        if view not in self._views:
            limit = MOST_ROWS if view in UNBOUNDED_VIEWS else None
            frame = load(self._connection, self._run_id, view, limit)
            if view in _COMPARED_BY_PART:
                frame = under_todays_codes(frame, self._successors)
            self._views[view] = list(frame.to_dicts())
        rows = self._views[view]
        for name, value in equal.items():
            rows = [row for row in rows if row[name] == value]
        return rows

    def frame(self, view: str) -> pl.DataFrame:
        """All the rows of a view that may be too long to hold as dicts."""
        if view not in self._frames:
            self._frames[view] = load(self._connection, self._run_id, view)
        return self._frames[view]

    @cached_property
    def costs(self) -> Row:
        """The row of mart.cost_summary, which is empty for the run of an earlier version."""
        return next(iter(self.rows("cost_summary")), {})

    def term(self, name: str) -> str:
        """A system or a component of the dictionary of terms, in the report's language."""
        if name == OTHER:
            return self.say("Other")
        return turkish_names().get(name, name) if self.code == "tr" else name

    @cached_property
    def _successors(self) -> dict[str, str]:
        return successors_of(self._connection)

    @cached_property
    def run(self) -> Row:
        """This run's row of mart.runs."""
        found = self._connection.sql(f"FROM mart.runs WHERE run_id = {self._run_id:d}")
        return found.pl().row(0, named=True)

    @cached_property
    def previous(self) -> "Facts | None":
        """Those of the report on an earlier month."""
        found = previous_report(self._connection, self.summary["as_of"])
        return Facts(self._connection, found[0], self.settings) if found else None

    def earlier_versions(self) -> Iterator["Facts"]:
        """Those of the earlier runs about the same month, the latest first."""
        query = (
            "SELECT run_id FROM mart.runs WHERE status = 'good' AND NOT backfill AND run_id < ? "
            "AND date_trunc('month', as_of) = ? ORDER BY run_id DESC"
        )
        month = self.summary["as_of"].replace(day=1)
        for (run_id,) in self._connection.execute(query, [self._run_id, month]).fetchall():
            yield Facts(self._connection, run_id, self.settings)

    def rows_about(self, view: str, other: Row) -> list[Row]:
        """Those about the same part and segment as another row."""
        return self.rows(view, part_code=other["part_code"], segment=other["segment"])

    def notices(self, *topics: str, part_code: str | None = None) -> list[Paragraph]:
        paragraphs = (
            Paragraph(self.stored(row), "note" if row["severity"] == "info" else "warning")
            for row in self.rows("notices", part_code=part_code)
            if not topics or row["topic"] in topics
        )
        return list(dict.fromkeys(paragraphs))

    def money(self, value: float | None) -> str:
        return UNKNOWN if value is None else f"{self.about(value)}\u00a0{self.settings.currency}"

    def amount(self, value: float | None) -> str:
        """Money for a sentence or a headline, such as "10.6 million TL"."""
        return UNKNOWN if value is None else f"{self.in_words(value)}\u00a0{self.settings.currency}"

    @property
    def claims_saving(self) -> bool:
        """Whether the records and the costs bear a claim of money. Older runs always made one."""
        return self.summary["saving_claimed"] is not False

    @property
    def claimed_saving(self) -> float | None:
        return self.summary["yearly_saving"] if self.claims_saving else None

    def later_saving(self, row: Row) -> float | None:
        """A later year's saving, where the coming one's owes much to parts that are overdue."""
        first, later = row["yearly_saving"], row["later_yearly_saving"]
        return later if first and later is not None and later < _LASTING_SHARE * first else None

    def saving_label(self) -> str:
        """What to call `yearly_saving`."""
        lasts = self.later_saving(self.summary) is None
        return self.say("Saving a year") if lasts else self.say("Saving, coming year")

    def some(self, names: Iterable[str], most: int = 3) -> str:
        """The names in a sentence, or the first few and how many more."""
        names = list(dict.fromkeys(names))
        if len(names) <= most + 1:
            return self.joined(names)
        first = self.in_a_row(names[:most])
        return self.say(
            "{names} and {count} more", names=first, count=self.number(len(names) - most)
        )

    def usage(self, value: float | None, digits: int = 3) -> str:
        return UNKNOWN if value is None else f"{self.about(value, digits)}\u00a0{self.unit}"

    def interval(self, age: float | None) -> str:
        """A replacement age. It is an instruction, so it is not rounded as estimates are."""
        if age is None:
            return self.say("at failure")
        return f"{self.number(age, 2 if age < 100 else 0)}\u00a0{self.unit}"

    def change(self, row: Row) -> str:
        """An interval's row of mart.changes. Having no advice is not advice to run to failure."""
        none = {"withheld": self.say("advice withheld"), "no_model": self.say("no life model")}
        ends = (
            none.get(row[f"action_{end}"]) or self.interval(row[end]) for end in ("before", "after")
        )
        return " → ".join(ends)

    def span(self, row: Row, name: str, shown: Callable[[float], str]) -> str:
        """The range stored beside a figure."""
        low, high = row[f"{name}_low"], row[f"{name}_high"]
        if low is None or high is None:
            return UNKNOWN
        if 0 < low < high / 200:  # its digits would mean nothing
            low = 0
        if shown(low) == shown(high):
            return shown(low)
        return self.say("{low} to {high}", low=shown(low), high=shown(high))

    def part(self, row: Row, *, with_code: bool = False) -> str:
        """The part's name, with its code where the name is shared, and its vehicle type."""
        code = row["part_code"]
        name = str(row.get("part_name") or self._names.get(code, code))
        if code.startswith(FROM_TEXT):
            component = self.term(code.removeprefix(FROM_TEXT))
            name = self.say("{component} (from job text)", component=component)
        elif name == code and name.isdigit():  # a bare number does not read as a name
            name = self.say("part {code}", code=code)
        elif name != code and (with_code or list(self._names.values()).count(name) > 1):
            name = f"{name} ({code})"
        if row.get("segment") in (None, POOLED):
            return name
        return f"{name} · {self.segment(row)}"

    def segment(self, row: Row) -> str:
        names = {
            POOLED: self.say("all vehicles"),
            OTHER: self.say("other vehicles"),
            SUSPECT: self.say("bad batch"),
        }
        return str(names.get(row["segment"], row["segment"]))

    def factor(self, name: str) -> str:
        """What the report calls a factor. A register's column keeps its header."""
        say = self.say
        names = {
            "vehicle_type": say("vehicle type"),
            "daily_use": say("daily use"),
            "engine_hours": say("engine hours per {unit}", unit=self.unit),
            "fuel": say("fuel per {unit}", unit=self.unit),
            "distance": say("distance per {unit}", unit=self.unit),
            "customer": say("customer"),
            "dealer": say("the dealer that fitted it"),
            "supplier": say("supplier"),
            "fitted_on": say("the date of fitting"),
            "own_record": say("the vehicle's record with this part"),
            "other_repairs": say("the vehicle's other repairs"),
        }
        return names.get(name, name)

    def level(self, row: Row) -> str:
        """The level of a row of mart.life_factors or mart.level_intervals."""
        about = {name: row[name] for name in ("part_code", "factor", "level")}
        row, say = self.rows("life_factors", **about)[0], self.say
        if row["kind"] == "date":
            day, is_later = self.day(row["changed_on"]), row["level"].startswith("since")
            return (
                say("fitted since {day}", day=day)
                if is_later
                else say("fitted before {day}", day=day)
            )
        if row["kind"] == "record":
            return say("few failures") if row["level"].startswith("few") else say("many failures")
        if row["factor"] == "daily_use":
            return say("{use} a day", use=self.usage(row["value"]))
        return self.about(row["value"]) if row["kind"] == "measure" else str(row["level"])

    def advised_age(self, advice: Row) -> str:
        """A recommendation's age in a few words: in time, or as a span, where vehicles differ."""
        if days := advice["replace_after_days"]:
            if days < _FEWEST_DAYS_IN_MONTHS:
                return self.tell("{count} day", "{count} days", round(days))
            return self.tell("{count} month", "{count} months", round(days / DAYS_PER_YEAR * 12))
        if not advice["own_limit_low"]:
            return self.interval(advice["replace_at"])
        low, high = self.about(advice["own_limit_low"]), self.interval(advice["own_limit_high"])
        return self.say("{low} to {high}", low=low, high=high)

    def _action_by_vehicle(self, advice: Row) -> str:
        levels = sorted(
            self.rows_about("level_intervals", advice), key=lambda row: row["replace_at"]
        )
        if advice["replace_after_days"]:
            return self.say("Replace after {time}, whatever the use", time=self.advised_age(advice))
        if not levels:
            return self.say("Replace at {age}, by vehicle", age=self.advised_age(advice))
        return self.say(
            "Replace by {factor}: {intervals}",
            factor=self.factor(levels[0]["factor"]),
            intervals="; ".join(
                f"{self.level(r)} {self.interval(r['replace_at'])}" for r in levels
            ),
        )

    def action(self, recommendation: Row) -> str:
        differs = recommendation.get("own_limit_low") or recommendation.get("replace_after_days")
        if differs and recommendation["method"] == "block":
            return self.say("Replace the set every {age}", age=self.advised_age(recommendation))
        if differs:
            return self._action_by_vehicle(recommendation)
        if recommendation["action"] == "replace_early" and recommendation["method"] == "block":
            age = self.interval(recommendation["replace_at"])
            return self.say("Replace the set every {age}", age=age)
        if recommendation["action"] == "replace_early":
            return self.say("Replace at {age}", age=self.interval(recommendation["replace_at"]))
        return {
            "run_to_failure": self.say("Run to failure"),
            "not_proven": self.say("Run to failure for now"),
            "by_vehicle_type": self.say("By vehicle type"),
            "supply_problem": self.say("Supply problem"),
            "seldom_fails": self.say("Run to failure; it seldom fails"),
            "withheld": self.say("Advice withheld"),
            "no_model": self.say("No life model"),
        }[recommendation["action"]]

    def evidence(self, row: Row) -> str:
        grades = {"strong": self.say("strong"), "fair": self.say("fair"), "weak": self.say("weak")}
        models = self.rows_about("life_models", row)
        withheld = row.get("action") == "withheld"
        return grades[models[0]["evidence"]] if models and not withheld else UNKNOWN

    def family(self, model: Row) -> str:
        names = {
            "weibull": "Weibull",
            "weibull_mixture": self.say("two Weibulls"),
            "gamma": self.say("gamma"),
            "exponential": self.say("exponential"),
            "loglogistic": self.say("log-logistic"),
        }
        family = model["family"].rstrip("23")
        return str(names.get(family, family))

    def method(self, row: Row) -> str:
        """What the report calls the row's policy."""
        if row["method"] in POLICIES:
            return self.say(policy_module(row["method"]).TITLE.template)
        if row["method"] == "run_to_failure":
            return self.say("Run to failure")
        return self.say("Decision") if row["method"] == DECIDED else str(row["method"] or UNKNOWN)
