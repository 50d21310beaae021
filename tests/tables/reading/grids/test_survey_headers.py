"""The headers of survey exports, in several rows."""

import numpy as np
import pytest

from nogam import read_table
from nogam.tables.reading.options import DESCRIPTIONS
from tests.tables.reading.samples import as_csv, as_xlsx

RNG = np.random.default_rng(0)
WORDS = RNG.choice(["Yes", "No", "Maybe"], (60, 5)).tolist()
NUMBERS = RNG.integers(1, 6, (60, 5)).tolist()
QUESTIONS = ["Do you walk?", "Do you run?", "Do you swim?", "Do you ride?", "Do you row?"]
IDS = [f'{{"ImportId":"QID{n}"}}' for n in range(5)]
SHORT = ["Q1", "Q2", "Q3", "Q4", "Q5"]


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
@pytest.mark.parametrize("body", [WORDS, NUMBERS])
@pytest.mark.parametrize(
    ("header", "names"),
    [
        ([QUESTIONS, ["Response"] * 5], QUESTIONS),
        (
            [["Fit?", "Rate", "", "", "Why?"], ["Response", "Bus", "Car", "Tram", "Response"]],
            ["Fit?", "Rate Bus", "Rate Car", "Rate Tram", "Why?"],
        ),
        ([SHORT, QUESTIONS], SHORT),
        ([[*SHORT[:4], "Q2"], QUESTIONS, IDS], [*SHORT[:4], "Q2_2"]),
        ([[*SHORT[:4], "Q4"], QUESTIONS], [*SHORT[:3], "Q4 Do you ride?", "Q4 Do you row?"]),
    ],
)
def test_no_row_of_the_header_is_data(save, body, header, names):
    table = read_table(save([*header, *body]))
    assert list(table) == names and table.to_numpy().tolist() == body


def test_the_questions_travel_as_descriptions():
    table = read_table(as_csv([SHORT, QUESTIONS, IDS, *WORDS]))
    assert table.attrs[DESCRIPTIONS] == dict(zip(SHORT, QUESTIONS, strict=True))


def test_a_first_row_with_rare_answers_is_data():
    assert len(read_table(as_csv([SHORT, ["Often", "Never", "Yes", "No", "No"], *WORDS]))) == 61


@pytest.mark.parametrize("last", ["Response", ""])
def test_a_header_that_is_mostly_a_questions_options(last):
    options = ["Bus", "Car", "Tram", "Boat", "Bike"]
    header = [["Respondent ID", "Go by", "", "", "", "", "Fit?"], ["", *options, last]]
    body = [
        [9000 + n, *np.where(RNG.uniform(size=5) < 0.5, options, ""), WORDS[n][0]]
        for n in range(60)
    ]
    table = read_table(as_csv([*header, *body]))
    assert list(table) == ["Respondent ID", *(f"Go by {x}" for x in options), "Fit?"]
    assert len(table) == 60
