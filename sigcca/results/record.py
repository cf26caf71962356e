"""What an analysis found. It holds components and figures, and no raw EEG."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sigcca._utils.cache import kept_property
from sigcca._utils.versions import versions
from sigcca.data.dataset import Dataset, Position
from sigcca.data.history import History
from sigcca.data.segments import renumber
from sigcca.estimators.model import Model
from sigcca.estimators.newcomer import Template
from sigcca.methods import METHODS, Method
from sigcca.settings import Settings
from sigcca.splits import Split
from sigcca.stats.correlation import out_of_step, trial_weights, weighted_mean
from sigcca.stats.decoding import Decoding
from sigcca.stats.significance import Significance

RAW_CHANNELS = "channels"


def decoded_from(key: str) -> str:
    return "Raw channels" if key == RAW_CHANNELS else METHODS[key].label


@dataclass(frozen=True, eq=False, kw_only=True)
class DataInfo:
    """The prepared data, without its samples."""

    name: str
    simulated: bool
    digest: str
    sfreq: float
    trial_duration: float
    subjects: tuple[str, ...]
    trial_names: tuple[str, ...]
    stimulus_ids: tuple[Hashable, ...]
    positions: Mapping[str, Position]
    notes: tuple[str, ...]
    versions: Mapping[str, str]
    history: History
    # For each trial, its run and its first sample there.
    origins: tuple[tuple[str, int], ...]
    # What could change the conclusion: some of the notes, and Check's serious findings.
    cautions: tuple[str, ...] = ()
    # The setting `shifts` with what Check found added, or nothing where it found none.
    offered_shifts: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(cls, data: Dataset, notes: list[str]) -> "DataInfo":
        return cls(
            name=data.name,
            simulated=data.simulated,
            digest=data.digest,
            sfreq=data.sfreq,
            trial_duration=data.trial_lengths[0] / data.sfreq,
            subjects=data.subjects,
            trial_names=data.trial_names,
            stimulus_ids=data.stimulus_ids,
            positions=data.positions,
            notes=(*data.notes, *notes),
            versions=versions(),
            history=data.history,
            origins=data._places,
            cautions=data.cautions,
        )

    @property
    def other_notes(self) -> list[str]:
        """The notes that are not among the cautions."""
        return [note for note in self.notes if note not in self.cautions]


@dataclass(frozen=True, eq=False)
class RhoCurve:
    """The first component's mean ISC at each ρ of the grid."""

    rhos: tuple[float, ...]
    validation: np.ndarray
    test: np.ndarray


@dataclass(frozen=True, eq=False, kw_only=True)
class FoldResult:
    """One of several folds of a method. Its test trials are in `Result.folds`.

    isc    (components,), held out
    curve  its ISC on the test trials at each ρ of the grid; None where the method has no ρ
    """

    rho: float
    pooling: float
    ridge: float
    isc: np.ndarray
    curve: np.ndarray | None


