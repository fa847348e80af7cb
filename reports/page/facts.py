"""What the report calls the things in a run's rows: parts, advice, factors and methods."""

from analytics.numerics.year import DAYS_PER_MONTH
from reports.page.blocks import Paragraph
from reports.page.language import UNKNOWN
from reports.page.quantities import Quantities
from reports.page.run_results import RunResults, known
from reports.settings import ReportSettings
from transforms.base.segments import OTHER, POOLED, SUSPECT
from transforms.cleaning.job_text.dictionary import FROM_TEXT, turkish_names
from transforms.planning.decisions import DECIDED
from transforms.policies.registry import POLICIES, policy_module
from transforms.warehouse.database import Connection
from transforms.warehouse.tables.rows import (
    ChangesRow,
    LevelIntervalsRow,
    LifeFactorsRow,
    LifeModelsRow,
    MethodComparisonRow,
    PartRow,
    RecommendationsRow,
    SegmentRow,
    SummaryRow,
)

# The coming year's saving includes the parts that are overdue today. It is called a yearly saving
# only if a later year saves at least this share of it.
_LASTING_SHARE = 0.8
_FEWEST_DAYS_IN_MONTHS = 150  # below that, rounding to months would be off by over a tenth


class Facts(RunResults, Quantities):
    """All that a section is written from: one run's results, and the words for them."""

    def __init__(self, connection: Connection, run_id: int, settings: ReportSettings) -> None:
        RunResults.__init__(self, connection, run_id, settings)
        Quantities.__init__(self, settings.language, settings.currency, self.summary["usage_unit"])
        self._names = {row["part_code"]: row["part_name"] for row in self.rows("critical_parts")}

    def term(self, name: str) -> str:
        """A system or a component of the dictionary of terms, in the report's language."""
        if name == OTHER:
            return self.say("Other")
        return turkish_names().get(name, name) if self.code == "tr" else name

    def notices(self, *topics: str, part_code: str | None = None) -> list[Paragraph]:
        paragraphs = (
            Paragraph(self.stored(row), "note" if row["severity"] == "info" else "warning")
            for row in self.rows("notices", part_code=part_code)
            if not topics or row["topic"] in topics
        )
        return list(dict.fromkeys(paragraphs))

    def later_saving(self, row: SummaryRow | RecommendationsRow) -> float | None:
        """A later year's saving, if it is clearly below the coming year's; else None."""
        first, later = row["yearly_saving"], row["later_yearly_saving"]
        return later if first and later is not None and later < _LASTING_SHARE * first else None

    def saving(self, value: float | None) -> str:
        """A saving for a table's cell, which is unknown while the report claims none."""
        return self.money(self.claimed(value))

    def saving_label(self) -> str:
        """What to call `yearly_saving`."""
        lasts = self.later_saving(self.summary) is None
        return self.say("Saving a year") if lasts else self.say("Saving, coming year")

    def change(self, row: ChangesRow) -> str:
        """An interval's row of mart.changes. Having no advice is not advice to run to failure."""
        none = {"withheld": self.say("advice withheld"), "no_model": self.say("no life model")}
        ends = (row["action_before"], row["before"]), (row["action_after"], row["after"])
        return " → ".join(none.get(action or "") or self.interval(age) for action, age in ends)

    def part(self, row: PartRow, *, with_code: bool = False) -> str:
        """The row's `part_name` and, unless it is about all vehicles, its segment."""
        name = self.part_name(known(row["part_code"]), row.get("part_name"), with_code=with_code)
        if (segment := row.get("segment")) in (None, POOLED):
            return name
        return f"{name} · {self.segment_name(str(segment))}"

    def part_name(self, code: str, given: object = None, *, with_code: bool = False) -> str:
        """The `given` name or the critical list's, with the code if two critical parts share it."""
        name = str(given or self._names.get(code, code))
        if code.startswith(FROM_TEXT):
            component = self.term(code.removeprefix(FROM_TEXT))
            return self.say("{component} (from job text)", component=component)
        if name == code and name.isdigit():  # a bare number does not read as a name
            return self.say("part {code}", code=code)
        if name != code and (with_code or list(self._names.values()).count(name) > 1):
            return f"{name} ({code})"
        return name

    def segment(self, row: SegmentRow) -> str:
        return self.segment_name(row["segment"])

    def segment_name(self, segment: str) -> str:
        names = {
            POOLED: self.say("all vehicles"),
            OTHER: self.say("other vehicles"),
            SUSPECT: self.say("bad batch"),
        }
        return names.get(segment, segment)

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

    def level(self, row: LifeFactorsRow | LevelIntervalsRow) -> str:
        """The level of a row of mart.life_factors or mart.level_intervals."""
        say, code, factor = self.say, row["part_code"], row["factor"]
        row = self.rows("life_factors", part_code=code, factor=factor, level=row["level"])[0]
        if row["kind"] == "date":
            day = self.day(known(row["changed_on"]))
            if row["level"].startswith("since"):
                return say("fitted since {day}", day=day)
            return say("fitted before {day}", day=day)
        if row["kind"] == "record":
            return say("few failures") if row["level"].startswith("few") else say("many failures")
        if row["factor"] == "daily_use":
            return say("{use} a day", use=self.usage(row["value"]))
        return self.about(row["value"]) if row["kind"] == "measure" else row["level"]

    def advised_age(self, advice: RecommendationsRow) -> str:
        """A recommendation's age in a few words: in time, or as a span, where vehicles differ."""
        if days := advice.get("replace_after_days"):
            if days < _FEWEST_DAYS_IN_MONTHS:
                return self.tell("{count} day", "{count} days", round(days))
            return self.tell("{count} month", "{count} months", round(days / DAYS_PER_MONTH))
        if not advice.get("own_limit_low"):
            return self.interval(advice["replace_at"])
        low, high = self.about(advice["own_limit_low"]), self.interval(advice["own_limit_high"])
        return self.say("{low} to {high}", low=low, high=high)

    def _early_action(self, advice: RecommendationsRow) -> str:
        age = self.advised_age(advice)
        if advice["method"] == "block":
            return self.say("Replace the set every {age}", age=age)
        if advice.get("replace_after_days"):
            return self.say("Replace after {time}, whatever the use", time=age)
        if not advice.get("own_limit_low"):
            return self.say("Replace at {age}", age=age)
        if not (levels := self.rows_about("level_intervals", advice)):
            return self.say("Replace at {age}, by vehicle", age=age)
        levels.sort(key=lambda row: row["replace_at"])
        return self.say(
            "Replace by {factor}: {intervals}",
            factor=self.factor(levels[0]["factor"]),
            intervals="; ".join(
                f"{self.level(r)} {self.interval(r['replace_at'])}" for r in levels
            ),
        )

    def action(self, recommendation: RecommendationsRow) -> str:
        if recommendation["action"] == "replace_early":
            return self._early_action(recommendation)
        return {
            "run_to_failure": self.say("Run to failure"),
            "not_proven": self.say("Run to failure for now"),
            "by_vehicle_type": self.say("By vehicle type"),
            "supply_problem": self.say("Supply problem"),
            "seldom_fails": self.say("Run to failure; it seldom fails"),
            "withheld": self.say("Advice withheld"),
            "no_model": self.say("No life model"),
        }[recommendation["action"]]

    def evidence(self, row: SegmentRow) -> str:
        grades = {"strong": self.say("strong"), "fair": self.say("fair"), "weak": self.say("weak")}
        models = self.rows_about("life_models", row)
        withheld = row.get("action") == "withheld"
        return grades[models[0]["evidence"]] if models and not withheld else UNKNOWN

    def family(self, model: LifeModelsRow) -> str:
        names = {
            "weibull": "Weibull",
            "weibull_mixture": self.say("two Weibulls"),
            "gamma": self.say("gamma"),
            "exponential": self.say("exponential"),
            "loglogistic": self.say("log-logistic"),
        }
        family = model["family"].rstrip("23")
        return names.get(family, family)

    def method(self, row: RecommendationsRow | MethodComparisonRow) -> str:
        """What the report calls the row's policy."""
        if row["method"] and row["method"] in POLICIES:
            return self.say(policy_module(row["method"]).TITLE.template)
        if row["method"] == "run_to_failure":
            return self.say("Run to failure")
        return self.say("Decision") if row["method"] == DECIDED else row["method"] or UNKNOWN
