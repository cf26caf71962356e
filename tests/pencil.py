"""The paper's Algorithm 1 with every matrix written out: the oracle for the fast solver."""

import numpy as np
import scipy.linalg
from sklearn.covariance import ledoit_wolf


def hankel(trials, lags):
    """(all samples, channels × lags); column (c, τ) holds channel c at t + τ."""
    blocks = []
    for trial in trials:
        x = np.array(trial, float)
        x -= x.mean(axis=1, keepdims=True)
        x /= np.linalg.norm(x)
        reach, length = max(map(abs, lags)), x.shape[1]
        padded = np.pad(x, ((0, 0), (reach, reach)))
        blocks.append([row[reach + lag : reach + lag + length] for row in padded for lag in lags])
    return np.hstack(blocks).T


def shrunk(x):
    return len(x) * ledoit_wolf(x, assume_centered=True)[0]


def power(matrix, exponent):
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**exponent @ vectors.T


def outputs(data, filters, lags=range(-2, 3)):
    z = [hankel(view, lags) @ w for view, w in zip(data.eeg, filters, strict=True)]
    return np.array(z).reshape(data.n_subjects, data.n_trials, -1, z[0].shape[1]).swapaxes(2, 3)


def solve(
    data, rho, q=1, lags=range(-2, 3), stimulus_lags=range(-10, 1), shrinkage="joint", ridge=0
):
    """Filters (the stimulus's last), S and 1/Ω, from the unsymmetric pencil as the paper has it."""
    views = [hankel(view, lags) for view in data.eeg]
    views += [hankel(data.stimulus, stimulus_lags)] if rho else []
    owner = np.repeat(np.arange(len(views)), [view.shape[1] for view in views])
    x = np.hstack(views)
    full = shrunk(x) if shrinkage == "joint" else x.T @ x
    own = [full[np.ix_(owner == k, owner == k)] for k in range(len(views))]
    if shrinkage == "per-view":
        own = [shrunk(view) for view in views]
    own = [
        r + ridge * np.sum(v**2) / len(r) * np.eye(len(r)) for r, v in zip(own, views, strict=True)
    ]
    weight = np.where(owner == data.n_subjects, rho, 1.0)
    values, vectors = np.linalg.eig(np.linalg.solve(scipy.linalg.block_diag(*own), full * weight))
    top = np.argsort(-values.real)[:q]
    values, vectors = values.real[top], vectors.real[:, top]
    shared = x @ (weight[:, None] * vectors) / values
    norms = np.linalg.norm(shared, axis=0)
    return [vectors[owner == k] / norms for k in range(len(views))], shared / norms, values


def solve_penalised(data, rho, pooling, q=1, lags=range(-2, 3), stimulus_lags=range(-10, 1)):
    """Pooled SI-GCCA from its objective: γ‖u − mean by channel name‖² added to MAXVAR's."""
    views = [hankel(view, lags) for view in data.eeg]
    roots = scipy.linalg.block_diag(*(power(shrunk(view), -0.5) for view in views))
    white = np.hstack(views) @ roots
    keys = np.array([f"{name} {lag}" for names in data.ch_names for name in names for lag in lags])
    same = (keys[:, None] == keys).astype(float)
    deviation = np.eye(len(keys)) - same / same.sum(axis=1)
    gamma = pooling / max(1 - pooling, 1e-10)
    best_response = np.linalg.inv(np.eye(len(keys)) + gamma * deviation) @ white.T
    operator = white @ best_response
    if rho:
        y = hankel(data.stimulus, stimulus_lags)
        operator += rho * y @ np.linalg.solve(shrunk(y), y.T)
    values, shared = (part[..., ::-1][..., :q] for part in np.linalg.eigh(operator))
    cuts = np.cumsum([view.shape[1] for view in views])[:-1]
    return np.split(roots @ best_response @ shared, cuts), shared, values


def solve_shared(data, rho, q=1, lags=range(-2, 3), stimulus_lags=range(-10, 1)):
    """(SI-)CorrCA: the same objective with one W, each view's matrix shrunk by itself."""
    views = [hankel(view, lags) for view in data.eeg]
    best_response = np.linalg.solve(sum(map(shrunk, views)), sum(views).T)
    operator = sum(views) @ best_response
    if rho:
        y = hankel(data.stimulus, stimulus_lags)
        operator += rho * y @ np.linalg.solve(shrunk(y), y.T)
    values, shared = (part[..., ::-1][..., :q] for part in np.linalg.eigh(operator))
    return [best_response @ shared] * len(views), shared, values
