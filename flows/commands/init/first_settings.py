"""Guessing the settings, filling the inbox, and telling the user what came of it."""

import filecmp
import re
import shutil
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from flows.commands.init.settings_text import account_of, settings_text
from flows.commands.init.trial import understood
from flows.settings.file import Settings, commented_with
from transforms.base.errors import UsageError
from transforms.guessing.mapping import propose_columns, propose_sources
from transforms.guessing.proposal import Ask, Entry, Proposal, Question, ask_nobody
from transforms.guessing.sample import samples_of, shown
from transforms.guessing.tables import Table, understand_tables
from transforms.guessing.units import propose_currency, propose_stays, propose_usage
from transforms.guessing.words import propose_failures, propose_words
from transforms.intake.inbox import EXPORT_SUFFIXES
from transforms.reading.export import Export, FileRefused, read_export
from transforms.reading.inputs import INPUTS
from transforms.reading.text import header_words
from transforms.workspace import Workspace

_CONVENTIONS = {
    "date_order": {"dmy": "day first", "mdy": "month first"},
    "decimal": {",": "a decimal comma", ".": "a decimal point"},
}


@dataclass(frozen=True)
class FirstSettings:
    proposal: Proposal
    files: list[Path]
    """Those that belong in the inbox."""
    sheets: dict[str, pl.DataFrame]
    """Registers and stock lists that came as sheets beside work orders, by their new names."""

    @property
    def text(self) -> str:
        return settings_text(self.proposal.guesses)

    @property
    def settings(self) -> Settings:
        return Settings.model_validate(tomllib.loads(self.text))


def start_from(workspace: Workspace, files: Sequence[Path], ask: Ask = ask_nobody) -> None:
    """Neither settings that someone has edited nor a file in the inbox are ever overwritten."""
    by_name: dict[Path, Path] = {}
    for path in files:
        target = workspace.inbox / path.name
        other = by_name.setdefault(target, target if target.exists() else path)
        if not filecmp.cmp(path, other, shallow=False):
            raise UsageError(f"{path} and {other} differ, and have one name. Rename one.")
    first, target = guess_settings(list(by_name.values()), ask), workspace.settings_file
    if target.read_text(encoding="utf-8-sig", errors="replace") != commented_with({}):
        target = target.with_name("fleetcare.guessed.toml")
        first.proposal.remarks.append(
            f"{workspace.settings_file} is yours. Copy over what you want."
        )
    target.write_text(first.text, encoding="utf-8")
    for path in first.files:
        if not (copy := workspace.inbox / path.name).exists():
            shutil.copyfile(path, copy)
    for name, rows in first.sheets.items():
        if not (copy := workspace.inbox / name).exists():
            rows.write_csv(copy)
    print(*account_of(first.proposal.guesses), "", *first.proposal.remarks, sep="\n", flush=True)
    names = [*(path.name for path in first.files), *first.sheets]
    print("\nUnderstood:", *understood(workspace.inbox, names, first.settings), sep="\n  ")
    if doubts := sum(not guess.is_sure for guess in first.proposal.guesses):
        print(f"  in doubt  {doubts} of the guesses above, which these figures do without")
    print(f"\nIf that is not your fleet, mend {target}. Then: fleetcare run {workspace.root}")


def guess_settings(files: Sequence[Path], ask: Ask = ask_nobody) -> FirstSettings:
    exports = [path for path in files if path.suffix.lower() in EXPORT_SUFFIXES]
    samples, remarks = samples_of(exports)
    remarks += [
        f"{path.name} is of no format that is read." for path in files if path not in exports
    ]
    proposal, tables = Proposal(remarks=remarks), understand_tables(samples, ask)
    read = _read_in_place(tables)
    propose_sources(proposal, tables, read)
    propose_words(proposal, tables, ask)
    propose_columns(proposal, tables)
    propose_failures(proposal, tables)
    propose_stays(proposal, tables, ask)
    propose_usage(proposal, tables, ask)
    propose_currency(proposal, tables, ask)
    sampled, used = (
        {place.path for table in some for place in table.sample.places} for some in (tables, read)
    )
    # Where nothing was understood, the files go in all the same, for the user to name the columns.
    kept = [path for path in exports if path in used or path not in sampled or not read]
    sheets = {
        _file_for(table): table.sample.sheet_rows
        for table in tables
        if table.is_read and table not in read and table.sample.sheet_rows is not None
    }
    first = FirstSettings(proposal, kept, sheets)
    proposal.remarks += [_fate_of(table, read) for table in tables if table not in read]
    proposal.remarks += [remark for table in read if (remark := _unread_columns(table))]
    readings = [export for path in kept if (export := _try_reading(first, path, tables, ask))]
    proposal.remarks += _lacking(readings, tables)
    return first


