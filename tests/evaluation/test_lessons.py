import pytest

from nogam.evaluation.lessons import change_of_unit, flips, gaussian_trap, margins_over_delta
from nogam.simulation.inversion import inversion


@pytest.mark.parametrize("delta", [0, 0.1])
def test_nogam_is_right_where_the_gaussian_verdict_is_wrong(delta):
    trap = gaussian_trap(delta, "uniform", 3, 2000, 100)
    assert trap.example.gaussian_margin < 0
    assert trap.forward_error < trap.reverse_error and trap.robust_is_right


def test_the_narrowest_noise_on_the_fewest_rows_still_has_a_verdict():
    assert gaussian_trap(1.0, "student", 0.5, 100, 0).forward_error > 0


def test_the_verdict_differs_on_the_two_sides_of_its_flip():
    margins = margins_over_delta("uniform", 3, 2000, 0)
    [flip] = flips(margins["gaussian"])
    assert inversion(flip - 0.01).gaussian_margin < 0 < inversion(flip + 0.01).gaussian_margin
    assert flips(margins["free"]) == []


@pytest.mark.parametrize(("column", "factor"), [("x5", 1000), ("x2", 0.001)])
def test_a_unit_changes_the_published_graph_only(column, factor):
    assert change_of_unit("paper", column, factor).changed_pairs > 0
    assert change_of_unit("robust", column, factor).changed_pairs == 0
