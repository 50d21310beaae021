"""Keep users' text as text in Plotly, and fit long names into a figure."""

import html
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

# Plotly reads tags and entities, %{...} in templates, and $...$ as mathematics.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})
_LONGEST_WORD = 32  # a longer run of letters is a code, and loses its middle


def plotly_text(text: object, most: int | None = None) -> str:
    """`text` on one line of at most `most` characters, written so that Plotly shows it as it is.

    >>> plotly_text("<b>dose</b>")
    '&lt;b&gt;dose&lt;/b&gt;'
    """
    line = " ".join(str(text).split())
    return (line if most is None else shorten(line, most)).translate(_ENTITIES)


def shorten(text: str, most: int) -> str:
    """Cut out the middle, since long names tend to differ at their ends.

    >>> shorten("temperature of sensor 12", 12)
    'temper…or 12'
    """
    if len(text) <= most:
        return text
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def name_lines(texts: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
    """The lines of each name's box, from its text. Those that would read alike lose nothing."""
    wrapped = {name: wrap_name(text, lines=5) for name, text in texts.items()}
    uses = Counter(wrapped.values())
    return {
        name: lines if uses[lines] == 1 else wrap_name(texts[name], lines=len(texts[name]) + 1)
        for name, lines in wrapped.items()
    }


def wrap_name(name: str, width: int = 18, lines: int = 4) -> tuple[str, ...]:
    """Break `name` between words, into lines of `width` characters or of one longer word.

    If there are more than `lines`, the last line holds the name's end after an ellipsis.

    >>> wrap_name("systolic_blood_pressure_at_rest")
    ('systolic_blood_', 'pressure_at_rest')
    >>> wrap_name("YearsSinceLastPromotion"), wrap_name("electrocardiographically")
    (('YearsSinceLast', 'Promotion'), ('electrocardiographically',))
    """
    words = [shorten(word, max(width, _LONGEST_WORD)) for word in _words(name)]
    filled = _filled(words, width)
    if len(filled) > lines:
        end = _filled(words[::-1], width - 1)[0]
        filled[lines - 1 :] = [["…", *reversed(end)]]
    return tuple("".join(line).strip() for line in filled)


def breakable_html(name: str) -> str:
    """`name` as HTML that a browser may break between its words, also where it has no spaces.

    >>> breakable_html("YearsAt<b>work and home")
    'Years<wbr>At&lt;b&gt;work and home'
    """
    return "<wbr>".join(map(html.escape, _words(name))).replace(" <wbr>", " ")


def _words(name: str) -> list[str]:
    """The words of `name`, each with the spaces or signs that follow it."""
    line = " ".join(name.split())
    starts = [at for at in range(1, len(line)) if _starts_word(line, at)]
    return [line[start:end] for start, end in pairwise([0, *starts, len(line)])]


def _starts_word(line: str, at: int) -> bool:
    before, letter, rest = line[at - 1], line[at], line[at + 1 : at + 3]
    if letter == " " or before == " ":
        return before == " "
    if before in "-_/" or (before == "." and letter.isalpha()):
        return letter not in "-_/" and line[at - 2 : at - 1] not in ("", " ", "(")
    if letter.isupper():  # camel case: "monthly|Rate" and "HTTP|Status", but not "pH" or "IDs"
        if before.islower():
            return line[at - 2 : at - 1].isalpha()
        return before.isupper() and len(rest) == 2 and rest.isalpha() and rest.islower()
    # Chinese and Japanese have no spaces, and break between any two characters.
    return all(unicodedata.east_asian_width(each) == "W" for each in (before, letter))


def _filled(words: Sequence[str], width: int) -> list[list[str]]:
    """The words of each line, as many as fit."""
    lines = [[words[0]]]
    for word in words[1:]:
        if len("".join([*lines[-1], word]).rstrip()) <= width:
            lines[-1].append(word)
        else:
            lines.append([word])
    return lines


def text_width(text: str) -> float:
    """A generous estimate of the width of `text` in a sans-serif face, in font sizes."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if unicodedata.combining(letter):
        return 0.0
    if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%…":
        return 1.0
    if letter in " iljtfr.,:;'!|()[]/-":
        return 0.36
    return 0.7 if letter.isupper() else 0.58
