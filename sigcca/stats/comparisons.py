"""Tests of whether the ISC differs between labels, or goes with a score.

Subjects' ISCs share their pairs, so they are not independent. Every test here moves or drops whole
subjects, and computes its statistic anew from the pairs.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sigcca.stats.correlation import weighted_mean
from sigcca.stats.significance import LEVEL

CONDITIONS, GROUPS, STIMULI, SCORE = "conditions", "groups", "stimuli", "score"
_TIE = 1e-9


class Pairs(NamedTuple):
    """The recordings of one stimulus: each one's subject and run, and (recordings, recordings).

    `weights` counts the samples that two share, and `sums` is their correlation times that.
    """

    subjects: np.ndarray
    runs: np.ndarray
    sums: np.ndarray
    weights: np.ndarray

    def within_runs(self) -> "Pairs":
        """Two subjects who share a run are paired in their common runs only, as in the ISC."""
        same = self.runs[:, None] == self.runs
        whose = np.equal.outer(self.subjects, np.unique(self.subjects)).astype(float)
        meet = whose @ (whose.T @ (same * self.weights) @ whose) @ whose.T > 0
        return self._replace(sums=self.sums * (same | ~meet), weights=self.weights * (same | ~meet))


class Effect(NamedTuple):
    """`smallest_p` is the least that the test could have given. An unknown interval is NaN."""

    estimate: float
    low: float
    high: float
    p_value: float
    smallest_p: float


def kind_of(pairs: Sequence[Pairs], codes: np.ndarray) -> str:
    """`codes` is (subjects, runs): each recording's level, or −1."""
    if not np.isfinite(level_means(pairs, codes, crossed=True)).all():
        return STIMULI
    return CONDITIONS if levels_held(codes).sum(axis=1).max() > 1 else GROUPS


def levels_held(codes: np.ndarray) -> np.ndarray:
    """(subjects, levels)."""
    return (codes[:, :, None] == np.arange(codes.max() + 1)).any(axis=1)


def level_means(
    pairs: Sequence[Pairs], codes: np.ndarray, crossed: bool, relabelled: np.ndarray | None = None
) -> np.ndarray:
    """Each level's mean over its pairs, (draws, levels).

    `relabelled` is (draws, subjects, levels): what each subject's levels become, or −1. If
    `crossed`, every level weights the stimuli alike, so that none gains from an easier one.
    """
    count = codes.max() + 1
    relabelled = _as_they_are(codes, 1) if relabelled is None else relabelled
    total = np.zeros((2, len(relabelled), count))
    for block in pairs:
        own = codes[block.subjects, block.runs]
        drawn = np.where(own >= 0, relabelled[:, block.subjects, own], -1)
        found = np.zeros_like(total)
        for level in range(count):
            members = (drawn == level).astype(float)
            for part, table in zip(found, (block.sums, block.weights), strict=True):
                part[:, level] = np.sum(members @ table * members, axis=1)
        if crossed:
            inverse = 1 / found[1].clip(_TIE)
            harmonic = found[1].all(axis=1) / inverse.sum(axis=1)
            found *= inverse * harmonic[:, None]
        total += found
    with np.errstate(invalid="ignore"):
        return total[0] / total[1]


def contrasts(
    pairs: Sequence[Pairs], codes: np.ndarray, kind: str, draws: int, seed: int
) -> dict[tuple[int, int], Effect]:
    """Each level less each later one, with Holm's p-values and Bonferroni's intervals."""
    from scipy.special import stdtr, stdtrit

    held, random, crossed = levels_held(codes), np.random.default_rng(seed), kind != STIMULI
    observed, dropped = level_means(pairs, codes, crossed)[0], _as_they_are(codes, len(codes))
    dropped[np.diag_indices(len(codes))] = -1
    without = level_means(pairs, codes, crossed, dropped)
    asked, effects = list(combinations(range(held.shape[1]), 2)), []
    for a, b in asked:
        estimate = float(observed[a] - observed[b])
        strata = [held[:, a] | held[:, b]] if (held[:, a] & held[:, b]).any() else held.T[[a, b]]
        error, freedom = _jackknife([without[own, a] - without[own, b] for own in strata])
        if kind == STIMULI:
            p_value, smallest = 2 * stdtr(freedom, -abs(estimate) / max(error, _TIE)), 0.0
            p_value, smallest = (p_value, smallest) if np.isfinite(error) else (1.0, 1.0)
        else:
            exchange = _exchanged_labels if kind == CONDITIONS else _permuted_groups
            relabelled, smallest = exchange(codes, a, b, draws, random)
            null = level_means(pairs, codes, crossed, relabelled)
            p_value = _two_sided(estimate, null[:, a] - null[:, b])
        margin = stdtrit(freedom, 1 - LEVEL / 2 / len(asked)) * error
        smallest = max(smallest, crossed / (draws + 1))
        effects.append(
            Effect(estimate, estimate - margin, estimate + margin, max(p_value, smallest), smallest)
        )
    return dict(zip(asked, _holm(effects), strict=True))


def recording_isc(
    pairs: Sequence[Pairs], shape: tuple[int, ...], without: int = -1
) -> tuple[np.ndarray, np.ndarray]:
    """Each recording's mean correlation with all others, and its weight: (subjects, runs)."""
    sums, weights = np.zeros((2, *shape))
    for block in pairs:
        others = (block.subjects != without).astype(float)
        sums[block.subjects, block.runs] = block.sums @ others * others
        weights[block.subjects, block.runs] = block.weights @ others * others
    return sums / np.where(weights > 0, weights, np.nan), weights


