"""The settings under which each table is read as it was understood."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from transforms.export_changes.change import files_like, this_file
from transforms.guessing.columns import Candidate, Naming
from transforms.guessing.proposal import Entry, Proposal
from transforms.guessing.sample import Column, shown
from transforms.guessing.tables import Table
from transforms.reading.columns import READ
from transforms.reading.headers import header_key
from transforms.reading.text import fold

_FILES_OF = {"vehicles": "input.vehicles_files", "stock": "input.stock_files"}
# No more rivals than this are written out for one column.
_MOST_OFFERED = 4


def patterns_of(table: Table, tables: Sequence[Table]) -> tuple[str, ...]:
    """Patterns for the table's files and for next month's, which match no other table's."""
    own = {place.path.name for place in table.sample.places}
    others = {place.path.name for other in tables for place in other.sample.places} - own

    def pattern(name: str) -> str:
        tries = (files_like(name), re.sub(r"\d+", "*", this_file(name)))
        fitting = (
            one
            for one in tries
            if one != "*" and not any(fnmatchcase(fold(other), fold(one)) for other in others)
        )
        return next(fitting, this_file(name))

    return tuple(sorted(set(map(pattern, own))))


def propose_sources(proposal: Proposal, tables: Sequence[Table], read: Sequence[Table]) -> None:
    """`read` are the tables that a run will find in the files as they are."""
    for table in read:
        if table.source != table.sample.named_source:
            files, why = patterns_of(table, tables), f"in {table.sample}, {table.why}"
            if table.sample.named_source == "service":
                proposal.sure(why, Entry(_FILES_OF[table.source], list(files)))
            else:
                proposal.sure(why, Entry("input.source", table.source, files=files))
    used = {place.path for table in read for place in table.sample.places}
    for table in (table for table in tables if table not in read):
        places = [place for place in table.sample.places if place.path in used and place.sheet]
        if sheets := sorted({place.sheet for place in places if place.sheet}):
            files = patterns_of(table, tables)
            proposal.sure(
                f"in {table.sample}, {table.why}",
                Entry("input.ignored_sheets", sheets, files=files),
            )


def propose_columns(proposal: Proposal, tables: Sequence[Table]) -> None:
    for table in (table for table in tables if table.is_read):
        found = table.found
        for name, candidate in found.sure.items():
            if candidate.naming is not Naming.BUILT_IN:
                proposal.sure(
                    _why(table, candidate), *column_entries(name, candidate.column, table, tables)
                )
            elif not candidate.is_borne_out:
                proposal.remarks.append(
                    f"In {table.sample}, {shown(candidate.column.header)} is read as {name}, "
                    f"although {candidate.evidence}."
                )
        for name, candidate in found.refuted.items():
            if name not in found.sure and candidate.column not in found.known.values():
                _propose_ignoring(proposal, name, candidate, table, tables)
        for name, candidates in found.doubts.items():
            for candidate in candidates[:_MOST_OFFERED]:
                why = f"{_why(table, candidate)}. It has {candidate.column.examples}"
                proposal.doubt(why, *column_entries(name, candidate.column, table, tables))


def _why(table: Table, candidate: Candidate) -> str:
    column = candidate.column
    through = f"{shown(column.header)} by way of a look-up table: " if column.key else ""
    return f"in {table.sample}, {through}{candidate.evidence}"


def column_entries(name: str, column: Column, table: Table, tables: Sequence[Table]) -> list[Entry]:
    """For all files, unless the header means something else in another."""
    header = (column.key or column).header
    others = [other for other in tables if other is not table and other.is_read]
    clashes = any(_reads_otherwise(other, name, header) for other in others)
    if column.key or column.vehicle_from:
        clashes |= any(name in READ[other.source] and name in other.found.sure for other in others)
    files = patterns_of(table, tables) if clashes else ()
    if column.vehicle_from:
        return [Entry("input.vehicle_from", column.vehicle_from, files=files)]
    codes = [Entry("input.codes", dict(column.codes), name, files)] if column.key else []
    return [Entry("input.columns", [header], name, files), *codes]


def _reads_otherwise(table: Table, name: str, header: str) -> bool:
    key, known = header_key(header), table.found.known
    if name not in READ[table.source] or key not in map(header_key, table.sample.header):
        return False
    return name not in known or header_key((known[name].key or known[name]).header) != key


def _propose_ignoring(
    proposal: Proposal, name: str, candidate: Candidate, table: Table, tables: Sequence[Table]
) -> None:
    header = candidate.column.header
    is_shared = any(
        header_key(header) == header_key(column.header)
        for other in tables
        for column in other.found.known.values()
    )
    entry = Entry(
        "input.ignored_headers", [header], files=patterns_of(table, tables) if is_shared else ()
    )
    why = f"in {table.sample}, {shown(header)} is not read as {name}: {candidate.evidence}"
    proposal.sure(why, entry)
