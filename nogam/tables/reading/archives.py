"""The file inside gzip, bzip2, xz, tar or zip, refused before it is unpacked past the limit."""

from __future__ import annotations

import importlib
import io
import re
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field

from nogam.errors import InputError
from nogam.tables.limits import MAX_FILE_BYTES, MEGABYTE, refuse_unpacked
from nogam.wording import listed, quoted, suggestion

SUFFIXES = (
    *("csv", "tsv", "txt", "dat", "data", "tab", "xlsx", "xlsm", "xls", "ods"),
    *("parquet", "pq", "feather", "arrow", "json", "jsonl", "ndjson", "arff"),
    *("sav", "zsav", "por", "dta", "sas7bdat", "xpt", "gz", "zip", "bz2", "xz", "tar", "tgz"),
)
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_STREAMS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ"}
_ASIDE = re.compile(r"(?i)(^|/)(\.[^./]|__MACOSX|readme|licen[cs]e)|\.sas7bcat$")
_DEEPEST = 3  # wrappers. Each may unpack to the limit, so more would multiply the time


@dataclass
class Unpacked:
    """A file out of its wrappers.

    Attributes:
        sheet: what is left of the wanted sheet's name, for a workbook to use.
        member, members: the chosen file and all the tables, of an archive that has several.
        catalog: the SAS value labels that were packed with it.
    """

    content: bytes
    sheet: str | None
    member: str | None = None
    members: list[str] = field(default_factory=list)
    catalog: bytes = b""
    notes: list[str] = field(default_factory=list)


def unpack(content: bytes, sheet: str | None) -> Unpacked:
    """Take a file out of its compression and archives. A workbook stays as it is.

    `sheet` may name an archive's member, or be `member:sheet`.
    """
    file = Unpacked(content, sheet)
    for _ in range(_DEEPEST + 1):
        if not file.content:
            raise InputError("The file in the archive is empty. Save or export it again.")
        stream = next((key for key in _STREAMS if re.match(_STREAMS[key], file.content)), None)
        is_tar = file.content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in file.content[:257]
        try:
            if stream:
                file.content = _inflated(file.content, stream)
            elif is_tar:
                _open_tar(file)
            elif not file.content.startswith(ZIP) or not _open_zip(file):
                return file
        except InputError:
            raise
        except Exception as error:  # each method of compression has errors of its own
            if isinstance(error, MemoryError):
                raise
            what = "compressed file" if stream or is_tar else "zip archive or workbook"
            raise InputError(f"The {what} is damaged or cut off. Fetch or save it again.") from None
    raise InputError(f"The file is packed more than {_DEEPEST} times over. Unpack it first.")


def is_workbook(names: list[str]) -> bool:
    """Whether a zip archive with these members is an xlsx or ods file."""
    return any(re.match(r"(?i)xl[/\\]|content\.xml$", name) for name in names)


def _inflated(content: bytes, module: str) -> bytes:
    plain = io.BytesIO()
    with importlib.import_module(module).open(io.BytesIO(content)) as packed:
        while piece := packed.read(MEGABYTE):
            if plain.write(piece) and plain.tell() > MAX_FILE_BYTES:
                raise InputError(
                    f"The file unpacks to more than {MAX_FILE_BYTES // MEGABYTE} MB, which is the "
                    "limit. Save a smaller one, with fewer rows or columns."
                )
    return plain.getvalue()


def _open_zip(file: Unpacked) -> bool:
    """Put a zip archive's table in its place. False for a workbook."""
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    sizes = {entry.filename: entry.file_size for entry in archive.infolist() if not entry.is_dir()}
    if is_workbook(list(sizes)):
        return False
    _open_member(file, sizes, lambda name: _read(archive, archive.getinfo(name)))
    return True


def _open_tar(file: Unpacked) -> None:
    """Put a tar archive's table in its place. Links are not followed, and nothing is written."""
    with tarfile.open(fileobj=io.BytesIO(file.content), mode="r:") as archive:
        members = {each.name.removeprefix("./"): each for each in archive if each.isfile()}

        def read(name: str) -> bytes:
            refuse_unpacked(f"file {quoted(name)}", members[name].size, MAX_FILE_BYTES)
            member = archive.extractfile(members[name])
            return member.read() if member else b""

        _open_member(file, {name: each.size for name, each in members.items()}, read)


def _open_member(file: Unpacked, entries: dict[str, int], read: Callable[[str], bytes]) -> None:
    """Choose among an archive's files, which `entries` gives with their sizes, and read it."""
    if "analysis.json" in entries:
        raise InputError("This is a saved analysis, not a table. Open it as an analysis.")
    names = [name for name in entries if not _ASIDE.search(name)]
    names = [name for name in names if name.lower().rpartition(".")[2] in SUFFIXES] or names
    if not names or "[Content_Types].xml" in entries:
        raise InputError("The archive is not a workbook, and holds no table. Choose another.")
    name = max(names, key=lambda name: entries[name])
    if len(names) > 1 and not file.members:
        if file.sheet is None:
            others = listed(other for other in names if other != name)
            file.notes.append(
                f"Read {quoted(name)}, the largest file in the archive. It also holds {others}: "
                "choose among them as among sheets (--sheet)."
            )
        else:
            name, _, sheet = (
                (file.sheet, "", "") if file.sheet in names else file.sheet.partition(":")
            )
            if name not in names:
                raise InputError(f"The archive has no {quoted(name)}. {suggestion(name, names)}")
            file.sheet = sheet or None
        file.member, file.members = name, names
    elif len(names) > 1:
        raise InputError("The archive holds another with several files. Unpack it first.")
    file.content = read(name)
    catalogs = [other for other in entries if re.search(r"(?i)(^|/)[^./][^/]*\.sas7bcat$", other)]
    if catalogs and name.lower().endswith(".sas7bdat"):
        own = max(catalogs, key=lambda other: other[:-9] == name[:-9])
        file.catalog = read(own)


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    refuse_unpacked(f"file {quoted(entry.filename)}", entry.file_size, MAX_FILE_BYTES)
    if entry.flag_bits & 1:
        raise InputError("The zip archive is locked with a password. Unpack it first.")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # Python unpacks the other methods without a bound, whatever size the entry declares.
        raise InputError("The zip archive uses a rare method of compression. Unpack it first.")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)
