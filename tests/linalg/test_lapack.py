"""The direct calls of LAPACK."""

import numpy as np
import pytest

from mincut.linalg.lapack import has_cholesky_factor, least_eigenpairs


@pytest.mark.parametrize("n", [1, 7, 200])
def test_only_a_positive_definite_matrix_has_a_factor(n):
    half = np.random.default_rng(n).normal(size=(n, n))
    matrix = half + half.T
    least = np.linalg.eigvalsh(matrix)[0]
    assert has_cholesky_factor(matrix - (least - 1e-9) * np.eye(n))
    assert not has_cholesky_factor(matrix - (least + 1e-9) * np.eye(n))
    spoilt = np.eye(n)
    spoilt[0, -1] = spoilt[-1, 0] = np.nan
    assert not has_cholesky_factor(spoilt)


@pytest.mark.parametrize("n", [1, 3, 150])
@pytest.mark.parametrize("kind", ["random", "zero", "repeated"])
def test_the_least_eigenpairs(n, kind):
    half = np.random.default_rng(n).normal(size=(n, n))
    matrix = {"random": half + half.T, "zero": 0 * half, "repeated": np.ones((n, n)) - np.eye(n)}[
        kind
    ]
    values, rows = least_eigenpairs(matrix.copy(), 4)
    np.testing.assert_allclose(values, np.linalg.eigvalsh(matrix)[:4], atol=1e-11)
    np.testing.assert_allclose(rows @ matrix, values[:, None] * rows, atol=1e-11)
