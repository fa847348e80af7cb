"""A user's terms.toml, simulated from the excavators' earlier jobs and scored on their later ones.

The data and their systems are those of Hodkiewicz and Ho (2016). A word or pair of words goes into
the dictionary if three of the first 70% of the jobs have it, and four in five of those one system.
"""

import json
import tempfile
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

import polars as pl

from transforms.cleaning.job_text.dictionary import load_dictionary, words_of
from transforms.workspace import Workspace


def written_from(jobs: list[tuple[str, str | None]]) -> str:
    """The text of a terms.toml. A job that the publishers gave no system speaks against a term."""
    seen: dict[str, Counter[str | None]] = defaultdict(Counter)
    for text, systems in jobs:
        words = words_of(text).split()
        for term in {*words, *map(" ".join, pairwise(words))}:
            seen[term].update(["", *(systems.split("_") if systems else ())])
    terms = defaultdict(list)
    for term, counts in sorted(seen.items()):
        count = counts.pop("")
        for system, right in counts.most_common(1):
            if right >= max(3, 0.8 * count):
                terms[system].append(term)
    tables = (
        f"[{json.dumps(name)}]\n{json.dumps(name)} = {json.dumps(own)}"
        for name, own in terms.items()
    )
    return "\n".join(["built_in = false", *tables])


def score(path: Path, keep: Path | None = None) -> dict[str, float]:
    rows = pl.read_csv(path, infer_schema=False, null_values="NA").drop_nulls("OriginalShorttext")
    dates = rows["BscStartDate"].sort()
    is_early = pl.col("BscStartDate") <= dates[int(0.7 * len(dates))]
    early, late = (
        rows.filter(is_half)["OriginalShorttext", "MajorSystem"].rows()
        for is_half in (is_early, ~is_early)
    )
    with tempfile.TemporaryDirectory() as folder:
        for target in filter(None, (Workspace(Path(folder)).terms_file, keep)):
            target.write_text(written_from(early), encoding="utf-8")
        dictionary = load_dictionary(Workspace(Path(folder)))
    read = [(found.system, true) for text, true in late if (found := dictionary.look_up(text))]
    labelled = [(system, true) for system, true in read if true]
    right = sum(system in true.split("_") for system, true in labelled)
    return {
        "labelled jobs that are matched": len(labelled) / sum(bool(true) for _, true in late),
        "right, of the labelled matches": right / len(labelled),
        "right, of all matches": right / len(read),
        "the only system, of all matches": sum(system == true for system, true in read) / len(read),
    }
