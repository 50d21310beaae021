from pathlib import Path

import pytest

from nogam import InputError
from nogam.evaluation.records import as_csv, as_frame, read_records

VERSION_1 = Path(__file__).with_name("results-1.csv")
TEXT = VERSION_1.read_text()


def test_a_file_of_the_first_format_opens_and_is_written_back_alike():
    frame = as_frame(read_records(VERSION_1))
    assert frame["shd"].dropna().tolist() == [1, 3, 17]
    assert frame["prune"].tolist() == [True, True, True, False, True]
    assert frame["error"][2] == "MemoryError: too big, by far"
    assert as_csv(frame) == TEXT


def test_a_file_cut_anywhere_gives_its_whole_lines(tmp_path):
    whole = read_records(VERSION_1)
    for end in range(len(TEXT)):
        (tmp_path / "cut.csv").write_text(TEXT[:end])
        assert (
            read_records(tmp_path / "cut.csv") == whole[: max(TEXT[: end + 1].count("\n") - 1, 0)]
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"dose,response\n1,2\n", "not a results file"),
        (b"name,format", "not a results file"),
        (b"name,format\nphoto,7\n", "not a results file"),
        (b"\xff\xfe\x00", "not a results file"),
        (TEXT.replace(",3,4,1,", ",3,four,1,").encode(), "line 3"),
        (TEXT.replace("0.1.0,1\n", "9.0.0,2\n").encode(), "newer release"),
    ],
)
def test_another_file_is_refused(tmp_path, content, message):
    (tmp_path / "other.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_records(tmp_path / "other.csv")
