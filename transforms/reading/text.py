"""Comparing text without regard to case, accents or spacing, in a way that is safe for Turkish."""

import re
import unicodedata

import polars as pl


def fold(text: str) -> str:
    """`KAYIŞI`, `kayışı` and `kayisi` all give `kayisi`."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(letter for letter in letters if not unicodedata.category(letter).startswith("M"))
    # The dotless i has no decomposition, so it is the one letter to map by hand.
    return " ".join(bare.lower().replace("ı", "i").split())


def header_words(header: str) -> str:
    """`DowntimeDays`, `downtime_days` and `Downtime (days)` all give `downtime days`."""
    parted = re.sub(r"(?<=[a-zçğıöşü])(?=[A-ZÇĞİÖŞÜ])", " ", header)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(parted)))


def fold_expr(text: pl.Expr) -> pl.Expr:
    """`fold` for a whole column."""
    return (
        text.str.normalize("NFKD")
        .str.replace_all(r"\p{M}", "")
        .str.to_lowercase()
        .str.replace_all("ı", "i", literal=True)
        .str.replace_all(r"\s+", " ")
        .str.strip_chars()
    )


def unescaped(cells: pl.Series) -> pl.Series:
    """Without the apostrophe that exports put before - + = and @, to keep Excel from a formula."""
    return cells.str.replace(r"^'([-+=@])", "${1}") if cells.str.starts_with("'").any() else cells
