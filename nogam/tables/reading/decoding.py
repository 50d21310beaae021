"""From the bytes of a text file, in whatever encoding, to UTF-8."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from nogam.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac-roman", "cp850")
_OTHER_PAGES = ["cp1251", "cp932", "cp949", "gb18030", "big5", "cp1253", "cp1255", "cp1256"]
_OTHER_PAGES += ["koi8_r", "cp866", "cp874", "cp1254", "cp1257", "euc_jp"]
_USUAL = re.compile(
    "[àáâãäåæçèéêëìíîïñòóôõöøùúûüßœąćčďęěłńňőřśšťůűźżž\xa0°µ²§£€±\u2013\u2019]"
    "|(?<![a-z])[ÀÁÂÄÅÆÇÈÉÊÍÑÓÖØÚÜČŁŚŠŻŽ]|(?<=m)³|[¥‰](?![a-z])"
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1e]")
_SAMPLE = 1 << 16


def to_utf8(content: bytes, encoding: str | None = None) -> tuple[bytes, str, list[str]]:
    """The text without a byte-order mark, its encoding, and a note if that was a guess."""
    notes: list[str] = []
    chosen = encoding or _marked(content)
    _refuse_binary(content[:_SAMPLE].decode(chosen or "latin-1", errors="replace"))
    if chosen is None or codecs.lookup(chosen).name == "utf-8":
        if content.isascii() or _decodes(content, "utf-8"):
            return content.removeprefix(codecs.BOM_UTF8), "utf-8", notes
        mixed = content.decode("utf-8", errors="surrogateescape")
        sample = "".join(m[0] for m in islice(re.finditer("[^\0-\x7f]", mixed), 2000))
        strays = len(re.findall("[\udc80-\udcff]", sample))
        if chosen or strays <= len(sample) / 2:
            page = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
            notes.append("Some bytes of this UTF-8 file are not UTF-8, and were read as cp1252.")
            return mixed.translate(page).removeprefix("\ufeff").encode(), "utf-8", notes
        chosen = _code_page(content)
        notes.append(
            f"The file is not UTF-8, and its encoding was guessed to be {chosen}. If names look "
            "wrong, choose another (--encoding)."
        )
    try:
        return content.decode(chosen).removeprefix("\ufeff").encode(), chosen, notes
    except UnicodeError:
        raise InputError(
            f"The file is not valid {chosen} text: it is cut off, or in another encoding. "
            "Save it again as UTF-8, or choose its encoding (--encoding)."
        ) from None


def _marked(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:2000:2], content[1:2000:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return name
    return None


def _refuse_binary(head: str) -> None:
    if len(_CONTROL.findall(head)) > len(head) / 100 or head.count("\0") > len(head) / 2:
        raise InputError(
            "The file is binary, and of no kind that can be read. "
            "Save it as CSV, xlsx, xls, ods or Parquet."
        )


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _SAMPLE):
            decoder.decode(content[start : start + _SAMPLE])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _code_page(content: bytes) -> str:
    """Judged on the words outside ASCII alone, which a table's digits would drown."""
    found = islice(re.finditer(rb"[\x80-\xff][\x40-\xff]{0,60}", content), 500)
    sample = b" ".join(
        re.sub(rb"(?s).*[^A-Za-z]", b"", content[max(0, m.start() - 8) : m.start()]) + m[0]
        for m in found
    )
    high = sum(byte > 127 for byte in sample)
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    usual = {
        page: len(_USUAL.findall(sample.decode(page)))
        for page in _LATIN_PAGES
        if _decodes(content, page)
    }
    latin = max(usual, key=usual.__getitem__)
    if usual[latin] >= 0.8 * high and in_runs <= high / 3:
        return latin

    from charset_normalizer import from_bytes

    for match in from_bytes(sample, cp_isolation=_OTHER_PAGES):
        if _decodes(content, match.encoding):
            return match.encoding
    return latin
