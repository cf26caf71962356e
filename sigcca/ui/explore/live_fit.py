"""LiveFit: `analyse`'s steps, kept so that the sliders for ρ, λ and Q need no refit."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

from sigcca._utils.cache import ByteCache
from sigcca._utils.progress import part_of
from sigcca.analysis.analyse import decode, evaluate, result_of, with_templates
from sigcca.analysis.cautions import with_cautions
from sigcca.analysis.fitting import fit_methods, rho_for, runnable, split_trials
from sigcca.analysis.folds import joined
from sigcca.analysis.result import Result
from sigcca.analysis.rho_path import RhoPath, rho_paths
from sigcca.data.dataset import Dataset
from sigcca.methods import METHODS
from sigcca.quality.check import Quality, check
from sigcca.results.record import MethodResult
from sigcca.settings import Settings
from sigcca.solver.reuse import Reuse
from sigcca.splits import fold_settings

# These take a pass over the training trials, so they are made only when asked for.
Extra = Literal["decoding", "templates"]

_MOST_BYTES_OF_RESULTS = 15_000_000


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
        self._trials = trials
        self._folds = [_LiveFold(trials, fold, reuse) for fold in fold_settings(trials, settings)]
        self._quality = quality or check(trials).holding_out(trials, self._folds[0].split.test)

    @property
    def nbytes(self) -> int:
        return self._trials.nbytes + sum(fold.nbytes for fold in self._folds)

    def result(self, settings: Settings, extra: Extra | None = None) -> Result:
        *_, result = self.filling_in(settings, extra)
        return result

    def filling_in(self, settings: Settings, extra: Extra | None = None) -> Iterator[Result]:
        """The result so far before each fold that takes a fit, and at last the whole."""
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

    def prepare_later_components(self, settings: Settings) -> None:
        """Do now the work that the first Q above 1 would otherwise wait for."""
        for fold in self._folds:
            fold.prepare_later_components(settings)

    def _joined(self, folds: list[Result], settings: Settings) -> Result:
        result = joined(folds, self._trials.subjects, settings)
        return with_cautions(result, self._trials, self._quality)


class _LiveFold:
    def __init__(self, trials: Dataset, settings: Settings, reuse: Reuse | None) -> None:
        (self._trials, self.split), self._reuse = split_trials(trials, settings), reuse
        self._keys = runnable(settings, self._trials)[0]
        self._paths: dict[tuple[str, float | None], RhoPath] = {}
        self._results = ByteCache(_MOST_BYTES_OF_RESULTS)
        self._fitting, self._deepening = threading.Lock(), threading.Lock()

    @property
    def nbytes(self) -> int:
        parts: set[Any] = {
            part
            for path in self._paths.values()
            for part in (path, path.test, path.search, path.search.problem, path.search.validation)
        }
        return self._results.nbytes + sum(part.nbytes for part in parts)

    def result(self, settings: Settings, extra: Extra | None) -> Result:
        if settings.n_components > 1:
            self.prepare_later_components(settings)
        paths = self._paths_for(settings)

        def tested(key: str) -> MethodResult:
            asked = (rho_for(key, settings, self._trials), settings.n_components)
            return self._results.get(
                (_slot(key, settings), asked), lambda: evaluate(key, paths[key], settings)
            )

        searches = {key: path.search for key, path in paths.items()}
        methods = {key: tested(key) for key in paths}
        result = result_of(self._trials, self.split, settings, searches, methods)
        if extra == "templates":
            return with_templates(result, self._trials.select(trials=self.split.train))
        return replace(result, decoding=decode(self._trials, result)) if extra else result

    def is_ready(self, settings: Settings) -> bool:
        paths = [self._paths.get(_slot(key, settings)) for key in self._keys]
        return all(p and (settings.n_components == 1 or p.has_later_components) for p in paths)

    def prepare_later_components(self, settings: Settings) -> None:
        for path in self._paths_for(settings).values():
            if not path.has_later_components:
                with self._deepening:
                    path.with_later_components()

    def _paths_for(self, settings: Settings) -> dict[str, RhoPath]:
        with self._fitting:
            if lacking := [key for key in self._keys if _slot(key, settings) not in self._paths]:
                train, validation, test = self.split.of(self._trials)
                by_hand = [path for (_, at), path in self._paths.items() if at is not None]
                if by_hand and settings.pooling is not None:
                    searches = {"pooled": by_hand[0].search.at_pooling(settings.pooling)}
                else:
                    asked = settings.replace(methods=lacking)
                    searches = fit_methods(train, validation, asked, self._reuse)
                new = {_slot(key, settings): p for key, p in rho_paths(searches, test).items()}
                # Of the poolings set by hand only the latest is kept, which bounds the memory.
                outdated = by_hand if settings.pooling is not None else []
                self._paths = {s: p for s, p in self._paths.items() if p not in outdated} | new
            return {key: self._paths[_slot(key, settings)] for key in self._keys}


def _slot(key: str, settings: Settings) -> tuple[str, float | None]:
    return key, settings.pooling if METHODS[key].pools else None
