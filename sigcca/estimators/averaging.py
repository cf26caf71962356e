"""One model from those of several folds, whose components come in any order and with any sign."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

import numpy as np

from sigcca.estimators.model import Model

_ROUNDS = 3


class Match(NamedTuple):
    """For each component of the mean: which of a fold's it is, its sign, and their cosine."""

    order: np.ndarray
    signs: np.ndarray
    likeness: np.ndarray

    @property
    def own_signs(self) -> np.ndarray:
        """In the fold's own order."""
        return self.signs[np.argsort(self.order)]


def match_components(models: Sequence[Model], subjects: Sequence[str]) -> list[Match]:
    """By their patterns, first with the first fold's and then with the mean of the others'."""
    from scipy.optimize import linear_sum_assignment

    patterns = [_unit_patterns(model, subjects, models) for model in models]
    aligned = [patterns[0], *(np.zeros_like(own) for own in patterns[1:])]
    components = np.arange(len(patterns[0]))
    matches = [Match(components, np.ones(len(components)), np.ones(len(components)))] * len(models)
    for _ in range(_ROUNDS):
        # The first fold stays as it is, so that nothing turns over as further folds come in.
        for k in range(1, len(models)):
            cosines = _unit(np.sum(aligned, axis=0) - aligned[k]) @ patterns[k].T
            order = linear_sum_assignment(np.abs(cosines), maximize=True)[1]
            chosen = cosines[components, order]
            matches[k] = Match(order, np.where(chosen < 0, -1.0, 1.0), np.abs(chosen))
            aligned[k] = matches[k].signs[:, None] * patterns[k][order]
    return matches


def mean_model(models: Sequence[Model], matches: Sequence[Match], subjects: Sequence[str]) -> Model:
    """Each subject's filters and patterns are the mean over the folds that fitted that subject."""
    pairs = list(zip(models, matches, strict=True))

    def mean(name: str, subject: str) -> np.ndarray:
        each = [
            getattr(model, name)[model.layout.subjects.index(subject)][..., match.order]
            * match.signs
            for model, match in pairs
            if subject in model.layout.subjects
        ]
        return np.mean(each, axis=0)

    rho, encoders = median_low(model.rho for model in models), None
    if rho > 0:
        weighted = [
            model.rho * model.stimulus_filter[..., match.order] * match.signs
            for model, match in pairs
            if model.stimulus_filter is not None
        ]
        encoders = np.sum(weighted, axis=0) / (rho * len(models))
    names = {
        s: n for m in models for s, n in zip(m.layout.subjects, m.layout.ch_names, strict=True)
    }
    return replace(
        models[0],
        filters=tuple(mean("filters", subject) for subject in subjects),
        patterns=tuple(mean("patterns", subject) for subject in subjects),
        stimulus_filter=encoders,
        eigenvalues=np.mean([model.eigenvalues[match.order] for model, match in pairs], axis=0),
        rho=rho,
        pooling=median_low(model.pooling for model in models),
        ridge=median_low(model.ridge for model in models),
        converged=all(model.converged for model in models),
        layout=replace(
            models[0].layout, subjects=tuple(subjects), ch_names=tuple(names[s] for s in subjects)
        ),
    )


def _unit_patterns(model: Model, subjects: Sequence[str], among: Sequence[Model]) -> np.ndarray:
    """(components, all subjects' channels and lags), each subject counting alike."""
    shapes = {s: p.shape for m in among for s, p in zip(m.layout.subjects, m.patterns, strict=True)}
    own = dict(zip(model.layout.subjects, model.patterns, strict=True))
    each = [own.get(subject, np.zeros(shapes[subject])) for subject in subjects]
    return _unit(np.hstack([_unit(pattern.reshape(-1, pattern.shape[2]).T) for pattern in each]))


def _unit(rows: np.ndarray) -> np.ndarray:
    return rows / np.linalg.norm(rows, axis=1, keepdims=True).clip(1e-300)
