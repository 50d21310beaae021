"""Keep users' text as text wherever Streamlit reads Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds emoji, icons, links and arrows after it has undone the escapes. A word joiner,
# which has no width, breaks those patterns.
_FOUND_LATER = re.compile(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)


def markdown_text(text: object) -> str:
    r"""`text` on one line, written so that Markdown shows it as it is.

    >>> print(markdown_text("*dose* [mg]"))
    \*dose\* \[mg\]
    """
    line = _FOUND_LATER.sub("\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\g<0>", line)