def _read_in_place(tables: Sequence[Table]) -> list[Table]:
    """A file is read as one kind of export: as work orders, if any of its sheets has those."""
    sources: dict[Path, str] = {}
    usable = [table for table in tables if table.is_read]
    for table in sorted(usable, key=lambda table: table.source in ("vehicles", "stock")):
        for place in table.sample.places:
            sources.setdefault(place.path, table.source)
    return [table for table in usable if sources[table.sample.places[0].path] == table.source]


def _file_for(table: Table) -> str:
    place = table.sample.places[0]
    return (
        "_".join([table.source, place.path.stem, *header_words(place.sheet or "").split()]) + ".csv"
    )


def _fate_of(table: Table, read: Sequence[Table]) -> str:
    if table.is_read:
        return (
            f"{table.sample} is saved in the inbox as {_file_for(table)}, since {table.why}. "
            "Send a new one under such a name when it changes."
        )
    if table.kind == "look-up":
        return (
            f"{table.sample} is a look-up table, and no export: {table.why}. Keep it out of the "
            "inbox."
        )
    return f"{table.sample} is {'left out' if read else 'not understood'}: {table.why}."


def _unread_columns(table: Table) -> str:
    """A register's other columns are kept as its vehicles' attributes."""
    used = [column.key or column for column in table.found.known.values()]
    unread = [
        shown(one.header)
        for one in table.sample.columns
        if one not in used and not one.vehicle_from
    ]
    is_said = unread and table.kind != "register"
    return f"Not read in {table.sample}: {', '.join(unread)}." if is_said else ""


def _try_reading(
    first: FirstSettings, path: Path, tables: Sequence[Table], ask: Ask
) -> Export | None:
    """Where the file is refused for a convention that it leaves open, that is settled first."""
    settings = first.settings
    try:
        return read_export(path, settings.input, units=settings.units)
    except FileRefused as refusal:
        asked = re.search(r"Set input\.(date_order|decimal)", refusal.message.template)
        proposed = {entry.setting for guess in first.proposal.guesses for entry in guess.entries}
        if not asked or f"input.{asked[1]}" in proposed:
            return None
        _settle_convention(
            first.proposal, asked[1], str(refusal.message.details["column"]), path, tables, ask
        )
        return _try_reading(first, path, tables, ask)


def _settle_convention(
    proposal: Proposal, key: str, column: str, path: Path, tables: Sequence[Table], ask: Ask
) -> None:
    choices, setting = _CONVENTIONS[key], f"input.{key}"
    orders = {one.date_order for table in tables for one in table.found.known.values()} - {None}
    if key == "date_order" and len(orders) == 1:
        why = f"{path.name} does not show whether day or month comes first, but the other files do"
        proposal.sure(why, Entry(setting, orders.pop()))
        return
    own = (
        table.found.known for table in tables if any(at.path == path for at in table.sample.places)
    )
    examples = next((known[column].examples for known in own if column in known), "")
    text = f"How does {path.name} write {column}? It has {examples}."
    if isinstance(answer := ask(Question(text, list(choices.values()))), list) and answer:
        proposal.sure("you said so", Entry(setting, list(choices)[answer[0]]))
        return
    for value, words in choices.items():
        proposal.doubt(
            f"{path.name} has {examples}, which may be with {words}", Entry(setting, value)
        )


def _lacking(exports: Sequence[Export], tables: Sequence[Table]) -> Iterator[str]:
    if not exports:
        return
    filled = {name for export in exports for name in _filled(export)}
    filled |= {name for table in tables if table.kind == "register" for name in table.found.sure}
    orders = [table for table in tables if table.kind == "orders"]
    has_part_lines = any(table.kind == "part lines" for table in tables)
    for column in (column for column in INPUTS if column.brings):
        having = [table for table in orders if column.name in table.found.sure]
        if column.name not in filled:
            yield f"Without a column for {column.name}: {column.brings}."
        elif column.weighty and having and len(having) < len(orders) and not has_part_lines:
            lacking = next(table for table in orders if table not in having)
            yield f"{lacking.sample} has no column for {column.name}, though another file has."
    sources = {export.source for export in exports} | {one.source for one in tables if one.is_read}
    for source, lack in (
        ("roadside", "no roadside calls, and any towing is charged on every failure"),
        ("vehicles", "the lists cannot name vehicles that never came"),
        ("stock", "orders take no stock into account"),
    ):
        if source not in sources:
            yield f"Without a file whose name begins with {source}: {lack}."


def _filled(export: Export) -> set[str]:
    """The columns that it has values for, or a stand-in."""
    filled = {cells.name for cells in export.rows if cells.count()}
    stand_ins = {
        "part_name": "part_code",
        "order_total": "unit_price",
        "vehicle_age": "in_service_date",
        "downtime_hours": "date_out",
        "engine_hours": "odometer",
    }
    filled |= {column for name, column in stand_ins.items() if name in filled}
    is_unmarked = export.source == "service" and not export.has_job_types
    return filled - {"job_type"} if is_unmarked else filled
