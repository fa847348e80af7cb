"""What a company's own words mean, and which of two overlapping logs holds the failures."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from transforms.guessing.mapping import patterns_of
from transforms.guessing.proposal import Ask, Entry, Proposal, Question
from transforms.guessing.sample import NEARLY_ALL, Column, shown
from transforms.guessing.tables import Table, has_own_job_codes
from transforms.guessing.traits import Context
from transforms.reading.columns import COMPARED_WORDS

_MOST_WORDS = 20
# Unknown words on a smaller share of the rows are not worth a question.
_RARE = 0.01
# For each column of words: what is asked about, and what the words that are not chosen then mean.
_ASKED = {
    "job_type": ("preventive", "planned work", "failure"),
    "order_status": ("cancelled", "work that was not done", "done"),
}
_OF_FAILURES = r"fail|breakdown|road ?call|ariza"


def propose_words(proposal: Proposal, tables: Sequence[Table], ask: Ask) -> None:
    """Codes such as PM01 mean what each company has made them mean, so none is guessed.

    An answer also settles that a column which was doubted only for its words is the job type.
    """
    for name, (chosen, meaning, otherwise) in _ASKED.items():
        vocabulary, counts, examples = COMPARED_WORDS[name], Counter[str](), dict[str, str]()
        columns = {table: column for table in tables if (column := _column_of(name, table))}
        for table, column in columns.items():
            unknown = {word: n for word, n in column.commonest if not vocabulary.usual(word)}
            counts.update(unknown)
            examples |= {word: _jobs_of(word, column, table) for word in [*unknown][:_MOST_WORDS]}
        if not counts or len(counts) > _MOST_WORDS:
            continue
        words, setting = [word for word, _ in counts.most_common()], f"input.{vocabulary.setting}"
        options = [f"{shown(word)}, {counts[word]:,} times{examples[word]}" for word in words]
        text = (
            f"Which of these words of {name} mean {meaning}? The others will count as {otherwise}."
        )
        is_rare = counts.total() < _RARE * sum(len(column.text) for column in columns.values())
        answer = None if is_rare else ask(Question(text, options, takes_several=True))
        if not isinstance(answer, list):
            why = f"these words of {name} are not known. Move those that mean {meaning} to {chosen}"
            proposal.doubt(why, Entry(setting, words, otherwise), Entry(setting, [], chosen))
            continue
        picked = [words[at] for at in answer]
        shares = {chosen: picked, otherwise: [word for word in words if word not in picked]}
        proposal.sure(
            "you said so", *(Entry(setting, own, key) for key, own in shares.items() if own)
        )
        for table in (table for table in columns if name in table.found.doubts):
            settled = table.found.doubts.pop(name)[0]
            table.found.sure[name] = replace(settled, evidence="you said what its words mean")


def _column_of(name: str, table: Table) -> Column | None:
    if table.is_read and name == "job_type" and has_own_job_codes(table):
        return table.found.doubts[name][0].column
    return table.found.known.get(name) if table.is_read else None


def _jobs_of(word: str, column: Column, table: Table) -> str:
    """Three of the jobs that have the word, by which the user can tell what it means."""
    known = table.found.known
    if not (about := known.get("description") or known.get("part_name")):
        return ""
    examples = Column("", about.text.filter(column.text == word)).examples
    return f": {examples}" if examples else ""


def propose_failures(proposal: Proposal, tables: Sequence[Table]) -> None:
    """A log of all replacements may come with a second file that picks out the failures."""
    untyped = [t for t in tables if t.kind == "orders" and "job_type" not in t.found.sure]
    for few, log in permutations(untyped, 2):
        ours, theirs = _jobs(few), _jobs(log)
        is_named = re.search(_OF_FAILURES, few.name_words) and log.source == "service"
        if (
            not is_named
            or not ours
            or len(ours & theirs) < NEARLY_ALL * len(ours)
            or len(theirs) <= len(ours)
        ):
            continue
        why = (
            f"{len(ours & theirs) / len(ours):.0%} of the jobs in {few.sample} are in {log.sample} "
            "too, and its name says that they are the failures. As roadside calls they count once, "
            "and the rest is planned work"
        )
        calls = Entry("input.roadside_files", list(patterns_of(few, tables)))
        planned = Entry("input.job_type", "preventive", files=patterns_of(log, tables))
        proposal.sure(why, *([calls] if few.source == "service" else []), planned)


def _jobs(table: Table) -> set[str]:
    context = Context((), table.found.known)
    if context.visit is None:
        return set()
    return set(
        (context.visit if context.part is None else context.visit + context.part).drop_nulls()
    )
