"""New words of job type or status, and old ones that are used in another way."""

import json
from collections.abc import Iterator, Mapping
from math import sqrt

from analytics.surveillance.shares import has_fallen
from transforms.base.messages import Message
from transforms.export_changes.change import (
    ACCEPT,
    Change,
    Remedy,
    file_settings,
    files_like,
    toml,
)
from transforms.export_changes.sent import Sent, Series, Tally, parts_by_meaning, share
from transforms.reading.columns import COMPARED_WORDS, DECLARED
from transforms.reading.text import fold
from transforms.warehouse.results import Row

# Unknown words hold the mail once they are on this share of a file's lines, and on this many. Fewer
# misread lines move a month's count of failures by less than chance does.
_HOLDING_SHARE, _HOLDING_LINES = 0.1, 3
# A job type has vanished when its share of the lines falls below this part of its usual one. It is
# low, since following the plan halves a simulated fleet's failures, which must not hold the mail.
_KEPT_JOBS = 0.2
_MOST_NAMED = 10
# A word is guessed to have a meaning if the cosine of their counts of parts is this high, and this
# far above the next meaning's. A month of 20 lines has a cosine of 0.9 with its own history.
_ALIKE, _CLEARLY_CLOSER = 0.7, 0.25
_FEWEST_LINES = 8


def word_changes(sent: Sent, series: Series) -> list[Change]:
    new = [change for column in COMPARED_WORDS for change in _new_words(column, sent, series)]
    if any(change.effect for change in new):
        return new  # unknown words explain any change in the shares of job types
    return [*new, *_swapped(sent, series), *_vanished(sent, series)]


def _new_words(column: str, sent: Sent, series: Series) -> Iterator[Change]:
    now, before = (
        [row for row in side.words if row["column"] == column] for side in (sent, series)
    )
    seen = {fold(row["word"]) for row in before}
    new = [row for row in now if fold(row["word"]) not in seen and not row["is_certain"]]
    unknown = sum(row["rows"] for row in new if not row["meaning"])
    lines = sum(tally["lines"] for tally in sent.months.values())
    # A column that the export never had cannot have changed what its lines mean.
    holds = bool(before) and unknown >= max(_HOLDING_LINES, _HOLDING_SHARE * lines)
    present = {fold(row["word"]) for row in now}
    gone = [row for row in before if row["meaning"] and fold(row["word"]) not in present]
    parts = parts_by_meaning(gone if new else ())
    guesses = {row["word"]: row["meaning"] or _closest(row, parts) for row in new}
    for row in new[:_MOST_NAMED]:
        details = {"file": sent.file, "word": row["word"], "column": column, "rows": row["rows"]}
        message = Message(
            '{file} has the new word "{word}" as {column}, which is not understood. '
            "Rows: {rows:,}.",
            **details,
        )
        if row["meaning"]:
            message = Message(
                '{file} has the new word "{word}" as {column}, which is read as {meaning}. '
                "Rows: {rows:,}.",
                meaning=row["meaning"],
                **details,
            )
        remedy = _remedy(row, guesses, [*before, *now], sent.file)
        effect = "rows" if holds and not row["meaning"] else None
        yield Change("words", row["word"], sent.file, sent.source, message, remedy, effect, column)  # type: ignore[arg-type]


def _remedy(word: Row, guesses: dict[str, str | None], others: list[Row], file: str) -> Remedy:
    """A table's list replaces the one before it, so it repeats the words that are known."""
    setting, meanings = COMPARED_WORDS[word["column"]].setting, DECLARED[word["column"]].meanings

    def line(meaning: str) -> str:
        known = (row["word"] for row in others if row["meaning"] == meaning != fold(row["word"]))
        guessed = (text for text, guess in guesses.items() if guess == meaning)
        return f"{setting}.{meaning} = {toml(sorted({word['word'], *known, *guessed}))}"

    if guess := guesses[word["word"]]:
        return file_settings(files_like(file), line(guess))
    return file_settings(files_like(file), *(f"# {line(meaning)}" for meaning in meanings))


def _closest(word: Row, parts: Mapping[str, Tally]) -> str | None:
    """The meaning whose lines have had the same parts as this word's, if just one's have."""
    own = Tally(json.loads(word["parts"]))
    scores = sorted((_cosine(own, theirs), meaning) for meaning, theirs in parts.items())
    (second, _), (best, meaning) = [(0.0, None), (0.0, None), *scores][-2:]
    return meaning if best >= max(_ALIKE, second + _CLEARLY_CLOSER) else None


def _cosine(ours: Tally, theirs: Tally) -> float:
    lengths = (sqrt(sum(count**2 for count in side.values())) for side in (ours, theirs))
    return sum(count * theirs[part] for part, count in ours.items()) / next(lengths) / next(lengths)


def _swapped(sent: Sent, series: Series) -> Iterator[Change]:
    """Each of two job types has the other's parts. A bad batch changes only one's."""
    large = (row for row in sent.job_words if row["rows"] >= _FEWEST_LINES)
    moves = {(row["meaning"], _closest(row, series.parts_of_jobs)) for row in large}
    if {("failure", "preventive"), ("preventive", "failure")} <= moves:
        message = Message(
            "In {file}, failures and preventive work have each other's parts.", file=sent.file
        )
        yield Change("words", "job_type", sent.file, sent.source, message, ACCEPT, "rows")


def _vanished(sent: Sent, series: Series) -> Iterator[Change]:
    now = series.new_tally(sent)
    kinds = {
        "failure": Message("failures"),
        "preventive": Message("preventive work"),
        "took_place": Message("work that was done"),
    }
    for name, what in kinds.items():
        if has_fallen(share(now, name), before := series.shares(name), _KEPT_JOBS):
            message = Message(
                "In {file}, {now}% of the lines are {what}, against {before}% before.",
                file=sent.file,
                what=what,
                now=round(100 * now[name] / now["lines"]),
                before=round(100 * sum(m.hits for m in before) / sum(m.total for m in before)),
            )
            subject = "order_status" if name == "took_place" else "job_type"
            yield Change("words", subject, sent.file, sent.source, message, ACCEPT, "rows", name)
