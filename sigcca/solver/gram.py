"""XᵀX of one view, from one channels × channels product a lag difference."""

from collections.abc import Iterable, Sequence

import numpy as np


def lag_products(signal: np.ndarray, n_lags: int) -> np.ndarray:
    """Σₜ x(t) x(t + d)ᵀ for each d: (n_lags, channels, channels). They add up over trials."""
    n_channels, n_samples = signal.shape
    products = np.empty((n_lags, n_channels, n_channels), signal.dtype)
    for d in range(n_lags):
        np.matmul(signal[:, : n_samples - d], signal[:, d:].T, out=products[d])
    return products


def gram(products: Iterable[np.ndarray], trials: Sequence[np.ndarray], lags: range) -> np.ndarray:
    """Lag-major XᵀX: the products as a block-Toeplitz matrix, less the rows outside trials."""
    pieces = iter(products)
    total = next(pieces).copy()
    for piece in pieces:
        total += piece
    n_lags, n_channels, _ = total.shape
    outside = _rows_outside(trials, lags)
    matrix = outside.T @ outside
    blocks = matrix.reshape(n_lags, n_channels, n_lags, n_channels)
    for i in range(n_lags):
        for j in range(n_lags):
            block = total[j - i] if j >= i else total[i - j].T
            np.subtract(block, blocks[i, :, j], out=blocks[i, :, j])
    return matrix


def _rows_outside(trials: Sequence[np.ndarray], lags: range) -> np.ndarray:
    """The rows that X would have just before and after each trial, where a lag still reaches in."""
    before, after = max(lags[-1], 0), max(-lags[0], 0)
    n_channels = len(trials[0])
    heads = np.stack([trial[:, :before].T for trial in trials])
    tails = np.stack([trial[:, trial.shape[1] - after :].T for trial in trials])
    rows = np.zeros((len(trials), before + after, len(lags), n_channels), trials[0].dtype)
    for index, lag in enumerate(lags):
        if lag > 0:
            rows[:, before - lag : before, index] = heads[:, :lag]
        elif lag < 0:
            rows[:, before : before - lag, index] = tails[:, lag:]
    return rows.reshape(-1, len(lags) * n_channels)
