import numpy as np
from sklearn.linear_model import LinearRegression

from nogam import simulate
from nogam.evaluation.baselines import r_squared_order, random_order, variance_order

VALUES = simulate(6, 9, 300, mechanism="linear", units="random").data.to_numpy()


def test_r_squared_order_is_that_of_plain_regressions():
    def r_squared(column):
        others, target = np.delete(VALUES, column, axis=1), VALUES[:, column]
        return LinearRegression().fit(others, target).score(others, target)

    assert r_squared_order(VALUES, 0) == sorted(range(6), key=r_squared)


def test_repeated_columns_come_last():
    assert set(r_squared_order(np.column_stack([VALUES, VALUES[:, 0]]), 0)[-2:]) == {0, 6}


def test_variance_order_follows_the_units():
    assert variance_order(VALUES / VALUES.std(axis=0) * [3, 1, 2, 6, 5, 4], 0) == [1, 2, 0, 5, 4, 3]


def test_a_random_order_follows_the_seed_alone():
    assert random_order(VALUES, 1) == random_order(-VALUES, 1) != random_order(VALUES, 2)
