"""vehicles.html: each vehicle's card, in one file that needs no network."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from markupsafe import Markup

from reports.page.blocks import Document
from reports.page.facts import Facts
from reports.page.rendering import renderer
from reports.sections.early_warnings import open_warnings, with_period
from reports.spreadsheets.work_lists import by_meter
from transforms.base.segments import SUSPECT
from transforms.warehouse.tables.rows import AnyView

# Reports are monthly, so a page that is older than this tells its reader to ask for a newer one.
_FRESH_DAYS = 60


@dataclass(frozen=True)
class Cards:
    """What the cards show. Each table has a `vehicle_id`."""

    tables: dict[str, pl.DataFrame]
    page: dict[str, Any]
    fill: Callable[..., str]
    """Renders the page's template."""

    def html(self, dealer: str | None = None) -> bytes:
        """The fleet's page, or one with only this dealer's vehicles."""
        tables, page = self.tables, self.page | {"dealer": dealer}
        if dealer is not None:
            own = tables["vehicles"].filter(dealer=dealer)
            tables = {
                name: rows.join(own, "vehicle_id", "semi", maintain_order="left")
                for name, rows in tables.items()
            }
        data = {name: {one.name: _column(one) for one in rows} for name, rows in tables.items()}
        text = json.dumps(page | data, ensure_ascii=False, separators=(",", ":"))
        # With no "<" in it, no text can end the script element that holds it.
        return self.fill(data=Markup(text.replace("<", "\\u003c")), **page).encode()


def vehicle_cards(facts: Facts, document: Document, templates: Path) -> Cards:
    contacts = facts.frame("vehicle_contacts").select("vehicle_id", "dealer", "customer")
    tables = {
        "vehicles": facts.frame("vehicles_today")
        .join(contacts, "vehicle_id", "left")
        .sort("vehicle_id"),
        "work": _work(facts),
        "warnings": _warnings(facts),
        "jobs": facts.frame("last_jobs"),
    }
    page = {
        "language": facts.code,
        "title": document.title,
        "banner": document.banner,
        "as_of": str(facts.summary["as_of"]),
        "unit": facts.unit,
        "has_meter": facts.summary["usage_unit"] != "days",
        "fresh_days": _FRESH_DAYS,
        "words": _words(facts),
    }
    return Cards(tables, page, renderer("vehicles.html", templates))


def _work(facts: Facts) -> pl.DataFrame:
    """Every line of the lists, and those that are not on them yet."""
    views: tuple[AnyView, ...] = ("call_ins", "backlog", "next_visit", "coming_work")
    lines = pl.concat(
        (facts.frame(view).with_columns(view=pl.lit(view)) for view in views), how="diagonal"
    )
    names = {
        code: facts.part_name(code, name)
        for code, name in lines.select("part_code", "part_name").unique().rows()
    }
    stock = facts.frame("orders_now").filter(pl.col("basis") != "superseded")
    return (
        lines.join(stock.select("part_code", "on_hand"), "part_code", "left")
        .sort("vehicle_id", "due_date", "part_code", "position")
        .select(
            *("vehicle_id", "part_code", "position", "quantity", "age_known", "due_date"),
            pl.col("part_age", "replace_at", "on_hand").round().cast(pl.Int64),
            pl.col("failure_probability").round(2),
            part=pl.col("part_code").replace(names),
            due_reading=by_meter("due_reading").round().cast(pl.Int64),
            booked=pl.when(view="call_ins").then("visit_date"),
            is_held=(pl.col("view") == "coming_work") & pl.col("waits_for_parts"),
            is_bad_batch=pl.col("segment") == SUSPECT,
        )
    )


def _warnings(facts: Facts) -> pl.DataFrame:
    """The open warnings that concern each vehicle."""
    texts = {row["warning"]: with_period(facts, row) for row in open_warnings(facts)}
    frames = facts.frame("vehicles_at_risk"), facts.frame("early_warnings")
    named = (rows.select("vehicle_id", "warning") for rows in frames)
    text = pl.col("warning").replace_strict(texts, default=None, return_dtype=pl.String)
    return pl.concat(named).select("vehicle_id", text=text).drop_nulls().unique().sort(pl.all())


def _column(values: pl.Series) -> dict[str, list[Any]]:
    """Each distinct value once, and each row's place among them, to keep the file small."""
    values = values.cast(pl.String) if values.dtype == pl.Date else values
    places: dict[Any, int] = {}
    rows = [places.setdefault(value, len(places)) for value in values.to_list()]
    return {"values": list(places), "rows": rows}


def _words(facts: Facts) -> dict[str, str]:
    """The page's sentences. Its script fills in what stands in braces."""
    say = facts.unfilled
    return {
        "heading": say("Vehicle cards"),
        "search": say("Plate or chassis number"),
        "day": say("Day of the visit"),
        "meter": say("Meter today, if you have read it"),
        "print": say("Print"),
        "hint": say("Type a few characters of a plate or a chassis number."),
        "none": say("No vehicle matches. It may be new, retired or another dealer's."),
        "more": say("{count} more match. Type more characters."),
        "stale": say("This page is from {day}. Ask for a newer one."),
        "no_script": say("Save this file and open it in a browser: a preview cannot search."),
        "expected": say("about {reading} on {day}"),
        "unplanned": say("It has stayed away so long that its parts' ages are not known."),
        "today": say("Replace today"),
        "nothing": say("Nothing is due."),
        "later": say("Can wait"),
        "until": say("Until {reading}, about {day}"),
        "until_day": say("Until {day}"),
        "held": say("Waits for stock or for its turn"),
        "booked": say("Called in for {day}."),
        "why": say(
            "It had done {age}, and is replaced at {limit}. Chance of failing in 90 days: {chance}."
        ),
        "early": say("Waiting for its next visit would cost more than replacing it now."),
        "bad_batch": say("It is of a bad batch."),
        "stocked": say("In stock: {count}"),
        "bare": say("Not in stock"),
        "uncounted": say("Stock not known"),
        "warnings": say("Early warnings"),
        "jobs": say("Last jobs"),
        "roadside": say("Roadside call"),
        "failure": say("Repair"),
        "accident": say("Accident"),
        "preventive": say("Planned work"),
        "footer": say(
            "Ages, stock and jobs are as of {day}; ≈ marks an estimate. Skip what has been "
            "replaced since, and book this work as preventive."
        ),
    }
