"""Each file against the trusted ones before it, in the order of the time that they cover."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from transforms.export_changes.change import HOLDING, Change, file_settings, files_like
from transforms.export_changes.columns import column_changes
from transforms.export_changes.levels import FleetSoFar, level_changes
from transforms.export_changes.sent import Sent, Series
from transforms.export_changes.words import word_changes
from transforms.reading.columns import COMPARED_WORDS, DECLARED
from transforms.reading.file_names import date_in_name
from transforms.warehouse.results import Row

# A file is not compared until its export has sent this many lines, or a list this many rows.
_FEWEST_LINES, _FEWEST_LISTED = 30, 3


@dataclass
class Episode:
    """A change, and the run of one export's files that show it."""

    change: Change
    is_accepted: bool
    covered_to: date
    """The last day of the export's trusted files, when it began."""
    files: list[Sent] = field(default_factory=list)

    @property
    def is_doubted(self) -> bool:
        return self.change.effect in HOLDING and not self.is_accepted

    @property
    def column(self) -> str | None:
        """The stored column that is set aside; None if the rows are."""
        name = self.change.column or ""
        return (DECLARED[name].goes_into or name) if self.change.effect == "cells" else None

    @property
    def open_files(self) -> list[Sent]:
        """Those that no later export has put right."""
        return [
            file
            for file in self.files
            if (file.counts or file.is_refused) and not file.was_sent_again
        ]

    def row(self) -> Row:
        change, (first, *others) = self.change, self.open_files
        since = date_in_name(first.file)
        if change.kind == "meter" and change.remedy.paste_into and others and since:
            # The new unit has come to stay, and the earlier files keep the old one.
            unit = change.remedy.text.splitlines()[-1]
            remedy = file_settings(files_like(first.file), f"since = {since}", unit)
            change = replace(change, remedy=remedy)
        return change.row(accepted=self.is_accepted, files=len(self.open_files))

    def doubts(self) -> Iterator[Row]:
        """The rows of core.doubted_files."""
        for sent in self.files if self.is_doubted else ():
            is_open = sent in self.open_files and sent.is_dated and sent.last_day > self.covered_to
            yield {
                "file_id": sent.file_id,
                "source": sent.source,
                "column": self.column,
                "first_day": max(self.covered_to + timedelta(1), sent.first_day.replace(day=1))
                if is_open
                else None,
                "last_day": sent.last_day if is_open else None,
            }


def compare_files(files: Sequence[Sent], accepted: Collection[str]) -> list[Episode]:
    """A file that is in doubt never becomes the standard, so next month's is doubted too."""
    last_days = {sent.family: sent.last_day for sent in files if sent.is_dated}
    exports: list[Series] = []
    going_on: dict[int, dict[object, Episode]] = {}
    episodes, fleet = [], FleetSoFar()
    for sent in files:
        fleet.count_known(sent)
        series = _series_of(sent, exports, last_days)
        if series is None:
            if sent.is_refused:
                continue
            exports.append(series := Series(sent))
        series.families.add(sent.family)
        sent.export = next(at for at, one in enumerate(exports) if one is series)
        before, now = going_on.get(id(series), {}), dict[object, Episode]()
        for change in _changes(sent, series, fleet):
            symptom = change.kind, change.subject, change.column
            if not (episode := before.get(symptom)):
                change = replace(change, identity=(sent.sha256,))
                episode = Episode(change, change.id in accepted, series.covered_to)
                episodes.append(episode)
            # A change that an earlier version has reported on is listed, but holds no mail.
            episode.is_accepted |= sent.was_reported
            episode.files.append(sent)
            now[symptom] = episode
        going_on[id(series)] = now
        distrusted = [episode.column for episode in now.values() if episode.is_doubted]
        if None not in distrusted:
            fleet.add(sent, distrusted)
        if not distrusted and not sent.is_refused:
            series.add(sent)
    return [
        episode
        for episode in episodes
        if any(sent.counts or sent.is_refused for sent in episode.files)
    ]


def _series_of(
    sent: Sent, exports: Sequence[Series], last_days: dict[tuple[str, str], date]
) -> Series | None:
    if named := [series for series in exports if sent.family in series.families]:
        return named[0]
    likeness = [series.is_continued_by(sent, last_days) for series in exports]
    return exports[likeness.index(max(likeness))] if any(likeness) else None


def _changes(sent: Sent, series: Series, fleet: FleetSoFar) -> list[Change]:
    lines = sum(tally["lines"] for tally in series.months.values())
    if lines < (_FEWEST_LINES if series.latest.is_dated else _FEWEST_LISTED):
        return []
    changes = list(column_changes(sent, series))
    if not sent.is_dated:
        return changes
    if not any(change.column in COMPARED_WORDS for change in changes):
        changes += word_changes(sent, series)
    return [*changes, *level_changes(sent, series, fleet)]
