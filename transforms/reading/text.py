"""Comparing text without regard to case, accents or the Turkish dotted and dotless i."""

import polars as pl


def fold_expr(text: pl.Expr) -> pl.Expr:
    plain = text.str.normalize("NFKD").str.replace_all(r"\p{Mn}", "").str.to_lowercase()
    return plain.str.replace_all("ı", "i").str.replace_all(r"[\s_]+", " ").str.strip_chars()


def fold_all(texts: list[str]) -> list[str]:
    return pl.select(fold_expr(pl.lit(pl.Series(texts, dtype=pl.String)))).to_series().to_list()


def fold(text: str) -> str:
    return fold_all([text])[0]
