"""From the bytes of a text file, in whatever encoding, to UTF-8."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

from nogam.errors import InputError
from nogam.wording import joined, quoted

SAVE_AS = "Save the table as CSV, Excel, SPSS, Stata, SAS, JSON or Parquet."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile('[\x01-\x08\x0e-\x19\x1c-\x1e]|\0+(?![\0\\s,;|"]|$)')
_SAMPLE = 1 << 16  # bytes decoded at a time: more is quicker, and holds more memory
_CLOSE = 5.0  # in nats: a reading that is less likely by more than this is not offered


class Decoded(NamedTuple):
    """UTF-8 without a byte-order mark. `readings` are the close guesses, with their words."""

    content: bytes
    encoding: str
    notes: list[str]
    readings: dict[str, str]


def to_utf8(content: bytes, encoding: str | None = None) -> Decoded:
    """The text, its encoding, and a note if that was a guess."""
    notes: list[str] = []
    readings: dict[str, str] = {}
    chosen = encoding or _marked(content)
    _refuse_binary(content[:_SAMPLE].decode(chosen or "latin-1", errors="replace"))
    if chosen is None or codecs.lookup(chosen).name == "utf-8":
        if content.isascii() or _decodes(content, "utf-8"):
            return Decoded(content.removeprefix(codecs.BOM_UTF8), "utf-8", notes, readings)
        words = _foreign_words(content)
        sample = re.sub("[\0-\x7f]", "", b" ".join(words).decode(errors="surrogateescape"))
        if chosen or len(re.findall("[\udc80-\udcff]", sample)) <= len(sample) / 2:
            page = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
            notes.append("Some bytes of this UTF-8 file are not UTF-8, and were read as cp1252.")
            mixed = content.decode("utf-8", errors="surrogateescape").translate(page)
            return Decoded(mixed.removeprefix("\ufeff").encode(), "utf-8", notes, readings)
        readings = _likely_readings(list(dict.fromkeys(words)))
        (chosen, text), *others = readings.items()
        rivals = joined(f"{quoted(text, 40)} in {page}" for page, text in others)
        notes.append(
            f"The file is not UTF-8, and its encoding was guessed to be {chosen}"
            + (f", in which it has {quoted(text, 40)}. That would be {rivals}" if others else "")
            + ". If names look wrong, choose another (--encoding)."
        )
        readings = readings if others else {}
    try:
        return Decoded(b"".join(_recoded(content, chosen)), chosen, notes, readings)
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
    """Text may be padded with zero bytes at the end of a cell, but has none within one."""
    controls = [found.start() for found in _CONTROL.finditer(head)]
    at_the_top = sum(place < 512 for place in controls)
    if len(controls) > len(head) / 100 or at_the_top > 2 or head.count("\0") > len(head) / 2:
        raise InputError(f"The file is binary, and of no kind that can be read. {SAVE_AS}")


def _recoded(content: bytes, encoding: str) -> Iterator[bytes]:
    """The content as UTF-8, in pieces, so that no copy with four bytes a character is held."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _SAMPLE):
        text = decoder.decode(content[start : start + _SAMPLE], start + _SAMPLE >= len(content))
        yield (text if start else text.removeprefix("\ufeff")).encode()


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _SAMPLE):
            decoder.decode(content[start : start + _SAMPLE])
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _foreign_words(content: bytes) -> list[bytes]:
    """The first words with a byte outside ASCII, which a table's digits would otherwise drown."""
    words: list[bytes] = []
    start = 0
    while start < len(content) and len(words) < 2000:
        stop = content.find(b"\n", start + _SAMPLE, start + 2 * _SAMPLE) + 1 or start + 2 * _SAMPLE
        if not (piece := content[start:stop]).isascii():
            found = re.findall(rb"[\x40-\xff]+", piece)
            words += [word[:120] for word in found if not word.isascii()]
        start = stop
    return words


def _likely_readings(words: list[bytes]) -> dict[str, str]:
    """The likeliest page and those close to it, each with the words on which they differ."""
    from nogam.tables.reading.text.code_pages import ranked

    close: dict[str, list[str]] = {}
    sample, words = b"  ".join(word for word in words if len(word) < 120), words[:60]
    bar = None
    for score, page, texts in ranked(words):
        if len(close) == 4 or (bar is not None and score < bar):
            break
        if texts not in close.values() and _decodes(sample, page):
            close[page], bar = texts, score - _CLOSE if bar is None else bar
    differing = [at for at in range(len(words)) if len({t[at] for t in close.values()}) > 1]
    return {page: ", ".join(texts[at] for at in differing[:6]) for page, texts in close.items()}
