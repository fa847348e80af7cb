"""Choosing between two conventions from the values that fit only one of them."""

from dataclasses import dataclass

import polars as pl

# Contrary values up to this share are typing mistakes; past it, the column mixes conventions.
_MISTAKE_SHARE = 0.2


@dataclass(frozen=True)
class Parsed:
    values: pl.Series
    unreadable: pl.Series
    convention: str | None = None
    """In words, where one had to be chosen."""
    assumed: bool = False
    """Whether the column left that open, so that a setting or a habit chose."""
    swapped: bool = False
    """Whether Excel's swapping of day and month was undone."""
    alias: pl.Series | None = None
    """The plainer reading of the cells, where `values` has mended some."""


@dataclass(frozen=True)
class Evidence:
    proofs: dict[str, int]
    """For each convention, the values that fit it alone."""
    undecided: int
    """The values that fit both, with different meanings."""

    @property
    def leader(self) -> str | None:
        best = max(self.proofs, key=self.proofs.__getitem__)
        return best if self.proofs[best] > min(self.proofs.values()) else None

    @property
    def mixed(self) -> bool:
        fewer, more = sorted(self.proofs.values())
        return fewer > 0 and (fewer == more or fewer > max(1, _MISTAKE_SHARE * (fewer + more)))

    def decide(self, expected: str | None) -> str | None:
        """The convention that the values prove, or else the expected one.

        A single proof among many undecided values may be a typing mistake, and gives way.
        """
        if self.mixed or self.leader is None:
            return expected
        lone = self.proofs[self.leader] == 1 and self.undecided * _MISTAKE_SHARE > 1
        return expected if lone and expected else self.leader
