"""Which legacy code page a few words were written in: the one that makes them likeliest.

Each language of each page gives the words a log probability, from how common their letters are
and where they stand. Detectors made for prose need more text than a header has.
"""

from __future__ import annotations

import codecs
import math
import re
import unicodedata
from typing import NamedTuple


class _Language(NamedTuple):
    """A language's letters outside ASCII, the commonest first, and those that only end a word."""

    letters: str
    final: str = ""
    latin: bool = True
    prior: float = 0.0


_WESTERN = [
    _Language("üäöß"),
    _Language("éèêàçôîâûùïëœ", "à"),
    _Language("óíáéñúü"),
    _Language("ãçáéíóõêúâôà"),
    _Language("àèùòéì", "àèùòéì"),
    _Language("äöåé"),
    _Language("åøæé"),
    _Language("óéíàèòçúïü", prior=-2),
    _Language("äõüöšž", prior=-3.5),
    _Language("ðáíóþæéúöý", prior=-4),
]
_CENTRAL = [
    _Language("íáéřýěžčšůúňťďó"),
    _Language("áíčýúžšéťľóňôäďĺŕ", prior=-1),
    _Language("łęążóśćńź"),
    _Language("áéóöőíüúű"),
    _Language("čšžćđ"),
    _Language("ăţşîâ"),
]
_TURKISH = [_Language("ıüşçğöİâî")]
_BALTIC = [_Language("šėųįąžūčę"), _Language("āēīšūļņžķģč")]
_CYRILLIC = [
    _Language("оеаинтсрвлкмдпуяыьзгбчйхжшюцщэфъё", latin=False),
    _Language("оанивітерскдлупмязьбгчйхцжюїшєщфґ", latin=False, prior=-1),
    _Language("аоеинтрсвлкдпмзъяугбчцжщйфхшюјњљћ", latin=False, prior=-1),
]
_GREEK = [_Language("ατοιενρσηπκμυςλίάέόδγωήύχθφώβξζψϊΐ", "ς", latin=False)]
_HEBREW = [_Language("יוהלמתראבשנקםדעחספכגןטצזךףץ", "ךםןףץ", latin=False)]
_ARABIC = [_Language("اليمرتونةدبعسفكقحجأطصهخشإزضغذثئءىظآؤپچژگک", "ةى", latin=False)]
_THAI = [_Language("านรอกเม่ง้ลัวยดีตสิทบปหแคะไขชพใูจื์ำ็ุโึผถฟซณญธภศษฐฮฝฉฤ", latin=False)]
# A page's log prior, and its languages. Those without any have two bytes a character.
_PAGES: dict[str, tuple[float, list[_Language]]] = {
    "cp1252": (0, _WESTERN),
    "cp1250": (-1.5, _CENTRAL),
    "cp1251": (-1.5, _CYRILLIC),
    "cp1254": (-2, _TURKISH),
    "cp1253": (-3, _GREEK),
    "cp1255": (-3, _HEBREW),
    "cp1256": (-3, _ARABIC),
    "cp1257": (-3.5, _BALTIC),
    "cp874": (-3.5, _THAI),
    "koi8-r": (-3.5, _CYRILLIC),
    "koi8-u": (-5, _CYRILLIC),
    "cp866": (-4.5, _CYRILLIC),
    "mac-roman": (-3.5, _WESTERN),
    "cp850": (-3.5, _WESTERN),
    "iso8859-2": (-4.5, _CENTRAL),
    "cp852": (-5.5, _CENTRAL),
    "gb18030": (-1.5, []),
    "cp932": (-2, []),
    "cp949": (-2.5, []),
    "cp950": (-3, []),
    "euc-jp": (-5, []),
}
# The codes at which each of these pages keeps its everyday ideographs.
_EVERYDAY = {
    "gb18030": rb"[\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x88-\x98].",
    "cp950": rb"[\xa4-\xc6].",
    "euc-jp": rb"[\xb0-\xcf].",
}
_SIGN = re.compile(
    r"[\xa0\u2013\u2014\u2019“”„…]|(?<![^\W\d])[°µ§£€¥±«№‰]|(?<=m)[²³]|(?<=[A-Za-z])[²°º»](?![a-z])"
)
_VOWELS = "aeiouyаеёиоуыэюяієїъαεηιουωıøæœ"  # noqa: RUF001
_IMPOSSIBLE = -14.0  # nats for a foreign letter. Lower, and one loanword would rule a page out


