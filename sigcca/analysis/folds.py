"""One Result from those of several folds, in which each trial is held out once.

Held-out numbers keep each fold's own order of components. Matching them to other folds, which
trained on this fold's test trials, would choose by those trials. Only signs, which no ISC depends
on, and the mean model follow the matching.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sigcca.analysis.result import Result
from sigcca.estimators.averaging import Match, match_components, mean_model
from sigcca.methods import METHODS
from sigcca.preprocessing.missing import UNTESTED
from sigcca.results.record import FoldResult, MethodResult, RhoCurve
from sigcca.settings import ALL_FOLDS, Settings
from sigcca.splits import Split, widening
from sigcca.stats.correlation import trial_weights
from sigcca.stats.decoding import Decoding, Reconstruction
from sigcca.stats.significance import over_folds

# The cosine below which a fold's pattern is not the others'.
_LIKE = 0.5
_UNLIKE = "The folds' patterns differ widely for component"


def joined(folds: Sequence[Result], subjects: Sequence[str], settings: Settings) -> Result:
    """`subjects` gives their order. Those whom no fold fitted are left out."""
    if settings.fold != ALL_FOLDS:
        return folds[0]
    first, splits = folds[0], tuple(fold.split for fold in folds)
    join = _Join(folds, [s for s in subjects if any(s in fold.about.subjects for fold in folds)])
    methods = {key: join.method(key) for key in first.methods}
    unlike = [note for key, (_, matches) in methods.items() for note in _unlike(key, matches)]
    roles = (sorted({t for split in splits for t in vars(split)[role]}) for role in vars(splits[0]))
    return replace(
        first,
        settings=settings,
        about=replace(
            first.about,
            subjects=tuple(join.subjects),
            notes=(*_by_fold([fold.about.notes for fold in folds]), *unlike),
            cautions=tuple(_by_fold([fold.about.cautions for fold in folds])),
        ),
        split=Split(*map(tuple, roles)),
        folds=splits,
        methods={key: found for key, (found, _) in methods.items()},
        stimulus=None if first.stimulus is None else join.trials([f.stimulus for f in folds]),
        decoding=first.decoding and {key: join.decoding(key) for key in first.decoding},
    )


def first_patterns_differ(result: Result, key: str) -> bool:
    """Whether the result has a note against reading this method's first mean pattern."""
    pattern = re.compile(rf"{_UNLIKE} 1(, \d+)* of {re.escape(METHODS[key].label)},")
    return any(map(pattern.match, result.about.notes))


class _Join:
    def __init__(self, folds: Sequence[Result], subjects: list[str]) -> None:
        self.subjects, self._folds = subjects, folds
        self._order = np.argsort(np.concatenate([fold.split.test for fold in folds]))
        self._widening = widening([fold.split for fold in folds])

    def trials(self, each: Sequence[np.ndarray | None], axis: int = 0) -> np.ndarray:
        """The folds' test trials, in the data's order."""
        return np.concatenate(list(map(np.asarray, each)), axis).take(self._order, axis)

    def method(self, key: str) -> tuple[MethodResult, list[Match]]:
        each = [fold.methods[key] for fold in self._folds]
        matches = match_components([found.model for found in each], self.subjects)
        signs = [match.own_signs.astype(np.float32)[:, None] for match in matches]
        outputs = [
            self._for_everyone(found.outputs * sign, fold, np.nan)
            for found, sign, fold in zip(each, signs, self._folds, strict=True)
        ]
        weights = np.array([trial_weights(z).sum() for z in outputs])
        weights /= weights.sum()
        curve, curves = None, [found.curve for found in each if found.curve]
        if curves:
            validation = np.mean([own.validation for own in curves], axis=0)
            curve = RhoCurve(curves[0].rhos, validation, weights @ [own.test for own in curves])
        return MethodResult(
            key=key,
            model=mean_model([found.model for found in each], matches, self.subjects),
            outputs=self.trials(outputs, axis=1),
            shared=self.trials([f.shared * sign for f, sign in zip(each, signs, strict=True)]),
            trial_isc=self.trials([found.trial_isc for found in each]),
            significance=over_folds([f.significance for f in each], weights, self._widening),
            curve=curve,
            templates=tuple(
                own._replace(maps=own.maps * sign[:, 0], shared=own.shared * sign)
                for found, sign in zip(each, signs, strict=True)
                for own in found.templates
            ),
            folds=tuple(
                FoldResult(
                    rho=found.model.rho,
                    pooling=found.model.pooling,
                    ridge=found.model.ridge,
                    isc=found.isc,
                    curve=found.curve.test if found.curve else None,
                )
                for found in each
            ),
        ), matches

    def decoding(self, key: str) -> Decoding:
        n_samples = next(iter(self._folds[0].methods.values())).outputs.shape[3]
        each = [(fold.decoding or {})[key] for fold in self._folds]
        subjects, groups = [], [found.group for found in each if found.group]
        for own, fold in zip((found.subjects for found in each), self._folds, strict=True):
            if len(own.correlations) < len(self.subjects):
                samples = own.weights * (n_samples if own.samples is None else 1)
                own = replace(
                    own,
                    correlations=self._for_everyone(own.correlations, fold, np.nan),
                    samples=self._for_everyone(samples, fold, 0),
                )
            subjects.append(own)
        how = self._order, self._widening, n_samples
        return Decoding(
            Reconstruction.over_folds(subjects, *how),
            Reconstruction.over_folds(groups, *how) if len(groups) == len(each) else None,
        )

    def _for_everyone(self, rows: np.ndarray, fold: Result, filling: float) -> np.ndarray:
        if len(rows) == len(self.subjects):
            return rows
        every = np.full((len(self.subjects), *rows.shape[1:]), filling, rows.dtype)
        every[list(map(self.subjects.index, fold.about.subjects))] = rows
        return every


def _by_fold(each: Sequence[Sequence[str]]) -> list[str]:
    """Each note once, with its folds' numbers unless it is of all."""
    notes = []
    for note in dict.fromkeys(note for own in each for note in own):
        folds = [str(k) for k, own in enumerate(each, 1) if note in own]
        if len(folds) == len(each):
            notes.append(note)
        elif not note.startswith(UNTESTED):
            notes.append(f"Fold{'s' * (len(folds) > 1)} {', '.join(folds)}: {note}")
    return notes


def _unlike(key: str, matches: Sequence[Match]) -> list[str]:
    swapped = [str(k) for k, match in enumerate(matches, 1) if (np.diff(match.order) < 0).any()]
    unlike = np.flatnonzero(np.mean([m.likeness for m in matches[1:] or matches], axis=0) < _LIKE)
    label = METHODS[key].label
    applies = {
        f"{label}'s components come in another order in fold {', '.join(swapped)}. Its maps and "
        "filters are matched, and its ISC follows each fold's own order.": swapped,
        f"{_UNLIKE} {', '.join(map(str, unlike + 1))} of {label}, so do not read much into their "
        "mean.": unlike.size,
    }
    return [sentence for sentence, holds in applies.items() if holds]
