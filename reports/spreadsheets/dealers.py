"""Each dealer's own workbook, and the same lists as a CSV file for its system."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

import polars as pl

from reports.blocks import Document
from reports.facts import Facts
from reports.spreadsheets import work_lists
from reports.spreadsheets.writing import TEXT, Sheet, as_csv, as_workbook
from transforms.reading.text import fold

DEALERS = "dealers"
_CSV = (
    *("list", "vehicle_id", "customer", "part_code", "part_name", "position", "quantity"),
    *("due_date", "visit_date"),
)
_LONGEST_NAME = 50
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\w", re.IGNORECASE)  # no file on Windows


def dealers_files(facts: Facts, document: Document) -> dict[str, Callable[[], bytes]]:
    """Each file's path, and the job that makes it. None holds another dealer's vehicles."""
    dealers = facts.frame("vehicle_contacts")["dealer"].drop_nulls().unique().sort().to_list()
    files: dict[str, Callable[[], bytes]] = {}
    if not dealers:
        return files
    views = {view: work_lists.with_contacts(facts, view) for view in work_lists.VIEWS}
    split = {view: rows.partition_by("dealer", as_dict=True) for view, rows in views.items()}
    for dealer, name in zip(dealers, file_names(dealers), strict=True):
        own = {view: split[view].get((dealer,), rows.clear()) for view, rows in views.items()}
        sheets = _sheets(facts, document, dealer, own)
        listed = (own[view].with_columns(list=pl.lit(view)) for view in ("call_ins", "next_visit"))
        files |= {
            f"{DEALERS}/{name}.xlsx": partial(
                as_workbook, document.title, facts.summary["as_of"], sheets
            ),
            f"{DEALERS}/{name}.csv": partial(
                as_csv, pl.concat(listed, how="diagonal").select(_CSV)
            ),
        }
    return files


def file_names(dealers: Sequence[str]) -> list[str]:
    """A name for each that is safe on any system, and that no other has even ignoring case."""
    plain = [
        re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", one))[:_LONGEST_NAME].strip("-")
        for one in dealers
    ]
    taken = Counter(map(fold, plain))
    return [
        name
        if name and taken[fold(name)] == 1 and not _DEVICE.fullmatch(name)
        else f"{name or 'dealer'}_{hashlib.sha256(dealer.encode()).hexdigest()[:8]}"
        for dealer, name in zip(dealers, plain, strict=True)
    ]


def _sheets(
    facts: Facts, document: Document, dealer: str, own: dict[str, pl.DataFrame]
) -> list[Sheet]:
    say = facts.say
    how = say(
        "Book the call-ins for their days. When any other vehicle comes in, replace the parts that "
        "are listed for its next visit and due by then. Mark all this work as preventive."
    )
    about = [text for text in (dealer, document.title, document.banner, how) if text]
    return [
        Sheet(say("Summary"), pl.DataFrame({say("Dealer"): about}), [TEXT]),
        work_lists.call_ins(facts, say("Call-ins"), own["call_ins"]),
        work_lists.next_visit(facts, own["next_visit"]),
        work_lists.customer_notices(facts, own["call_ins"]),
        work_lists.vehicles_at_risk(facts, own["vehicles_at_risk"]),
        work_lists.not_done(facts, own["follow_up"]),
    ]
