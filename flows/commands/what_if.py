"""`fleetcare what-if`: the last run's plan beside the one that other settings would give."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from flows.commands.answer import Answer
from flows.operating.snapshot import read_snapshot
from flows.running.kept_models import kept_models
from flows.running.one_run import settings_as_run
from flows.settings.file import Settings, check_is_workspace
from reports.page.language import Language
from transforms.analysis import analysis_graph
from transforms.base.errors import UsageError
from transforms.base.jobs import run_in_process
from transforms.cleaning.job_text.dictionary import load_dictionary
from transforms.planning.decisions import Decision, as_json, load_decisions
from transforms.reading.toml_file import TomlFile, describe_fault
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.results import Results, Row, as_frame, load
from transforms.workspace import Workspace

# The other sections change the records themselves, or nothing in the plan.
_SECTIONS = ("policy", "workshop", "stock", "cleaning", "ranking", "life", "parts", "money")
_FIGURES = (
    *("yearly_saving", "later_yearly_saving", "breakdowns_avoided", "roadside_calls_avoided"),
    *("call_in_visits", "backlog_visits", "next_visit_parts", "order_now_spend", "yearly_spend"),
    *("budget_loss", "start_outlay", "payback_months", "replace_early_parts"),
)
_OF_A_SAVING = (
    "yearly_saving",
    "later_yearly_saving",
    "budget_loss",
    "start_outlay",
    "payback_months",
)
_VIEWS = ("summary", "recommendations", "purchase_totals")
_TRIED = "tried by what-if"
_WITH_A_NUMBER = {"replace_at": "age", "cap_order": "quantity"}


@dataclass(frozen=True)
class WhatIf:
    figures: dict[str, Any]
    """`now` and `then`, each with the headline figures and its `parts`."""

    def as_json(self) -> str:
        return Answer("", self.figures).as_json()

    def as_text(self) -> str:
        now, then = self.figures["now"], self.figures["then"]
        shown = Language("en")
        totals = [
            {
                "figure": name.replace("_", " "),
                "now": shown.about(now[name]),
                "then": shown.about(then[name]),
            }
            for name in _FIGURES
            if now[name] is not None or then[name] is not None
        ]
        old, new = (
            {(p["part_code"], p["segment"]): p for p in side["parts"]} for side in (now, then)
        )
        parts = []
        for key, part in (old | new).items():
            row = {"part": part["name"] + ("" if key[1] == "all" else f", {key[1]}")}
            for name in ("advice", "yearly_saving", "order_now"):
                values = (side.get(key, {}).get(name) for side in (old, new))
                texts = (
                    value if isinstance(value, str) else shown.about(value) for value in values
                )
                row[name] = " -> ".join(dict.fromkeys(texts))
            parts.append(row)
        changes = ", ".join(self.figures["changes"])
        headline = f"As of {self.figures['as_of']}, with {changes}. Nothing is stored."
        headline += " Both plans are simulated, so a part's figures differ by about 5% by chance."
        if not (now["saving_claimed"] and then["saving_claimed"]):
            headline += " No saving is shown on assumed costs, or on short or doubted records."
        return Answer(headline, {"the whole plan": totals, "by part, now -> then": parts}).as_text()


def what_if(workspace: Workspace, changes: Sequence[str]) -> WhatIf:
    """Each change is KEY=VALUE. Raises UsageError for one that is not understood."""
    check_is_workspace(workspace)
    path = workspace.settings_file
    file = TomlFile(path) if path.is_file() else None
    settings = file.parse(Settings) if file else Settings()
    changed, decisions = _changed(file.table if file else {}, changes)
    with read_snapshot(workspace) as connection:
        runs = connection.sql("FROM mart.current_run WHERE as_of IS NOT NULL").pl().to_dicts()
        reader = (
            runs
            and "decisions" in runs[0]
            and WarehouseReader.open(connection, runs[0]["requested_as_of"])
        )
        if not reader:
            raise UsageError(
                f"This version has made no report here. First: fleetcare run {workspace.root}"
            )
        run, dictionary = runs[0], load_dictionary(workspace)
        reader = replace(reader, dictionary=dictionary, written_decisions=load_decisions(workspace))
        tried = replace(reader, written_decisions=(*reader.written_decisions, *decisions))
        if unknown := {
            decision.part for decision in tried.decisions().in_force if decision.reason == _TRIED
        } - set(reader.part_codes()):
            raise UsageError(f"--set: no part is called {min(map(str, unknown))}.")
        as_run = (run["settings"], run["decisions"]) == (
            settings_as_run(settings),
            as_json(reader.written_decisions),
        )
        now: Results = {view: load(connection, run["run_id"], view) for view in _VIEWS}
        if not as_run:
            now, _ = _plan(workspace, reader, settings, run)
        then, reused = _plan(workspace, tried, changed, run)
        names = dict(connection.sql("SELECT part_code, part_name FROM mart.dim_parts").fetchall())
    sides = {"now": _side(now, names), "then": _side(then, names)}
    return WhatIf(
        {"as_of": str(run["as_of"]), "changes": list(changes), "reused_models": reused, **sides}
    )


def _changed(table: dict[str, Any], changes: Sequence[str]) -> tuple[Settings, list[Decision]]:
    decisions = []
    for change in changes:
        key, is_set, value = (part.strip() for part in change.partition("="))
        section, _, name = key.partition(".")
        if not (is_set and name and section in (*_SECTIONS, "decision")):
            raise UsageError(
                f"--set {change}: write SECTION.KEY=VALUE for one of {', '.join(_SECTIONS)}, or "
                "decision.PART=run_to_failure, replace_at:AGE, cap_order:QUANTITY or follow_advice."
            )
        try:
            if section == "decision":
                decisions.append(_decision(name.strip('"'), value))
            else:
                table = _merged(table, _as_table(key, value))
        except ValidationError as error:
            raise UsageError(
                f"--set {change}: {describe_fault(error.errors()[0], Decision)}"
            ) from error
    try:
        return Settings.model_validate(table), decisions
    except ValidationError as error:
        raise UsageError(
            "\n".join(f"--set: {describe_fault(mistake, Settings)}" for mistake in error.errors())
        ) from error


def _decision(part: str, value: str) -> Decision:
    action, _, number = value.partition(":")
    given = {_WITH_A_NUMBER.get(action, "age"): number} if number else {}
    return Decision.model_validate({"part": part, "action": action, "reason": _TRIED, **given})


def _as_table(key: str, value: str) -> dict[str, Any]:
    """A value is TOML, or else a bare word. With none, the key is unset."""
    for written in (value, f"'''{value}'''"):
        try:
            return tomllib.loads(f"{key} = {written}")
        except tomllib.TOMLDecodeError:
            continue
    raise UsageError(f"--set {key}={value} cannot be read. Quote a part's code if it has spaces.")


def _merged(table: dict[str, Any], change: dict[str, Any]) -> dict[str, Any]:
    merged = dict(table)
    for key, value in change.items():
        merged[key] = (
            _merged(table.get(key, {}), value)
            if isinstance(value, dict) and isinstance(table.get(key, {}), dict)
            else value
        )
    return {key: value for key, value in merged.items() if value != "" or key not in change}


def _plan(
    workspace: Workspace, reader: WarehouseReader, settings: Settings, run: Row
) -> tuple[Results, bool]:
    """The plan's rows, and whether the kept models served."""
    basis = kept_models(workspace, settings, run["run_id"])
    listed = {code for code, decision in reader.decisions().ages.items() if decision.age}
    if basis and listed <= set(basis.critical["part_code"]):
        reader = replace(reader, unit=basis.activity.figures.usage_unit)
        return basis.plan(
            reader, settings.policy, settings.workshop, settings.stock, run_in_process
        ), True
    graph, rows = analysis_graph(reader, settings), dict[str, Any]()
    for step in graph:
        graph.run(
            step, lambda found: rows.update({view: found[view] for view in _VIEWS if view in found})
        )
    return rows, False


def _side(rows: Results, names: dict[str, str]) -> dict[str, Any]:
    summary, advice, orders = (as_frame(rows.get(view, [])).to_dicts() for view in _VIEWS)
    claimed, ordered = (
        summary[0]["saving_claimed"],
        {row["part_code"]: row["order_now"] for row in orders},
    )
    parts = [
        {
            **{name: row[name] for name in ("part_code", "segment", "action", "replace_at")},
            "name": names.get(row["part_code"], row["part_code"]),
            "advice": f"at {row['replace_at']:,.0f}"
            if row["replace_at"]
            else row["action"].replace("_", " "),
            "yearly_saving": row["yearly_saving"] if claimed else None,
            "order_now": ordered.get(row["part_code"]) if row["segment"] == "all" else None,
        }
        for row in advice
    ]
    figures = {
        name: summary[0][name] if claimed or name not in _OF_A_SAVING else None for name in _FIGURES
    }
    return {**figures, "saving_claimed": claimed, "parts": parts}
