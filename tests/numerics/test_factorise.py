import numpy as np
import pytest

from nogam.numerics import factorise


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_cholesky_agrees_with_numpy_and_reports_failure(precision):
    matrix = np.asfortranarray(np.cov(np.random.default_rng(0).normal(size=(5, 20))), precision)
    expected = np.linalg.cholesky(matrix)
    assert not factorise.cholesky(-matrix)
    assert factorise.cholesky(matrix)
    assert np.allclose(np.tril(matrix), expected, atol=1e-6)


@pytest.mark.parametrize("matrix", [np.eye(3), np.ones((3, 2), order="F"), np.eye(6)[::2, ::2]])
def test_lapack_is_never_handed_a_layout_that_it_would_misread(matrix):
    with pytest.raises(ValueError, match="Fortran order"):
        factorise.cholesky(matrix)
