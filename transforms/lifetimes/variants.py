"""Which other part codes take a part's place on a vehicle."""

from dataclasses import dataclass

import polars as pl

from transforms.base.part_settings import UNKNOWN_PART, KnownParts
from transforms.lifetimes.positions import PLACE

# Two codes follow each other as a habit if this share of the rarer one's changes are to the other.
_LEAST_SWITCH_SHARE = 0.1
# Codes that are fitted on one day this often sit side by side, and not in one place.
_TOGETHER_SHARE = 0.2
# With fewer gaps their mean has a standard error of over a quarter, so they are not compared.
_FEWEST_GAPS = 15
# A code is surely the one that vehicles had before the records if it has this share of the
# replacements in their first half year.
_ORIGINAL_SHARE, _START_DAYS = 0.9, 183


@dataclass(frozen=True)
class Variants:
    """How the codes of one part group relate to one of them."""

    rivals: frozenset[str]
    """The codes that share its place, itself included. Fitting one ends the life of another."""
    successors: frozenset[str]
    """Those of them that commonly follow it or come before it, itself included."""
    original: str
    """The one of those that a vehicle is taken to have had before its first replacement."""
    original_is_sure: bool = True


def variants_of(part_code: str, group_lines: pl.DataFrame, known: KnownParts) -> Variants:
    """Tell variants that take each other's place from parts of a group that sit side by side."""
    lines = group_lines.select(*PLACE, "day", "part_code").unique().sort(*PLACE, "day", "part_code")
    own = lines.filter(part_code=part_code)
    rivals = {part_code} | {
        code
        for (code,), other in lines.filter(pl.col("part_code") != part_code).group_by("part_code")
        if _share_a_place(
            own,
            other,
            *(known.get(variant, UNKNOWN_PART).own_place for variant in (part_code, code)),
        )
    }
    lines = lines.filter(pl.col("part_code").is_in(rivals))
    successors = _habitual(part_code, _steps(lines))
    lines = lines.filter(pl.col("part_code").is_in(successors))
    early = lines.filter(pl.col("day") <= pl.col("day").min() + _START_DAYS)["part_code"]
    original, count = early.value_counts().sort("count", "part_code").row(-1)
    return Variants(frozenset(rivals), successors, original, count >= _ORIGINAL_SHARE * len(early))


def _steps(lines: pl.DataFrame) -> pl.DataFrame:
    """Each replacement that has another after it in its place, with that one's code and the gap."""
    return lines.with_columns(
        next=pl.col("part_code").shift(-1).over(PLACE), gap=-pl.col("day").diff(-1).over(PLACE)
    ).drop_nulls("next")


def _share_a_place(own: pl.DataFrame, other: pl.DataFrame, *own_places: bool | None) -> bool:
    if given := [place for place in own_places if place is not None]:
        return not any(given)
    steps = _steps(pl.concat([own, other]).sort(*PLACE, "day", "part_code"))
    switches = steps.filter(pl.col("next") != pl.col("part_code"))
    if len(switches.filter(gap=0)) > max(_TOGETHER_SHARE * len(switches), 2):
        return False
    from scipy import stats  # slow to import, and only groups of parts need it

    # If two codes share a place, the gap to the next replacement is as long whichever code ends
    # it. If they sit side by side, the gaps that the other code ends are shorter, which this tests.
    chances = []
    for _, begun in steps.group_by("part_code"):
        same = pl.col("next") == pl.col("part_code")
        gaps = [begun.filter(which)["gap"].to_numpy() for which in (~same, same)]
        if min(map(len, gaps)) >= _FEWEST_GAPS:
            chances.append(stats.mannwhitneyu(*gaps, alternative="less").pvalue)
    return len(chances) < 2 or bool(stats.combine_pvalues(chances).pvalue > 0.001)


def _habitual(part_code: str, steps: pl.DataFrame) -> frozenset[str]:
    """The codes that often follow or precede this one in a place, directly or through others."""
    changes = {(a, b): count for a, b, count in steps.group_by("part_code", "next").len().rows()}

    def involving(code: str) -> int:
        return sum(count for pair, count in changes.items() if code in pair)

    links = [
        {a, b}
        for (a, b), count in changes.items()
        if count + changes.get((b, a), 0)
        >= max(2, _LEAST_SWITCH_SHARE * min(involving(a), involving(b)))
    ]
    found = {part_code}
    while more := {code for link in links if link & found for code in link} - found:
        found |= more
    return frozenset(found)
