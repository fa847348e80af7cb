"""Bytes to text."""

import codecs
import re

from transforms.base.messages import Message
from transforms.reading.formats.limits import FileRefused

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 2**20


def decode(data: bytes, code_page: str | None) -> tuple[str, str]:
    """The text with plain line ends, and the name of its encoding."""
    unicode = _unicode_encoding(data)
    # cp1254 is cp1252 with Turkish letters in place of Icelandic ones, so it reads both.
    encodings = (
        [unicode] if unicode else ["utf-8", *([code_page] if code_page else ["cp1254", "cp1252"])]
    )
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            if encoding == "utf-8" and _is_damaged_utf8(data):
                break
            continue
        if "\0" in text:
            raise FileRefused(
                Message(
                    "Line {line} is not text. The file is not CSV, TSV, XLSX, XLS or Parquet, or "
                    "it is damaged.",
                    line=text.count("\n", 0, text.index("\0")) + 1,
                )
            )
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        return text.rstrip("\x1a"), encoding
    raise FileRefused(
        Message(
            "Line {line} is not valid {encoding} text. Save the file again as UTF-8, "
            "or set input.encoding.",
            line=line,
            encoding=encoding,
        )
    )


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8" if data.isascii() else None


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether a code page would garble more letters than it would mend."""
    sample = data[:_SAMPLE_BYTES].decode("utf-8", "replace")
    return len(re.findall("[\x80-\ufffc]", sample)) > sample.count("\ufffd")
