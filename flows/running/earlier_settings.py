"""This month's records under last month's settings, to tell what a change of settings did."""

import json
from typing import Any

from pydantic import ValidationError

from flows.settings.file import Settings
from transforms.analysis import analysis_graph
from transforms.base.jobs import RunJobs
from transforms.review.since_last_report import previous_report
from transforms.steps.reader import WarehouseReader
from transforms.warehouse.checks import checked
from transforms.warehouse.results import Results, as_frame
from transforms.warehouse.tables.review import ADVICE_WITH_EARLIER_SETTINGS, WITH_EARLIER_SETTINGS

# [input] and the corrections change the records themselves, and [usage] the unit of every age.
_OF_THE_ANALYSIS = ("cleaning", "ranking", "life", "parts", "policy", "workshop", "stock", "money")


def earlier_settings(reader: WarehouseReader, settings: Settings) -> Settings | None:
    """Today's, with the analysis as the previous report had it. None if that is the same."""
    if not (previous := previous_report(reader.connection, reader.as_of)):
        return None
    query = "SELECT settings FROM mart.runs WHERE run_id = ?"
    stored = json.loads(reader.connection.execute(query, [previous[0]]).fetchall()[0][0] or "{}")
    try:
        then = Settings.model_validate(as_set(stored, settings))
    except ValidationError:  # an earlier version allowed what this one does not
        return None
    old, new = then.model_dump(), settings.model_dump()
    changed = {name: getattr(then, name) for name in _OF_THE_ANALYSIS if old[name] != new[name]}
    return settings.model_copy(update=changed) if changed else None


def as_set(stored: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """A key that the earlier version lacked is as it is today.

    One that was at its default counts as unset unless it is set today, or a cost that was measured
    from the work orders would give way to that default.
    """
    today, defaults = settings.model_dump(mode="json"), Settings().model_dump(mode="json")
    given = {"parts": stored.get("parts", {})}
    for name in set(_OF_THE_ANALYSIS) - {"parts"}:
        unchanged = {
            key
            for key in getattr(settings, name).model_fields_set
            if today[name][key] == defaults[name][key]
        }
        given[name] = {
            key: value
            for key, value in (today[name] | stored.get(name, {})).items()
            if key in unchanged or value != defaults[name].get(key)
        }
    return given


def analyse_with(reader: WarehouseReader, earlier: Settings, run_jobs: RunJobs) -> Results:
    """The headline figures and the advice that these settings would give."""
    views = {"summary": WITH_EARLIER_SETTINGS, "recommendations": ADVICE_WITH_EARLIER_SETTINGS}
    graph, kept = analysis_graph(reader, earlier, run_jobs), {}

    def keep(rows: Results) -> None:
        for name in views.keys() & rows.keys():
            names = [column.name for column in views[name].columns]
            kept[views[name].name] = as_frame(rows[name]).select(names)

    for step in graph:
        graph.run(step, keep)
    return checked(kept)
