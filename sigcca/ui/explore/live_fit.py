"""LiveFit: `analyse`'s steps, kept so that the sliders for ρ, λ and Q need no refit."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from sigcca._utils.cache import ByteCache
from sigcca._utils.progress import part_of
from sigcca.analysis.abreast import fit_abreast
from sigcca.analysis.analyse import decode, evaluate, result_of, with_templates
from sigcca.analysis.cautions import with_cautions
from sigcca.analysis.fitting import fit_methods, rho_for, runnable, split_trials
from sigcca.analysis.folds import joined
from sigcca.analysis.result import Result
from sigcca.analysis.rho_path import PATH_COMPONENTS, PATH_RHOS, RhoPath, rho_paths
from sigcca.data.dataset import Dataset
from sigcca.estimators.search import Search
from sigcca.methods import METHODS
from sigcca.quality.check import Quality, check
from sigcca.results.record import MethodResult
from sigcca.settings import Settings
from sigcca.solver.reuse import Reuse
from sigcca.splits import fold_settings

# These take a pass over the training trials, so they are made only when asked for.
Extra = Literal["decoding", "templates"]
Paths = dict[tuple[str, float | None], RhoPath]

# For each fold. More is kept only of a fit whose next moves are prepared.
_MOST_BYTES_OF_RESULTS, _MOST_BYTES_PREPARED = 20_000_000, 30_000_000


def fit_settings(settings: Settings) -> Settings:
    """Equal for all settings that one `LiveFit` serves."""
    return settings.replace(rho=None, pooling=None, n_components=1)


class LiveFit:
    """Every fold that the settings ask for. Safe to share between threads.

    Its methods take settings that differ from its own at most in ρ, the pooling and Q.
    """

    def __init__(
        self,
        trials: Dataset,
        settings: Settings,
        reuse: Reuse | None = None,
        quality: Quality | None = None,
    ) -> None:
        self._trials, self._reuse = trials, reuse or Reuse()
        self._folds = [
            _LiveFold(trials, fold, self._reuse) for fold in fold_settings(trials, settings)
        ]
        self._starting, self._started = threading.Lock(), False
        self._quality = quality or check(trials).holding_out(trials, self._folds[0].split.test)

    @property
    def nbytes(self) -> int:
        parts = {part for fold in self._folds for part in fold.parts}
        return self._trials.nbytes + sum(part.nbytes for part in parts)

    def result(self, settings: Settings, extra: Extra | None = None) -> Result:
        *_, result = self.filling_in(settings, extra)
        return result

    def filling_in(self, settings: Settings, extra: Extra | None = None) -> Iterator[Result]:
        """The result so far before each fold that takes a fit, and at last the whole."""
        self._start(settings)
        done: list[Result] = []
        for index, fold in enumerate(self._folds):
            if done and not fold.is_ready(settings):
                yield self._joined(done, settings)
            with part_of(index, len(self._folds), "fold"):
                done.append(fold.result(settings, extra))
        yield self._joined(done, settings)

    def is_ready(self, settings: Settings) -> bool:
        """Whether `result` needs no more than small eigenproblems and the test trials."""
        return all(fold.is_ready(settings) for fold in self._folds)

    def is_ready_for_any_move(self, settings: Settings) -> bool:
        return self.is_ready(farthest_move(settings))

    def prepare(self, settings: Settings) -> None:
        """Do now what each fold needs for this result."""
        self._start(settings)
        for fold in self._folds:
            fold.results.limit = _MOST_BYTES_PREPARED
            fold.tested(settings)

    def prepare_any_move(self, settings: Settings) -> None:
        """Do now the work that a Q above 1, at any ρ, would wait for."""
        self._start(settings)
        for fold in self._folds:
            fold.prepare(farthest_move(settings))

    def _start(self, settings: Settings) -> None:
        with self._starting:
            if not self._started:
                splits = [(fold.trials, fold.split) for fold in self._folds]
                fitted = fit_abreast(splits, settings, self._reuse)
                paths = [
                    fold.paths_of(each, settings)
                    for fold, each in zip(self._folds, fitted, strict=True)
                ]
                for fold, own in zip(self._folds, paths, strict=True):
                    fold.paths = own
                self._started = True

    def _joined(self, folds: list[Result], settings: Settings) -> Result:
        result = joined(folds, self._trials.subjects, settings)
        return with_cautions(result, self._trials, self._quality)


class _LiveFold:
    def __init__(self, trials: Dataset, settings: Settings, reuse: Reuse) -> None:
        (self.trials, self.split), self._reuse = split_trials(trials, settings), reuse
        self._keys = runnable(settings, self.trials)[0]
        self.paths: Paths = {}
        self.results = ByteCache(_MOST_BYTES_OF_RESULTS)
        self._fitting, self._deepening = threading.Lock(), threading.Lock()

    @property
    def parts(self) -> Iterator[Any]:
        """All that takes room. Some of it is shared between methods, and between folds."""
        yield self.results
        for path in self.paths.values():
            search = path.search
            yield from (path, search, search.problem, *search.problem.chunks)
            yield from (*path.test.chunks, *search.validation.chunks)

    def tested(self, settings: Settings) -> dict[str, MethodResult]:
        self.prepare(settings)
        return {
            key: self.results.get(
                (_slot(key, settings), rho_for(key, settings, self.trials), settings.n_components),
                partial(evaluate, key, path, settings),
            )
            for key, path in self._paths_for(settings).items()
        }

    def result(self, settings: Settings, extra: Extra | None) -> Result:
        methods = self.tested(settings)
        searches = {key: path.search for key, path in self._paths_for(settings).items()}
        result = result_of(self.trials, self.split, settings, searches, methods)
        if extra == "templates":
            return with_templates(result, self.trials.select(trials=self.split.train))
        return replace(result, decoding=decode(self.trials, result)) if extra else result

    def is_ready(self, settings: Settings) -> bool:
        paths = {key: self.paths.get(_slot(key, settings)) for key in self._keys}
        return all(
            path and path.is_ready(rho_for(key, settings, self.trials), settings.n_components)
            for key, path in paths.items()
        )

    def prepare(self, settings: Settings) -> None:
        for key, path in self._paths_for(settings).items():
            if not path.is_ready(rho := rho_for(key, settings, self.trials), settings.n_components):
                with self._deepening:
                    path.prepare(rho)

    def paths_of(self, searches: dict[str, Search], settings: Settings) -> Paths:
        paths = rho_paths(searches, self.trials.select(trials=self.split.test)) if searches else {}
        return {_slot(key, settings): path for key, path in paths.items()}

    def _paths_for(self, settings: Settings) -> dict[str, RhoPath]:
        slots, paths = {key: _slot(key, settings) for key in self._keys}, self.paths
        if not paths.keys() >= set(slots.values()):
            with self._fitting:
                paths = self.paths = self._with_lacking(settings)
        return {key: paths[slot] for key, slot in slots.items()}

    def _with_lacking(self, settings: Settings) -> Paths:
        if not (lacking := [key for key in self._keys if _slot(key, settings) not in self.paths]):
            return self.paths
        by_hand = [path for (_, at), path in self.paths.items() if at is not None]
        if by_hand and settings.pooling is not None:
            searches = {"pooled": by_hand[0].search.at_pooling(settings.pooling)}
        else:
            train, validation, _ = self.split.of(self.trials)
            asked = settings.replace(methods=lacking)
            searches = fit_methods(train, validation, asked, self._reuse)
        # Of the poolings set by hand only the latest is kept, which bounds the memory.
        outdated = by_hand if settings.pooling is not None else []
        kept = {slot: path for slot, path in self.paths.items() if path not in outdated}
        return kept | self.paths_of(searches, settings)


def farthest_move(settings: Settings) -> Settings:
    """A fit that is ready for this is ready for every ρ and Q."""
    return settings.replace(rho=PATH_RHOS[-1], n_components=PATH_COMPONENTS)


def _slot(key: str, settings: Settings) -> tuple[str, float | None]:
    return key, settings.pooling if METHODS[key].pools else None
