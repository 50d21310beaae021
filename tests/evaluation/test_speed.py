import pytest

from nogam.evaluation import speed
from nogam.evaluation.speed import Case, speed_table


@pytest.mark.slow
def test_each_case_is_set_beside_its_baseline(monkeypatch):
    monkeypatch.setattr(speed, "cpu_count", lambda: 1)
    plain, ours = (Case(method, "whole", 3, 2, 60) for method in ("plain", "robust"))
    table = speed_table(lambda _: None, {plain: None, ours: plain})
    assert table["beside"][1] == table["case"][0] == "plain, 60 x 3, 2 gp edges"
    assert table["times faster"][1] == pytest.approx(table["seconds"][0] / table["seconds"][1])
