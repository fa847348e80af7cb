"""Exports that come packed, as gz or zip."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath

from transforms.base.messages import Message
from transforms.reading.formats import limits

GZIP_MAGIC = b"\x1f\x8b"
SUFFIXES = frozenset(
    {".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet"}
    | {".htm", ".html", ".mht", ".mhtml", ".xml"}
)
_MOST_MEMBERS = 1000
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, NotImplementedError)


def unpack(data: bytes) -> dict[str, bytes | None] | None:
    """A package's files by name, with None for those that are no exports. None if it is no package.

    The one file of a gz has no name.
    """
    try:
        if data.startswith(GZIP_MAGIC):
            content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)
            limits.check_unpacked_size(len(content))
            return {"": content}
        return _members(data) if zipfile.is_zipfile(io.BytesIO(data)) else None
    except _DAMAGE as error:
        raise limits.FileRefused(
            Message("The packed file is damaged, only partly copied, or protected by a password.")
        ) from error


def _members(data: bytes) -> dict[str, bytes | None] | None:
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        if not data.startswith(b"PK") or {"[Content_Types].xml", "mimetype"} & {
            *package.namelist()
        }:
            return None  # a workbook
        # zipfile never unpacks more than the size that a member declares.
        limits.check_unpacked_size(sum(member.file_size for member in package.infolist()))
        # PowerShell writes backslashes, and other packers a leading "./".
        paths = {PurePosixPath(name.replace("\\", "/")): name for name in package.namelist()}
        names = {
            str(path): name for path, name in sorted(paths.items()) if not _is_clutter(path, name)
        }
        if len(names) > _MOST_MEMBERS:
            raise limits.FileRefused(
                Message(
                    "The zip file has more than the limit of {limit} files.", limit=_MOST_MEMBERS
                )
            )
        return {
            path: package.read(name) if PurePosixPath(path).suffix.lower() in SUFFIXES else None
            for path, name in names.items()
        }


def _is_clutter(path: PurePosixPath, name: str) -> bool:
    hidden = any(part.startswith((".", "~", "__MACOSX")) and part != ".." for part in path.parts)
    return hidden or name.endswith(("/", "\\"))
