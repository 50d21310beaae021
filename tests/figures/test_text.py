from hypothesis import given
from hypothesis import strategies as some

from nogam.figures.text import wrap_name


@given(some.text("ab_- 測", max_size=120))
def test_a_wrapped_name_fits_and_loses_nothing_unless_it_says_so(name):
    lines = wrap_name(name)
    assert 1 <= len(lines) <= 4
    assert max(map(len, lines)) <= 18
    if not lines[-1].startswith("…"):
        assert "".join(lines).replace(" ", "") == name.replace(" ", "")


def test_long_names_that_differ_only_at_the_end_stay_different():
    stem = "a very long question from a survey " * 4
    assert wrap_name(stem + "2019") != wrap_name(stem + "2020")
