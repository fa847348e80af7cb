"""What operations are told of changes in the exports, with the lines to paste."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import cast

from reports.mail.alerts import Alert
from reports.page.language import Language
from transforms.export_changes.change import OF_A_FIGURE
from transforms.warehouse.results import Row
from transforms.warehouse.tables.rows import ExportChangesRow

# A first load can bring hundreds of odd figures. Past this many of a kind, they are only counted.
_MOST_OF_A_KIND = 15


def _typed(changes: Sequence[Row]) -> Sequence[ExportChangesRow]:
    """The callers read mart.export_changes with their own queries."""
    return cast(Sequence[ExportChangesRow], changes)


def change_alerts(words: Language, changes: Sequence[Row], workspace: Path) -> list[Alert]:
    say, counts, alerts = words.say, Counter[str](), []
    totals = Counter(row["kind"] for row in _typed(changes))
    for row in _typed(changes):
        counts[kind := row["kind"]] += 1
        text = change_text(words, row, workspace) if counts[kind] <= _MOST_OF_A_KIND else ""
        if counts[kind] == _MOST_OF_A_KIND + 1:
            more = totals[kind] - _MOST_OF_A_KIND
            text = say("mart.export_changes has {count} more like that.", count=words.number(more))
        headline = say("an export has changed")
        if row["first_day"]:
            headline = say("orders are missing")
        if row["effect"] in OF_A_FIGURE:
            headline = say("a figure cannot be true")
        alerts.append(Alert(f"change {row['change_id']}", headline, text))
    return alerts


def change_text(words: Language, row: Row, workspace: Path) -> str:
    """What was seen, and on the lines below it what to do."""
    (change,) = _typed([row])
    say, lines = words.say, [words.stored(change)]
    if change["effect"] == "joined":
        lines.append(
            say(
                "If they are two parts, name {code} under [apart] in corrections.toml.",
                code=change["subject"],
            )
        )
    elif change["remedy_file"]:
        paste = say("Paste into {file}:", file=change["remedy_file"])
        if not change["remedy"].startswith("[["):
            paste = say(
                "Paste into {file}, or under that heading there:", file=change["remedy_file"]
            )
        if change["effect"] in OF_A_FIGURE:
            paste = say("To correct it, put the true figure into this, in corrections.toml:")
        if "\n#" in change["remedy"]:
            paste = say(
                "Paste into {file}, and take the # off what is right:", file=change["remedy_file"]
            )
        lines += [paste, change["remedy"]]
    elif change["first_day"]:
        lines.append(
            say(
                "Send the missing orders, in any file. Only if there were none, as when a dealer "
                "has closed, run: {command}",
                command=f"fleetcare accept {workspace} {change['change_id']}",
            )
        )
    elif change["holds_report"]:
        lines.append(say("Export the file again, or accept it as it is."))
    if change["effect"] in OF_A_FIGURE:
        command = f"fleetcare accept {workspace} {change['change_id']}"
        lines.append(say("If the figure is right: {command}", command=command))
    return "\n".join(lines)


def held_alert(words: Language, until: datetime, workspace: Path) -> Alert:
    text = words.say(
        "Management's mail is held, since a change in the exports would make the report false. "
        "Mend the file or the settings and run again. If the exports are right as they are, run: "
        "{command}. On {day} the mail goes all the same, without what is in doubt.",
        command=f"fleetcare accept {workspace}",
        day=words.day(until),
    )
    return Alert(f"held {until.isoformat()}", words.say("the report is held"), text)


def released_alert(
    words: Language, changes: Sequence[Row], as_of: date | None, workspace: Path
) -> Alert:
    rows = _typed(changes)
    text = words.say(
        "Management's mail is no longer held, and goes without what is still in doubt: {subjects}. "
        "See: {command}",
        subjects=", ".join(dict.fromkeys(row["subject"] for row in rows)),
        command=f"fleetcare status {workspace}",
    )
    key = f"released {as_of and as_of.replace(day=1)} {min(row['change_id'] for row in rows)}"
    return Alert(key, words.say("the report lacks what is in doubt"), text)
