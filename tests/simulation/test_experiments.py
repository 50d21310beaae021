import pytest

import nogam


def test_a_set_variable_forgets_its_causes_and_still_moves_its_effects():
    world = nogam.simulate(2, 1, 400, mechanism="linear", experiments=400)
    [(cause, effect)] = world.graph.edges
    link = {
        name: abs(rows[cause].corr(rows[effect])) for name, rows in world.data.groupby("condition")
    }
    assert link[f"do_{effect}"] < 0.15
    assert min(link["observed"], link[f"do_{cause}"]) > 0.7
    assert world.design == {"intervened": {"condition": {"do_x1": ["x1"], "do_x2": ["x2"]}}}


@pytest.mark.parametrize("trait", ["kinds", "gaps", "feedback", "selection"])
def test_experiments_add_rows_under_other_traits(trait):
    world = nogam.simulate(4, 3, 50, traits=[trait], hidden=1, experiments=10)
    assert world.data["condition"].value_counts().tolist() == [50, 10, 10, 10, 10]


@pytest.mark.parametrize("other", [{"lags": 1}, {"subjects": 5}, {"traits": ["trend"]}])
def test_experiments_refuse_rows_that_are_not_independent(other):
    with pytest.raises(nogam.InputError, match="independent rows"):
        nogam.simulate(3, rows=100, experiments=10, **other)
