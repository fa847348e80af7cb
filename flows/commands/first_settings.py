"""`fleetcare init --from`: settings guessed from the first exports, each with its evidence."""

import filecmp
import re
import shutil
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from flows.settings.file import Settings, commented_with
from transforms.base.errors import UsageError
from transforms.export_changes.change import files_like, toml
from transforms.reading.columns import COMPARED_WORDS, DECLARED
from transforms.reading.export import Export, FileRefused, read_export
from transforms.reading.guessing import Guess, guess_columns
from transforms.reading.inputs import INPUTS
from transforms.reading.sample import Column, Sample, sample_of
from transforms.reading.units import currencies, currency_code, unit_in_header
from transforms.workspace import Workspace

_MOST_WORDS = 20
_OPEN_CONVENTIONS = {"date_order": ("dmy", "mdy"), "decimal": (",", ".")}


@dataclass
class FirstSettings:
    lines: dict[str, list[str]] = field(default_factory=dict)
    """What to write in place of a key's default, by section and key."""
    findings: list[str] = field(default_factory=list)
    """What to tell the user."""

    @property
    def text(self) -> str:
        return commented_with(self.lines)

    def add(self, setting: str, line: str, evidence: str, *, is_sure: bool) -> None:
        verdict = "Guessed" if is_sure else "Doubtful"
        why = " ".join(f"{verdict}: {evidence}.".split())
        self.lines.setdefault(setting, []).extend([f"## {why}", line if is_sure else f"# {line}"])
        self.findings.append(f"{setting}: {line}\n    {why}")


def start_from(workspace: Workspace, files: Sequence[Path]) -> None:
    """Neither settings that someone has edited nor a file in the inbox are ever overwritten."""
    copies: dict[Path, Path] = {}
    for path in files:
        target = workspace.inbox / path.name
        other = copies.setdefault(target, target if target.exists() else path)
        if not filecmp.cmp(path, other, shallow=False):
            raise UsageError(f"{path} and {other} differ, and have one name. Rename one.")
    first, target = guess_settings(files), workspace.settings_file
    if target.read_text(encoding="utf-8-sig", errors="replace") != commented_with({}):
        target = target.with_name("fleetcare.guessed.toml")
        first.findings.append(f"{workspace.settings_file} is yours. Copy over what you want.")
    target.write_text(first.text, encoding="utf-8")
    for copy, path in copies.items():
        if not copy.exists():
            shutil.copyfile(path, copy)
    print(*first.findings, sep="\n")
    print(f"Check {target}, where doubtful lines have a #. Then: fleetcare run {workspace.root}")


def guess_settings(files: Sequence[Path]) -> FirstSettings:
    first, samples = FirstSettings(), {}
    for path in files:
        try:
            samples[path] = sample_of(path)
        except FileRefused as refusal:
            first.findings.append(f"{path.name} cannot be read. {refusal.message}")
    guesses = {path: guess_columns(sample) for path, sample in samples.items()}
    _add_columns(first, guesses)
    likely = {path: dict(_likely_columns(samples[path], guesses[path])) for path in samples}
    columns = [pair for own in likely.values() for pair in own.items()]
    _add_registers(first, [path for path in samples if _is_register(samples[path], likely[path])])
    _add_words(first, columns)
    _add_units(first, columns)
    exports = {path.name: export for path in samples if (export := _try_reading(first, path))}
    if exports:
        first.findings += _lacking(exports)
    return first


def _add_columns(first: FirstSettings, guesses: dict[Path, list[Guess]]) -> None:
    for column in INPUTS:
        own = [
            (path, guess)
            for path, all_ in guesses.items()
            for guess in all_
            if guess.column == column.name
        ]
        by_header = {guess.header: (path, guess) for path, guess in sorted(own, key=_is_sure)}
        sure = {header: pair for header, pair in by_header.items() if pair[1].is_sure}
        if sure:
            evidence = "; ".join(
                f"in {path.name}, {guess.evidence}" for path, guess in sure.values()
            )
            line = f"{column.name} = {toml([*sure] if len(sure) > 1 else min(sure))}"
            first.add("input.columns", line, evidence, is_sure=True)
        for header, (path, guess) in by_header.items():
            if header not in sure:
                evidence = f"in {path.name}, {guess.evidence}"
                first.add(
                    "input.columns", f"{column.name} = {toml(header)}", evidence, is_sure=False
                )


def _is_sure(pair: tuple[Path, Guess]) -> bool:
    return pair[1].is_sure


def _likely_columns(sample: Sample, guesses: Sequence[Guess]) -> Iterator[tuple[str, Column]]:
    yield from sample.known.items()
    by_header = {column.header: column for column in sample.columns}
    for guess in guesses:
        if guess.is_sure or guess.column == "job_type":
            yield guess.column, by_header[guess.header]