def scored_points(
    pairs: Sequence[Pairs], scores: np.ndarray, without: int = -1
) -> tuple[np.ndarray, np.ndarray]:
    """ISCs and scores, as (subjects, runs), or as (subjects, 1) where each subject has one score.

    Differences between the runs' means are taken out, since they belong to the stimulus.
    """
    isc, weights = recording_isc(pairs, scores.shape, without)
    isc = isc - weighted_mean(isc, weights) + weighted_mean(isc, weights, axis=None)
    highest = np.fmax.reduce(scores, axis=1, keepdims=True)
    if (scores < highest).any():
        known = np.isfinite(scores)
        return isc, scores - weighted_mean(scores, known) + weighted_mean(scores, known, axis=None)
    return weighted_mean(isc, weights * np.isfinite(scores), axis=1)[:, None], highest


def score_effect(pairs: Sequence[Pairs], scores: np.ndarray, draws: int, seed: int) -> Effect:
    """Pearson's r of the ISC with `scores` (subjects, runs), which are permuted by subjects."""
    from scipy.special import stdtrit

    isc, values = scored_points(pairs, scores)
    scored = np.flatnonzero(np.isfinite(isc + values).any(axis=1))
    isc, values, count = isc[scored], values[scored], len(scored)
    orders = np.random.default_rng(seed).permuted(np.tile(range(count), (draws, 1)), axis=1)
    estimate = float(_correlation(isc, values))
    null = np.hstack([_correlation(isc, values[some]) for some in np.array_split(orders, 20)])
    without = [_correlation(*scored_points(pairs, scores, subject)) for subject in scored.tolist()]
    fisher = np.arctanh(np.clip([estimate, *without], _TIE - 1, 1 - _TIE))
    error, freedom = _jackknife([fisher[1:]])
    low, high = np.tanh(fisher[0] + np.array([-1, 1]) * stdtrit(freedom, 1 - LEVEL / 2) * error)
    ties = np.unique(np.nan_to_num(values, nan=np.inf), axis=0, return_counts=True)[1]
    smallest = max(math.prod(map(math.factorial, ties)) / math.factorial(count), 1 / (draws + 1))
    return Effect(
        estimate, float(low), float(high), max(_two_sided(estimate, null), smallest), smallest
    )


def _as_they_are(codes: np.ndarray, draws: int) -> np.ndarray:
    return np.tile(np.arange(codes.max() + 1, dtype=np.int16), (draws, len(codes), 1))


def _exchanged_labels(
    codes: np.ndarray, a: int, b: int, draws: int, random: np.random.Generator
) -> tuple[np.ndarray, float]:
    """Each subject who has both levels keeps or swaps them. Also the smallest p-value."""
    both, relabelled = levels_held(codes)[:, [a, b]].all(axis=1), _as_they_are(codes, draws)
    swapped = (random.random((draws, len(codes))) < 0.5) & both
    relabelled[swapped, a], relabelled[swapped, b] = b, a
    return relabelled, min(1.0, 2 * 0.5 ** both.sum())


def _permuted_groups(
    codes: np.ndarray, a: int, b: int, draws: int, random: np.random.Generator
) -> tuple[np.ndarray, float]:
    own, relabelled = codes.max(axis=1), _as_they_are(codes, draws)
    members = np.flatnonzero(np.isin(own, [a, b]))
    relabelled[:, members, own[members]] = random.permuted(
        np.tile(own[members], (draws, 1)), axis=1
    )
    size = int(np.sum(own == a))
    return relabelled, (1 + (2 * size == len(members))) / math.comb(len(members), size)


def _two_sided(observed: float, null: np.ndarray) -> float:
    """Draws that leave a level without a pair do not count."""
    draws = np.append(null[np.isfinite(null)], observed)
    distances = np.abs(draws - draws.mean())
    return float(np.mean(distances >= distances[-1] - _TIE))


def _jackknife(strata: Sequence[np.ndarray]) -> tuple[float, float]:
    """The standard error and Satterthwaite's degrees of freedom, from leave-one-out estimates."""
    freedoms = np.array([len(own) - 1 for own in strata])
    variances = freedoms * np.array([np.var(own) for own in strata])
    if not variances.sum() > 0:
        return np.nan, np.nan
    return math.sqrt(variances.sum()), variances.sum() ** 2 / np.sum(variances**2 / freedoms)


def _holm(effects: Sequence[Effect]) -> list[Effect]:
    corrected, highest = list(effects), 0.0
    for rank, k in enumerate(np.argsort([effect.p_value for effect in effects])):
        highest = min(1.0, max(highest, (len(effects) - rank) * effects[k].p_value))
        smallest = min(1.0, len(effects) * effects[k].smallest_p)
        corrected[k] = Effect(*map(float, (*effects[k][:3], highest, smallest)))
    return corrected


def _correlation(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Over the cells of the last two axes that both have."""
    known, cells = np.isfinite(x + y), (-2, -1)
    x, y = (a - weighted_mean(a, known, cells)[..., None, None] for a in (x, y))
    xy, xx, yy = (weighted_mean(a, known, cells) for a in (x * y, x * x, y * y))
    with np.errstate(invalid="ignore"):
        return xy / np.sqrt(xx * yy)
