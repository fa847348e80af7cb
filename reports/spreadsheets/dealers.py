"""Each dealer's own workbook, and the same lists as a CSV file for its system."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import polars as pl

from reports.mail.dealers import DealerLetter
from reports.page.blocks import Document
from reports.page.facts import Facts
from reports.page.run_results import known
from reports.sections.export_changes import current_lapses
from reports.spreadsheets import work_lists
from reports.spreadsheets.guide import with_guide
from reports.spreadsheets.writing import TEXT, Sheet, as_csv, as_workbook
from transforms.reading.text import fold

DEALERS = "dealers"
_CSV = (
    *("list", "vehicle_id", "customer", "part_code", "part_name", "position", "quantity"),
    *("due_date", "visit_date"),
)
_LONGEST_NAME = 50
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\w", re.IGNORECASE)  # Windows reserves them


def own_files(
    facts: Facts, document: Document, dealer: str, name: str, own: dict[str, pl.DataFrame]
) -> dict[str, Callable[[], bytes]]:
    sheets, as_of = _sheets(facts, document, dealer, own), facts.summary["as_of"]
    listed = (own[view].with_columns(list=pl.lit(view)) for view in ("call_ins", "next_visit"))
    return {
        f"{DEALERS}/{name}.xlsx": partial(as_workbook, document.title, as_of, sheets),
        f"{DEALERS}/{name}.csv": partial(as_csv, pl.concat(listed, how="diagonal").select(_CSV)),
    }


def each_dealer(facts: Facts) -> Iterator[tuple[str, str, dict[str, pl.DataFrame]]]:
    """For each dealer: its name, the name of its files, and its own rows of each list."""
    dealers = facts.frame("vehicle_contacts")["dealer"].drop_nulls().unique().sort().to_list()
    views = {view: facts.with_contacts(view) for view in work_lists.VIEWS if dealers}
    split = {view: rows.partition_by("dealer", as_dict=True) for view, rows in views.items()}
    for dealer, name in zip(dealers, file_names(dealers), strict=True):
        yield (
            dealer,
            name,
            {view: split[view].get((dealer,), rows[:0]) for view, rows in views.items()},
        )


def dealer_letter(
    facts: Facts, document: Document, dealer: str, name: str, own: dict[str, pl.DataFrame]
) -> DealerLetter:
    # The digest covers only which parts are listed and the days that are booked, so that a dealer
    # gets no revision when just an estimate has moved.
    place = "vehicle_id", "part_code", "position"
    work = {"call_ins": (*place, "visit_date"), "next_visit": place, "vehicles_at_risk": place}
    listed = "".join(
        own[view].select(names).sort(names).write_csv() for view, names in work.items()
    )
    called, due, at_risk = (facts.number(own[view]["vehicle_id"].n_unique()) for view in work)
    counts = facts.say(
        "Vehicles to call in: {called}. With work for their next visit: {due}. With a part under "
        "an early warning: {at_risk}.",
        called=called,
        due=due,
        at_risk=at_risk,
    )
    lacks = _lacking(facts, dealer)
    mark = f"[{facts.say('Simulated')}] " if facts.settings.simulated else ""
    return DealerLetter(
        f"{mark}{document.title}: {dealer}",
        [text for text in (document.company, lacks, counts, _how(facts)) if text],
        [f"{DEALERS}/{name}{suffix}" for suffix in (".html", ".xlsx")],
        hashlib.sha256(listed.encode()).hexdigest()[:32],
    )


def file_names(dealers: Sequence[str]) -> list[str]:
    """A name for each that is safe on any system, and that no other has even ignoring case."""
    plain = [
        re.sub(r"[\W_]+", "-", unicodedata.normalize("NFC", dealer))[:_LONGEST_NAME].strip("-")
        for dealer in dealers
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
    texts = dealer, document.title, document.banner, _lacking(facts, dealer), _how(facts)
    about = [text for text in texts if text]
    sheets = [
        Sheet(say("Summary"), pl.DataFrame({say("Dealer"): about}), [TEXT]),
        work_lists.call_ins(facts, say("Call-ins"), own["call_ins"]),
        work_lists.next_visit(facts, own["next_visit"]),
        work_lists.customer_notices(facts, own["call_ins"]),
        work_lists.vehicles_at_risk(facts, own["vehicles_at_risk"]),
        work_lists.not_done(facts, own["follow_up"]),
    ]
    return with_guide(facts, sheets)


def _lacking(facts: Facts, dealer: str) -> str:
    """What a foreman must know of orders that the lists were made without. It names no other."""
    lapses = [row for row in current_lapses(facts) if row["source"] == "service"]
    if own := [row for row in lapses if row["kind"] == "period" or row["subject"] == dealer]:
        return facts.say(
            "These lists were made without your work orders from {day} on. Skip any work that you "
            "have done since then. None of it is counted as missed.",
            day=facts.day(min(known(row["first_day"]) for row in own)),
        )
    if facts.rows("export_changes", effect="rows") or facts.rows("export_changes", effect="cells"):
        return facts.say(
            "Some of the latest records are in doubt, and these lists were made without them. Skip "
            "any work that has been done."
        )
    return ""


def _how(facts: Facts) -> str:
    return facts.say(
        "Book the call-ins for their days. When any other vehicle comes in, replace the parts that "
        "are listed for its next visit and due by then. Mark all this work as preventive."
    )
