import pytest

from nogam.evaluation.records import as_frame, read_records
from nogam.evaluation.summary import leaders, markdown_table, readable, summarise
from tests.evaluation.test_records import VERSION_1


@pytest.fixture
def results():
    return as_frame(read_records(VERSION_1))


def test_failed_runs_are_counted_and_not_averaged(results):
    row = summarise(results).set_index("method").loc["paper"]
    assert (row["runs"], row["failed"], row["shd_mean"]) == (2, 1, 2)
    assert row["shd_deviation"] == pytest.approx(2**0.5)


def test_the_papers_figure_stands_beside_the_same_experiment_only(results):
    table = readable(summarise(results, published=["sid"])).set_index("method")
    assert table["SID reported"].to_dict() == {"ges": "62.0", "cam (order)": "", "paper": ""}


def test_pooled_settings_are_taken_together(results):
    results.loc[1, "noise"] = "laplace"
    assert len(summarise(results)) == len(summarise(results, pooled=["noise"])) + 1


def test_the_table_leaves_out_what_does_not_vary(results):
    assert markdown_table(readable(summarise(results[:2])).iloc[:, :3]).splitlines() == [
        "| method | runs | SHD       |",
        "| ------ | ---- | --------- |",
        "| paper  | 2    | 2.0 ± 1.4 |",
    ]


def test_leaders_follow_the_sense_of_the_metric(results):
    assert leaders(results, "shd") == {"paper": 2}
    assert list(leaders(results, "f1")) == list(leaders(results, "seconds")) == ["paper"]
