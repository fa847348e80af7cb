"""A proposal as the text of fleetcare.toml, where what is in doubt stands behind a #."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from flows.settings.file import Settings, commented_with
from transforms.export_changes.change import toml
from transforms.guessing.proposal import Entry, Guess

_WIDTH = 97


def settings_text(guesses: Sequence[Guess]) -> str:
    lines: dict[str, list[str]] = {}
    by_file: dict[str, list[str]] = {}
    doubts_by_file: list[str] = []
    for entry, evidence in _merged(guesses):
        why = [line for one in evidence for line in _comment(f"Why: {one}.")]
        for files in entry.files:
            by_file.setdefault(files, []).extend([*why, *_lines(entry)])
        if not entry.files:
            lines.setdefault(entry.setting, []).extend([*why, *_lines(entry)])
    settled = {_place(entry) for entry, _ in _merged(guesses)}
    for guess in (guess for guess in guesses if not guess.is_sure):
        why = _comment(f"Doubtful: {guess.evidence}.")
        for entry in guess.entries:
            own = [f"# {line}" for line in _lines(entry)]
            for files in entry.files:
                doubts_by_file += ["", *why, *(f"# {line}" for line in _heading(files)), *own]
            if not entry.files:
                shared = ["## Add it to the line above."] * (_place(entry) in settled)
                block = lines.setdefault(entry.setting, [])
                block += [*why * (block[-len(why) - 1 : -1] != why), *shared, *own]
    blocks = [line for files, own in by_file.items() for line in ("", *_heading(files), *own)]
    if blocks or doubts_by_file:
        lines["input.files"] = blocks + doubts_by_file
    return commented_with(lines)


def account_of(guesses: Sequence[Guess]) -> Iterator[str]:
    """What is printed: the settings that were made, and then those that are in doubt."""
    sure = [([entry], evidence[0]) for entry, evidence in _merged(guesses)]
    doubtful = [(guess.entries, guess.evidence) for guess in guesses if not guess.is_sure]
    for title, own in (("Set:", sure), ("In doubt, and written behind a #:", doubtful)):
        yield from [f"\n{title}"] * bool(own)
        for evidence, alike in groupby(own, key=itemgetter(1)):
            for entry in (entry for entries, _ in alike for entry in entries):
                key = ".".join(filter(None, (entry.setting, entry.key)))
                value = (
                    f"{len(entry.value)} codes" if isinstance(entry.value, dict) else _value(entry)
                )
                yield f"  {key} = {value}" + (
                    f", for {', '.join(entry.files)}" if entry.files else ""
                )
            yield textwrap.indent(textwrap.fill(evidence, _WIDTH - 3), " " * 6)


def _place(entry: Entry) -> tuple[object, ...]:
    return entry.setting, entry.key, entry.files


def _merged(guesses: Sequence[Guess]) -> list[tuple[Entry, list[str]]]:
    """The sure entries, one for each key and pattern of files, with all the evidence for it."""
    merged: dict[object, tuple[Entry, list[str]]] = {}
    for guess in (guess for guess in guesses if guess.is_sure):
        for whole in guess.entries:
            for entry in [replace(whole, files=(one,)) for one in whole.files] or [whole]:
                before, evidence = merged.get(_place(entry), (_default(entry), []))
                value = entry.value
                if isinstance(before.value, list) and isinstance(value, list):
                    value = list(dict.fromkeys(before.value + value))
                merged[_place(entry)] = replace(entry, value=value), [*evidence, guess.evidence]
    return list(merged.values())


def _default(entry: Entry) -> Entry:
    """A list of file names is added to, so that the usual names go on working."""
    section, key = entry.setting.split(".")
    return replace(entry, value=getattr(getattr(Settings(), section), key))


def _comment(text: str) -> list[str]:
    return [f"## {line}" for line in textwrap.wrap(text, _WIDTH)]


def _heading(files: str) -> list[str]:
    return ["[[input.files]]", f"match = {toml(files)}"]


def _lines(entry: Entry) -> list[str]:
    name = entry.setting.partition(".")[2]
    keys = [name] * (bool(entry.files) or not entry.key) + [entry.key] * bool(entry.key)
    key = ".".join(map(_key, keys))
    if isinstance(entry.value, dict):
        return [f"{key}.{_key(code)} = {toml(word)}" for code, word in entry.value.items()]
    return [f"{key} = {_value(entry)}"]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml(key)


def _value(entry: Entry) -> str:
    value = entry.value
    is_one_header = entry.setting == "input.columns" and isinstance(value, list) and len(value) == 1
    return toml(value[0] if isinstance(value, list) and is_one_header else value)
