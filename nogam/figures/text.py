"""Keep users' text as text in Plotly, and fit long names into a figure."""

import re
import unicodedata

# Plotly reads tags and entities, %{...} in templates, and $...$ as mathematics.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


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


def wrap_name(name: str, width: int = 18, lines: int = 4) -> tuple[str, ...]:
    """Break `name` into lines, after a space, hyphen or underscore where there is one.

    >>> wrap_name("systolic_blood_pressure_at_rest")
    ('systolic_blood_', 'pressure_at_rest')
    """
    line = " ".join(name.split())
    # The rest if it fits, or else as much as fits up to a break, or else as much as fits.
    pieces = re.findall(rf"\S.{{0,{width - 1}}}(?:$|(?= )|(?<=[-_/]))|\S.{{0,{width - 1}}}", line)
    parts = [piece.rstrip() for piece in pieces] or [""]
    if len(parts) > lines:
        parts[lines - 1 :] = ["…" + line[1 - width :]]
    return tuple(parts)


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
