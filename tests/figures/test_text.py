import re

import pytest
from hypothesis import given
from hypothesis import strategies as some

from nogam.figures.text import name_lines, wrap_name


@given(some.lists(some.text("abc", min_size=2, max_size=25), min_size=1, max_size=9), some.data())
def test_a_name_breaks_only_between_words_and_loses_nothing_unless_it_says_so(words, data):
    joint = data.draw(some.sampled_from([" ", "_", "-", ""]))
    name = joint.join(word.title() for word in words)
    lines = wrap_name(name)
    assert 1 <= len(lines) <= 4
    pieces = [re.findall("[A-C]?[a-c]+|[A-C]", line) for line in lines]
    assert {piece.lower() for line in pieces for piece in line} <= set(words)
    assert all(len(line) <= 18 or len(on) == 1 for line, on in zip(lines, pieces, strict=True))
    if not lines[-1].startswith("…"):
        assert "".join(lines).replace(" ", "") == name.replace(" ", "")


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("RelationshipSatisfaction", ("Relationship", "Satisfaction")),
        ("numberOfFailedHTTPRequests", ("numberOfFailedHTTP", "Requests")),
        ("concentration_of_pH_buffer", ("concentration_of_", "pH_buffer")),
        ("fine particles PM2.5", ("fine particles", "PM2.5")),
        ("Donaudampfschifffahrt km", ("Donaudampfschifffahrt", "km")),
        ("測" * 20, ("測" * 18, "測" * 2)),
        ("x" * 99, ("x" * 16 + "…" + "x" * 15,)),
        ("", ("",)),
    ],
)
def test_where_names_break(name, lines):
    assert wrap_name(name) == lines


def test_long_names_that_differ_only_at_the_end_stay_different():
    stem = "a very long question from a survey " * 4
    assert wrap_name(stem + "2019") != wrap_name(stem + "2020")


def test_two_boxes_never_read_alike_for_want_of_lines():
    names = ["word " * 20 + middle + " word" * 20 for middle in ("left", "right")]
    assert len(set(name_lines({name: name for name in names}).values())) == 2