def ranked(words: list[bytes]) -> list[tuple[float, str, list[str]]]:
    """The log probability, page and words of each reading, the likeliest first."""
    readings = []
    for page, (prior, languages) in _PAGES.items():
        try:  # a long word may have been cut within a character
            texts = [codecs.getincrementaldecoder(page)().decode(word + b"  ") for word in words]
        except UnicodeError:
            continue
        texts = [text.rstrip(" ") for text in texts]
        scores = [each.prior + sum(_spelt(text, each) for text in texts) for each in languages]
        score = max(scores) if scores else sum(_ideographic(text, page) for text in texts)
        readings.append((prior + score, page, texts))
    return sorted(readings, key=lambda reading: -reading[0])


def _spelt(word: str, language: _Language) -> float:
    word, signs = _SIGN.subn(" ", word)
    score = -4.0 * signs
    letters = language.letters
    scale = 1 + len(letters) / 3.5  # frequencies fall off with the rank, by about this much
    for before, char, after in zip(f" {word}", word, f"{word[1:]} ", strict=False):
        if char.isascii():
            continue
        small = char if char in letters else char.lower()
        if small not in letters:
            score += _IMPOSSIBLE
            continue
        score -= math.log(scale) + letters.index(small) / scale
        score -= 5 * (small in language.final and after.isalpha())
        beside_ascii = sum(near.isascii() and near.isalpha() for near in (before, after))
        score -= 2 * (beside_ascii == 0) if language.latin else 5 * beside_ascii
    for run in re.findall(r"[^\W\d_]+", word):
        score += 0 if run.isascii() else _run(run)
    return score


def _run(letters: str) -> float:
    """A run of letters' log probability, by its capitals and how its vowels alternate."""
    if letters.lower() == letters.upper():  # a script with neither
        return 0.0
    odd = len(re.findall("aA|AAa", "".join("A" if c.isupper() else "a" for c in letters)))
    score = -5.0 * odd - (2.5 if letters.isupper() else 0.0)
    vowel = [unicodedata.normalize("NFD", char.lower())[0] in _VOWELS for char in letters]
    for at in range(1, len(letters)):
        if not letters[at - 1 : at + 1].isascii():
            score += 0.4 if vowel[at] != vowel[at - 1] else -1.2 if vowel[at] else -0.5
    return score


def _ideographic(word: str, page: str) -> float:
    score = -2.0 * len(re.findall(r"(?<=[a-z])[^\0-\u024f]|(?<=[^\0-\u024f])[a-z]", word))
    for char in word:
        if char.isascii():
            continue
        code = char.encode(page, "replace")
        if char in "àáèéêìíòóùúü" and len(code) == 2:  # pinyin's, also used for Western words
            score -= 6
        elif "ぁ" <= char <= "ー" and page in ("cp932", "euc-jp"):
            score -= 4.5
        elif "가" <= char <= "힣" and min(code) > 0xA0:  # common with these final consonants
            score -= 6 if (ord(char) - ord("가")) % 28 in (0, 1, 4, 8, 16, 17, 21) else 10
        elif page in _EVERYDAY and re.fullmatch(_EVERYDAY[page], code):
            score -= 7
        else:
            score += -7 if re.match("[、。「」℃\uff01-\uff5e]", char) else _IMPOSSIBLE
    return score