@dataclass(frozen=True, eq=False, kw_only=True)
class MethodResult:
    """One method on the test trials.

    outputs    (subjects, trials, components, samples); NaN where a subject has no data
    shared     S: (trials, components, samples)
    trial_isc  (trials, components)
    curve      None where the method has no ρ
    folds      with fold="all", each fold's own. `model` is then the mean of their matched filters
               and patterns, with their median ρ, λ and ridge
    templates  for each fold, what new subjects are scored by. Version 1 files have none
    """

    key: str
    model: Model
    outputs: np.ndarray
    shared: np.ndarray
    trial_isc: np.ndarray
    significance: Significance
    curve: RhoCurve | None
    folds: tuple[FoldResult, ...] = ()
    templates: tuple[Template, ...] = ()

    def __repr__(self) -> str:
        return f"<MethodResult {self.key!r}: held-out ISC {self.isc.round(4)}>"

    @property
    def method(self) -> Method:
        return METHODS[self.key]

    @property
    def isc(self) -> np.ndarray:
        """Held-out mean ISC of each component."""
        return weighted_mean(self.trial_isc, self.trial_weights[:, None])

    @kept_property
    def trial_weights(self) -> np.ndarray:
        """What each test trial counts in a mean: the share of its pairs' samples that is there."""
        return trial_weights(self.outputs)

    @property
    def nbytes(self) -> int:
        arrays = (self.outputs, self.shared, self.significance.null)
        return self.model.nbytes + sum(array.nbytes for array in arrays)


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultData:
    """methods     by key, in the order of the settings
    skipped     key -> why that method could not run on this data
    stimulus    of the test trials: (trials, features, samples), or None
    paper_line  the paper's single-trial significance level, where it was computed
    decoding    by method key and for "channels", where it was computed
    """

    settings: Settings
    about: DataInfo
    split: Split
    methods: Mapping[str, MethodResult]
    skipped: Mapping[str, str]
    stimulus: np.ndarray | None
    paper_line: float | None = None
    decoding: Mapping[str, Decoding] | None = None
    folds: tuple[Split, ...] = ()

    @property
    def partial(self) -> bool:
        """Whether some of all folds are still to come, as on the dashboard while it fills in."""
        return bool(self.folds) and len(self.split.test) < len(self.about.trial_names)

    @property
    def nbytes(self) -> int:
        """The bytes that the methods' arrays take."""
        return sum(method.nbytes for method in self.methods.values())

    @property
    def training_duration(self) -> float:
        """Seconds actually trained on; over several folds, their mean."""
        counts = [len(split.train) for split in self.folds or [self.split]]
        return sum(counts) / len(counts) * self.about.trial_duration

    @property
    def test_trial_names(self) -> list[str]:
        """The names of the test trials, in the order of every array's trial axis."""
        return [self.about.trial_names[trial] for trial in self.split.test]

    def _out_of_step(self, key: str, component: int) -> float:
        test = self.split.test
        segments = np.array(renumber(self.about.stimulus_ids[trial] for trial in test))
        folds = [np.searchsorted(test, split.test) for split in self.folds or [self.split]]
        return out_of_step(self.methods[key].outputs[:, :, component], segments, folds)

    def summary(self) -> dict[str, Any]:
        about = self.about
        return {
            "data": {
                "name": about.name,
                "simulated": about.simulated,
                "digest": about.digest,
                "subjects": list(about.subjects),
                "sfreq": about.sfreq,
                "notes": list(about.notes),
                "cautions": list(about.cautions),
                "offered_shifts": dict(about.offered_shifts),
            },
            "settings": self.settings.to_dict(),
            "versions": dict(about.versions),
            "split": _roles(self.split),
            "folds": list(map(_roles, self.folds)),
            "training_duration": self.training_duration,
            "methods": {key: _method_summary(found) for key, found in self.methods.items()},
            "skipped": dict(self.skipped),
            "paper_line": self.paper_line,
            "decoding": self.decoding
            and {key: _decoding_summary(found) for key, found in self.decoding.items()},
        }


def earlier_bands(result: ResultData) -> tuple[tuple[float, float], ...]:
    """The band-passes that the data had been through before that of the settings."""
    return result.about.history.bands[: -1 if result.settings.band else None]


def _roles(split: Split) -> dict[str, list[int]]:
    return {role: list(trials) for role, trials in vars(split).items()}


def _method_summary(found: MethodResult) -> dict[str, Any]:
    model, test = found.model, found.significance
    return {
        "label": found.method.title,
        "rho": model.rho,
        "pooling": model.pooling,
        "ridge": model.ridge,
        "converged": model.converged,
        "eigenvalues": model.eigenvalues.tolist(),
        "isc": found.isc.tolist(),
        "p_value": test.p_value.tolist(),
        "threshold": test.threshold.tolist(),
        "trial_threshold": test.trial_threshold.tolist(),
        "null": test.method,
        "folds": [
            {"rho": f.rho, "pooling": f.pooling, "ridge": f.ridge, "isc": f.isc.tolist()}
            for f in found.folds
        ],
    }


def _decoding_summary(decoding: Decoding) -> dict[str, Any]:
    return {
        source: found
        and {"correlation": found.mean, "p_value": found.p_value, "threshold": found.threshold}
        for source, found in vars(decoding).items()
    }
