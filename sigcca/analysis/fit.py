"""Runs an analysis. The dashboard, the command line and exported scripts all come through here."""

import threading
from dataclasses import replace

import numpy as np

from sigcca.analysis.result import RAW_CHANNELS, About, MethodResult, Result, RhoCurve
from sigcca.analysis.slider import Slider
from sigcca.cache import ByteCache
from sigcca.dataset import Dataset, require_dataset
from sigcca.errors import InputError
from sigcca.evaluation.comparison import Comparison, available, rho_for
from sigcca.evaluation.correlation import isc
from sigcca.evaluation.decoding import Decoder, Decoding
from sigcca.evaluation.heldout import HeldOut
from sigcca.evaluation.paper_line import paper_line
from sigcca.evaluation.significance import permutation_test
from sigcca.evaluation.splits import fixed_split
from sigcca.methods import METHODS
from sigcca.preprocessing.prepare import prepare
from sigcca.progress import checkpoint
from sigcca.settings import Settings
from sigcca.solver.estimator import idle_signals
from sigcca.solver.matching import require_equal_lengths
from sigcca.solver.model import by_trial
from sigcca.solver.reuse import Reuse
from sigcca.solver.threads import one_blas_thread

_MOST_BYTES_OF_RESULTS = 30_000_000


def analyse(
    data: Dataset,
    settings: Settings | None = None,
    *,
    with_paper_line: bool = False,
    with_decoding: bool = False,
) -> Result:
    """Prepare `data` as loaded, split it, fit each method, and test it on the held-out trials."""
    settings = settings or Settings()
    fit = Fit(prepare(require_dataset("data", data), settings), settings)
    result = fit.result(settings)
    if with_paper_line:
        result = replace(result, paper_line=paper_line(fit.data, settings))
    if with_decoding and data.stimulus is not None:
        result = replace(result, decoding=fit.decoding(result))
    return result


def fit_settings(settings: Settings) -> Settings:
    """Equal for all settings that one `Fit` serves: ρ, the pooling and Q need no refit."""
    return settings.replace(rho=None, pooling=None, n_components=1)


class Fit:
    """The methods' bases on one split of prepared data. Safe to share between threads."""

    def __init__(self, data: Dataset, settings: Settings, reuse: Reuse | None = None) -> None:
        require_equal_lengths(data)
        self.data, self.split = data, fixed_split(data, settings)
        self._settings = fit_settings(settings)
        self._keys, self._skipped = available(settings.methods, data)
        if not self._keys:
            key, reason = next(iter(self._skipped.items()))
            raise InputError(f"{METHODS[key].label} cannot run. {reason} Or choose GCCA.")
        train, validation, self._test = (data.select(trials=t) for t in vars(self.split).values())
        self._comparison = Comparison(
            train, validation, settings.replace(methods=self._keys), reuse
        )
        self._held_out: HeldOut | None = None
        self._notes: list[str] = []
        self._sliders: dict[tuple[str, float | None], tuple[Slider, RhoCurve | None]] = {}
        self._results = ByteCache(_MOST_BYTES_OF_RESULTS)
        self._channel_decoding: Decoding | None = None
        self._lock = threading.Lock()

    @property
    def nbytes(self) -> int:
        total = self.data.nbytes + self._comparison.nbytes + self._results.nbytes
        for (_, pooling), (slider, _) in self._sliders.items():
            total += slider.nbytes + (0 if pooling is None else slider.search.basis_bytes)
        return total + (self._held_out.nbytes if self._held_out else 0)

    @one_blas_thread()
    def result(self, settings: Settings) -> Result:
        """For settings that differ from the fit's at most in ρ, the pooling and Q."""
        if fit_settings(settings) != self._settings:
            raise ValueError("These settings need a fit of their own.")
        methods = {}
        for index, key in enumerate(self._keys):
            checkpoint(f"Fitting {METHODS[key].label}", index / len(self._keys))
            methods[key] = self._method_result(key, settings)
        stimulus = self._test.stimulus
        return Result(
            settings=settings,
            about=About.of(self.data, self._notes),
            split=self.split,
            methods=methods,
            skipped=self._skipped,
            stimulus=None if stimulus is None else np.array(stimulus, np.float32),
        )

    def is_ready(self, settings: Settings) -> bool:
        """Whether `result` needs no more than small eigenproblems and the test trials."""
        found = [self._sliders.get((key, _pooling_of(key, settings))) for key in self._keys]
        return all(
            each and (settings.n_components == 1 or each[0].has_later_components) for each in found
        )

    @one_blas_thread()
    def prepare_later_components(self, settings: Settings) -> None:
        """Do now the work that the first Q above 1 would otherwise wait for."""
        for key in self._keys:
            self._slider(key, _pooling_of(key, settings))[0].with_later_components()

    def decoding(self, result: Result) -> dict[str, Decoding]:
        """The stimulus decoded from each method's components, and from the raw channels."""
        decoder = Decoder(self.data, self.split, self._settings.n_permutations, self._settings.seed)
        checkpoint("Decoding the stimulus", None)
        self._channel_decoding = self._channel_decoding or decoder.from_channels()
        found = {key: decoder.from_components(each.model) for key, each in result.methods.items()}
        return {**found, RAW_CHANNELS: self._channel_decoding}

    def _method_result(self, key: str, settings: Settings) -> MethodResult:
        rho = rho_for(key, settings.rho, self.data)
        pooling, count = _pooling_of(key, settings), settings.n_components
        return self._results.get(
            (key, rho, pooling, count), lambda: self._evaluate(key, rho, pooling, count)
        )

    def _evaluate(
        self, key: str, rho: float | None, pooling: float | None, count: int
    ) -> MethodResult:
        slider, curve = self._slider(key, pooling)
        assert self._held_out is not None
        model, test, settings = slider.model(rho, count), self._test, self._settings
        outputs = by_trial(self._held_out.outputs(model.filter_rows), test.n_trials).astype(
            np.float32
        )
        return MethodResult(
            key=key,
            model=model,
            outputs=outputs,
            shared=model.shared_signal_of(outputs, test).astype(np.float32),
            trial_isc=isc(outputs),
            significance=permutation_test(
                outputs, settings.n_permutations, settings.seed, test.stimulus_ids
            ),
            curve=curve,
        )

    def _slider(self, key: str, pooling: float | None) -> tuple[Slider, RhoCurve | None]:
        with self._lock:
            if (key, pooling) not in self._sliders:
                search = self._comparison.search(key, pooling)
                if self._held_out is None:
                    self._notes = idle_signals(search.problem)
                    self._held_out = HeldOut(self._test, search.problem)
                curve = None
                if len(search.grid.rhos) > 1 and METHODS[key].uses_stimulus:
                    test = search.curve(self._held_out)
                    curve = RhoCurve(search.grid.rhos, search.validation_curve(), test)
                # Of the poolings set by hand only the latest is kept, which bounds the memory.
                kept = {k: v for k, v in self._sliders.items() if None in (k[1], pooling)}
                twins = (slider for slider, _ in kept.values() if slider.search is search)
                self._sliders = {
                    **kept,
                    (key, pooling): (next(twins, None) or Slider(search), curve),
                }
            return self._sliders[key, pooling]


def _pooling_of(key: str, settings: Settings) -> float | None:
    return settings.pooling if METHODS[key].pools else None
