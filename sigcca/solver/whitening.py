"""Matrices W with W R Wᵀ = I, for a view's correlation matrix R."""

import numpy as np

# Directions weaker than this share of the strongest are rounding error, of float32 data too.
_RANK_TOLERANCE = 1e-10
_SMALLEST_SPLIT = 96


def whitener(matrix: np.ndarray, loaded: bool) -> np.ndarray:
    """The cheapest W: triangular where a `loaded` diagonal makes R definite."""
    if loaded:
        try:
            inverse = np.zeros_like(matrix)
            _invert_cholesky(matrix, inverse)
            return inverse
        except np.linalg.LinAlgError:
            pass
    return _within_rank(matrix)


def symmetric_whitener(values: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """R^(−½) from R's eigenpairs: the one W whose rows still stand for channels and lags."""
    half = vectors * np.sqrt(_inverse_roots(values)).astype(vectors.dtype)
    return half @ half.T


def _within_rank(matrix: np.ndarray) -> np.ndarray:
    """Whitens the rank subspace and is zero outside it. The rank does not depend on units."""
    power = np.diag(matrix)
    scale = np.divide(1, np.sqrt(np.abs(power)), out=np.zeros_like(power), where=power > 0)
    values, vectors = np.linalg.eigh(matrix * np.outer(scale, scale))
    return (vectors * _inverse_roots(values)).T * scale


def _inverse_roots(values: np.ndarray) -> np.ndarray:
    real = values > _RANK_TOLERANCE * values.max()
    return np.divide(1, np.sqrt(np.abs(values)), out=np.zeros_like(values), where=real)


def _invert_cholesky(matrix: np.ndarray, out: np.ndarray) -> None:
    """L⁻¹ for R = LLᵀ, by halves: unlike SciPy's LAPACK, matrix products release the GIL."""
    if len(matrix) <= _SMALLEST_SPLIT:
        from scipy.linalg.lapack import dtrtri

        out[:] = dtrtri(np.linalg.cholesky(matrix), lower=True)[0]
        return
    half = len(matrix) // 2
    first, second = out[:half, :half], out[half:, half:]
    _invert_cholesky(matrix[:half, :half], first)
    below = matrix[half:, :half] @ first.T
    _invert_cholesky(matrix[half:, half:] - below @ below.T, second)
    np.matmul(second, -below @ first, out=out[half:, :half])
