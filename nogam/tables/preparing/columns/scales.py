"""The order of answers that are given in words."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence

# Steps run from low to high. Words that share a step mean about the same.
_LADDERS = (
    "never|not at all|none of the time|at no time, almost never|hardly ever|very rarely"
    ", rarely|seldom|a little of the time|infrequently, occasionally|once in a while|several days"
    ", sometimes|some of the time, about half the time|half the time"
    ", often|frequently|regularly|fairly often|quite often|more than half the days"
    ", usually|mostly|most of the time|very often|very frequently"
    ", almost always|nearly always|nearly every day"
    ", always|all the time|all of the time|constantly",
    "never, rarely|less than monthly|less than once a month, yearly|annually|once a year"
    ", a few times a year|quarterly"
    ", monthly|once a month, a few times a month|several times a month"
    ", weekly|once a week, twice a week, a few times a week|several times a week, most days"
    ", daily|every day|once a day, several times a day, hourly",
    "none|no|not at all|absent, lowest|very low|minimal|very little|very mild|very weak|very small"
    ", low|lo|little|a little|a little bit|slight|slightly|mild|light|weak|small|minor|few|short"
    ", lower middle|below average|medium low|somewhat|some|to some extent"
    ", medium|med|mid|middle|moderate|moderately|average|normal|intermediate|a moderate amount"
    ", upper middle|above average|medium high|fairly|quite|quite a bit|moderately severe"
    ", high|hi|much|a lot|very|severe|strong|large|big|heavy|major|many|long|upper"
    ", very high|very much|a great deal|very severe|very strong|very large|extra large|critical"
    ", highest|extreme|extremely|completely",
    "terrible|awful|worst, very poor|very bad, poor|bad, below average, fair"
    ", average|ok|okay|neutral|acceptable|adequate|satisfactory, above average, good"
    ", very good|great, excellent, outstanding|best",
    "much worse, worse, somewhat worse|slightly worse, same|the same|about the same|no change"
    "|unchanged, somewhat better|slightly better, better, much better",
    "very difficult|very hard, difficult|hard, somewhat difficult, neutral|medium|moderate"
    ", somewhat easy, easy, very easy",
    "very negative, negative, somewhat negative, neutral, somewhat positive"
    ", positive, very positive",
    "strongly oppose, oppose, somewhat oppose, neutral, somewhat support|somewhat favor"
    ", support|favor|favour, strongly support|strongly favor|strongly favour",
    "definitely not, probably not, maybe|possibly|might or might not, probably|probably yes"
    ", definitely|definitely yes",
    "no, maybe|sometimes|partly, yes",
    "beginner|novice, intermediate, advanced, expert",
    "underweight, normal|normal weight|healthy, overweight, obese",
    "xs, s, m, l, xl, xxl",
)
_STEPS = [
    {word: place for place, step in enumerate(ladder.split(", ")) for word in step.split("|")}
    for ladder in _LADDERS
]
_DEGREES = {
    **{"not at all": -9, "not very": -2, "not so": -2, "not too": -2, "not": -5},
    **{"slightly": 1, "a little": 1, "mildly": 1, "somewhat": 2, "tend to": 2, "partly": 2},
    **{"rather": 3, "moderately": 3, "fairly": 3, "quite": 4, "mostly": 4},
    **{"very": 6, "highly": 6, "strongly": 7, "extremely": 8, "totally": 8, "completely": 8},
}
_DEGREE = "|".join(_DEGREES)
_GRADED = re.compile(rf"(?:({_DEGREE}) )?(.+?)(?: ({_DEGREE}))?")
_MIDDLE = re.compile(r"neutral|neither( .*)?|undecided|indifferent|uncertain|unsure|not sure")
_NO_ANSWER = re.compile(
    r"(i )?(don't|dont|do not) know|dk|not applicable|does not apply|no (answer|opinion|response)"
    r"|refused|declined|(i )?prefer not to (say|answer)|can't say|unknown|missing|not sure|unsure"
)
_BELOW, _ABOVE = "<=?|≤|under|below|less than|up to", ">=?|≥|over|above|more than"
_AMOUNT = re.compile(
    rf"(?:(?P<below>{_BELOW})|(?P<above>{_ABOVE})|[(\[])? ?[$€£]?"
    r"(?P<number>-?\d+(,\d\d\d)*(\.\d+)?)(?P<thousands>k\b)?(?P<rest>.*)"
)
_RANGE_END = re.compile(
    r"(st|nd|rd|th)\b| ?(\+|(or|and) \w+|(-|\u2013|to|,) ?[$€£]?-?[\d,.]+k?[)\]]?)"
)
_YES = re.compile(r"y|yes|t|true|on|present|positive|pos|ja|oui|s[ií]|sim|da|tak|success|pass(ed)?")
_NO = re.compile(
    r"n|no|f|false|off|absent|negative|neg|none|nein|non|control|placebo|(no|not|non) .*"
)


def as_typed(label: str) -> str:
    """A label with full-width letters as ordinary ones, and without full stops but in numbers."""
    narrow = unicodedata.normalize("NFKC", label).replace("\u2019", "'")
    return re.sub(r"[.\u3002](?!\d)", "", narrow).strip() or label


def plain(label: str) -> str:
    """A label as typed, without its letter case and spacing."""
    text = as_typed(label).casefold()
    return " ".join(re.sub(r"_|(?<=[^\W\d])-(?=[^\W\d])", " ", text).split())


def is_no_answer(label: str) -> bool:
    """Whether a label has no place on a scale, as "Don't know" has none."""
    return bool(_NO_ANSWER.fullmatch(plain(label)))


def scale_order(labels: Sequence[str]) -> list[str] | None:
    """The labels from low to high, if they form a scale.

    >>> scale_order(["Agree", "neutral", "STRONGLY DISAGREE"])
    ['STRONGLY DISAGREE', 'neutral', 'Agree']
    """
    texts = [plain(label[:80]) for label in labels]
    unnumbered = [re.sub(r"^\d+\W+|\W+\d+\)?$", "", text) for text in texts]
    # Ranges such as "18-29" are not numbered steps, and lose their meaning without a number.
    forms = [texts, unnumbered] if all(re.search(r"[^\W\d]", x) for x in unnumbered) else [texts]
    rules: list[Callable[[list[str]], Sequence[float] | None]] = [
        _by_number,
        _by_ladder,
        _by_degree,
    ]
    for rule in (*rules, _by_ends):
        for each in forms:
            if (places := rule(each)) is not None and len(set(places)) == len(labels):
                return [label for _, label in sorted(zip(places, labels, strict=True))]
    return None


def runs_one_way(labels: Sequence[str]) -> bool:
    """Whether most of the labels are steps of one scale, and stand in its order or the reverse."""
    texts = [plain(label[:80]) for label in labels]
    for steps in _STEPS:
        places = [steps[text] for text in texts if text in steps]
        known = len(set(places)) >= max(3, 0.6 * len(texts))
        if known and sorted(places) in (places, places[::-1]):
            return True
    return False


def yes_last(labels: Sequence[str]) -> list[str]:
    """Two labels, with the one that reads as yes, or as more, at the end. Else as they stand."""

    def yes(label: str) -> int:
        return bool(_YES.fullmatch(plain(label))) - bool(_NO.fullmatch(plain(label)))

    return scale_order(labels) or sorted(labels, key=yes)


def _by_ladder(texts: list[str]) -> list[float] | None:
    for steps in _STEPS:
        if all(text in steps for text in texts):
            return [steps[text] for text in texts]
    return None


def _by_degree(texts: list[str]) -> list[float] | None:
    """The places of labels that grade and negate one word, such as "satisfied"."""
    parts = [None if _MIDDLE.fullmatch(text) else _GRADED.fullmatch(text) for text in texts]
    stems = {part[2] for part in parts if part}
    stem = min(stems, key=len, default="")
    if not stem or not stems <= {prefix + stem for prefix in ("", "dis", "un", "in", "im")}:
        return None
    return [
        _DEGREES.get(part[1] or part[3], 5) * (1 if part[2] == stem else -1) if part else 0
        for part in parts
    ]


def _by_number(texts: list[str]) -> list[float] | None:
    """The places of ranges such as "18-24", and of steps such as "1 - not at all", "2", "3"."""
    turned = [
        re.sub(r"(.+?) ?[(\[=:] ?(\d+)[)\]]?$", r"\2 \1", t) if t[:1].isalpha() else t
        for t in texts
    ]
    parts = [_AMOUNT.fullmatch("0" if text in ("none", "never") else text) for text in turned]
    found = [part for part in parts if part]
    if len(found) < len(texts):
        return None
    rests = [part["rest"] for part in found]
    ranged = [p["below"] or p["above"] or _RANGE_END.match(p["rest"]) for p in found]
    one_unit = len({rest.rstrip("s") for rest in rests}) == 1
    worded = all(not re.match(r"\w", rest) for rest in rests)  # 12a is a code
    if not (one_unit or sum(map(bool, ranged)) >= len(texts) / 2 or ("" in rests and worded)):
        return None
    if len(set(re.findall(r"minute|hour|day|week|month|year", " ".join(rests)))) > 1:
        return None
    return [
        float(part["number"].replace(",", ""))
        * (1000 if part["thousands"] or re.match(r"\W+\d+k", part["rest"]) else 1)
        + 1e-6 * (bool(part["above"]) - bool(part["below"]))
        for part in found
    ]


def _by_ends(texts: list[str]) -> list[float] | None:
    """The places of numbers between worded steps, as in "never", "2", "3", "always"."""
    words = [text for text in texts if not text.isdecimal()]
    numbers = {int(text) for text in texts if text.isdecimal()}
    places = _by_ladder(words) or _by_degree(words)
    if places is None and len(words) == 2:
        places = [-float(bool(re.match(r"(not?|never|none)\b", word))) for word in words]
    if not numbers or not places or len(set(places)) < len(words):
        return None
    start = min(numbers) - 1
    free = sorted(set(range(start, start + len(texts))) - numbers)
    if len(words) == 2:
        free = [start, max(numbers) + 1]
    if len(free) != len(words) or (len(words) == 1 and start < 1):
        return None
    slots = {word: free[sorted(places).index(at)] for word, at in zip(words, places, strict=True)}
    return [float(slots.get(text, text)) for text in texts]