def _is_register(sample: Sample, likely: dict[str, Column]) -> bool:
    if sample.source != "service" or "date_in" in likely or "vehicle_id" not in likely:
        return False
    return likely["vehicle_id"].text.is_unique().all()


def _add_registers(first: FirstSettings, files: Sequence[Path]) -> None:
    if files:
        names = [*Settings().input.vehicles_files, *(files_like(path.name) for path in files)]
        evidence = f"{files[0].name} has each vehicle once, and no date of a visit"
        first.add("input.vehicles_files", f"vehicles_files = {toml(names)}", evidence, is_sure=True)


def _add_words(first: FirstSettings, columns: Sequence[tuple[str, Column]]) -> None:
    """Codes such as PM01 mean what each company has made them mean, so none is guessed."""
    for name, vocabulary in COMPARED_WORDS.items():
        setting, meanings = vocabulary.setting, DECLARED[name].meanings
        texts = [column.text.drop_nulls() for own, column in columns if own == name]
        words = {word for text in texts for word in text.unique()}
        unknown = sorted(word for word in words if not vocabulary.usual(word))
        if unknown and len(words) <= _MOST_WORDS:
            evidence = (
                f"these words of {name} are not known. Share them among {', '.join(meanings)}"
            )
            first.add(
                f"input.{setting}", f"{meanings[0]} = {toml(unknown)}", evidence, is_sure=False
            )


def _add_units(first: FirstSettings, columns: Sequence[tuple[str, Column]]) -> None:
    meters = {column.header for name, column in columns if name == "odometer"}
    if meters and all(unit_in_header(header, "miles|mile|mi") for header in meters):
        first.add("usage.unit", 'unit = "mi"', "the odometer's header says miles", is_sure=True)
    elif any("mileage" in header.lower() for header in meters):
        first.add("usage.unit", 'unit = "mi"', "mileage may be in miles or in km", is_sure=False)
    codes: set[str] = set()
    for name, column in columns:
        if name == "currency":
            codes |= set(map(currency_code, column.text.drop_nulls().unique()))
        elif name in ("unit_price", "line_total"):
            marks = currencies(column.text, None, None, "")
            codes |= set() if marks is None else set(marks.drop_nulls())
    if len(codes) == 1 and codes != {"TRY"}:
        line = f"currency = {toml(min(codes))}"
        first.add("report.currency", line, "the prices name no other", is_sure=True)
    elif not codes and any(name in ("unit_price", "line_total") for name, _ in columns):
        first.findings.append("The prices name no currency. If it is not TL, set report.currency.")


def _try_reading(first: FirstSettings, path: Path) -> Export | None:
    settings = Settings.model_validate(tomllib.loads(first.text))
    try:
        return read_export(path, settings.input, units=settings.units)
    except FileRefused as refusal:
        first.findings.append(f"{path.name} would still be refused. {refusal.message}")
        asked = re.search(r"Set input\.(date_order|decimal)", refusal.message.template)
        if asked and f"input.{asked[1]}" not in first.lines:
            for value in _OPEN_CONVENTIONS[asked[1]]:
                line, why = f"{asked[1]} = {toml(value)}", f"{path.name} does not show which"
                first.add(f"input.{asked[1]}", line, why, is_sure=False)
        return None


def _lacking(exports: dict[str, Export]) -> Iterator[str]:
    filled = {name: _filled(export) for name, export in exports.items()}
    orders = [name for name, export in exports.items() if export.source in ("roadside", "service")]
    for column in (column for column in INPUTS if column.brings):
        if not any(column.name in own for own in filled.values()):
            yield f"Without a column for {column.name}: {column.brings}."
        elif column.weighty and (
            few := [order for order in orders if column.name not in filled[order]]
        ):
            yield f"{few[0]} has no column for {column.name}, though another file has."
    for source, lack in (
        ("roadside", "no roadside calls, and any towing is charged on every failure"),
        ("vehicles", "the lists cannot name vehicles that never came"),
        ("stock", "orders take no stock into account"),
    ):
        if all(export.source != source for export in exports.values()):
            yield f"Without a file whose name begins with {source}: {lack}."


def _filled(export: Export) -> set[str]:
    """The columns that it has values for, or a stand-in."""
    filled = {cells.name for cells in export.rows if cells.count()}
    stand_ins = {
        "part_name": "part_code",
        "order_total": "unit_price",
        "vehicle_age": "in_service_date",
    }
    filled |= {column for name, column in stand_ins.items() if name in filled}
    is_unmarked = export.source == "service" and not export.has_job_types
    return filled - {"job_type"} if is_unmarked else filled
