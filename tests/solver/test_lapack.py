import numpy as np
import pytest

from sigcca.solver import lapack


@pytest.mark.parametrize("through_cython", [True, False])
@pytest.mark.parametrize(("size", "count"), [(1, 1), (5, 5), (40, 3), (200, 8)])
def test_the_largest_pairs_are_numpys(size, count, through_cython, monkeypatch):
    half = np.random.default_rng(size).normal(size=(size, size))
    given = half + half.T
    kept, expected = given.copy(), np.linalg.eigvalsh(given)[::-1][:count]
    if through_cython:
        monkeypatch.setattr(np.linalg, "eigh", None)
    else:
        monkeypatch.setattr(lapack, "_dsyevr", lambda: None)
    values, vectors = lapack.largest_pairs(given, count)
    np.testing.assert_allclose(values, expected, atol=1e-11)
    np.testing.assert_allclose(vectors @ kept, values[:, None] * vectors, atol=1e-10)
    np.testing.assert_allclose(vectors @ vectors.T, np.eye(count), atol=1e-10)
    np.testing.assert_array_equal(given, kept)
