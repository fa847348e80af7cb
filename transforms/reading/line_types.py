"""Whether a line is a part, or the labour, towing or a fee of the job."""

import re

import polars as pl

from transforms.reading.text import fold

_GIVEN = {
    "part": r"(spare )?parts?|materials?|items?|(yedek )?parca|malzeme|p",
    "labour": r"labou?r|work|iscilik|l",
    "towing": r"tow(ing)?|recovery|cekici|cekme|kurtarma",
    "other": r"other|fees?|misc\w*|sublet|charges?|expenses?|diger|masraf|ucret|hizmet|fason",
}
# A tow hook and a çekici tablası are parts, so towing needs its word alone or beside a fee's.
_FEE = r"(ucret|bedel|masraf|hizmet|gider)\w*|fees?|charges?|costs?|service"
_TOWING = r"tow(ing)?( in)?|(vehicle )?recovery|wrecker|(oto |arac )?(cekici|cekme|kurtar(ma|ici))"
_BY_NAME = {
    "towing": rf"^({_TOWING})( ({_FEE})\b.*| \d+ km| to .*)?$",
    "labour": r"\b(iscili[kg]\w*|labou?r)\b",
    "other": r"\b(ucreti?|masraf[il]?\w*|fees?|surcharge)$|\b(hizmet|servis|yol|atik|cevre) bedeli"
    r"|\b(call out|service|delivery|disposal|environmental|core) charges?$|^shop supplies"
    r"|^(kdv|vat|iskonto|indirim|discount|kargo|nakliye|freight|shipping|call out|sublet)\b"
    r"|^(ariza tespiti?|diagnosis|diagnostics|sarf malzeme\w*|yol yardim\w*)$",
}
_BY_CODE = {"labour": r"(lab|labou?r|isc|iscilik)( ?\d+)?", "towing": r"(tow|towing|cek)( ?\d+)?"}


def line_type(text: str) -> str | None:
    """The kind that a cell of a line_type column names."""
    return _first(_GIVEN, _words(text), whole=True)


def infer_line_types(rows: pl.DataFrame) -> pl.Series:
    """`line_type`, told from the code and name where it is not given. Null for a bare reading."""
    key = ["part_code", "part_name"]
    named = rows.select(key).unique()
    kinds = pl.Series("kind", [_kind(*row) for row in named.iter_rows()], pl.String)
    told = rows.select(key).join(
        named.with_columns(kinds), key, "left", nulls_equal=True, maintain_order="left"
    )
    return rows["line_type"].fill_null(told["kind"])


def _kind(code: str | None, name: str | None) -> str | None:
    if code is None and name is None:
        return None
    by_name, by_code = _first(_BY_NAME, _words(name or code or "")), None
    if code and (name is None or not _words(code).startswith(("cek", "tow", "isc "))):
        by_code = _first(_BY_CODE, _words(code), whole=True)
    return by_name or by_code or "part"


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", re.sub(r"\(.*?\)", "", fold(text[:200]))).strip()


def _first(patterns: dict[str, str], text: str, *, whole: bool = False) -> str | None:
    test = re.fullmatch if whole else re.search
    return next((kind for kind, pattern in patterns.items() if test(pattern, text)), None)
