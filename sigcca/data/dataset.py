"""Dataset: the one immutable value that every layer passes on."""

import hashlib
import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from sigcca._utils import checks
from sigcca._utils.cache import kept_property
from sigcca._utils.display import first_few, html_card, remarks
from sigcca.data import arrays
from sigcca.data.history import SELECT, Call, History
from sigcca.data.housekeeping import cautions_about, listed_by_family, without_housekeeping
from sigcca.data.positions import units_per_metre
from sigcca.data.segments import find_stimulus_ids
from sigcca.errors import DataWarning, InputError

Position = tuple[float, float, float]


class Eog(NamedTuple):
    """One subject's eye channels, with a (channels, samples) array for each trial."""

    names: tuple[str, ...]
    trials: tuple[np.ndarray, ...]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Dataset:
    """Several subjects' EEG in trials that line up, with the stimulus of each trial.

    It is immutable. Build one with `from_arrays`, `sigcca.load` or `sigcca.datasets.load`, which
    check their input as the constructor does not.

    Attributes
    ----------
    eeg : tuple of tuple of ndarray, shape (channels, samples)
        `eeg[subject][trial]`, read-only. Subjects may differ in channels, and trials in length.
    stimulus : tuple of ndarray, shape (features, samples), or None
        `stimulus[trial]`, read-only.
    sfreq : float
        The rate of both, in Hz.
    ch_names : tuple of tuple of str
        Each subject's channel names.
    stimulus_ids : tuple
        One label for each trial, equal for repeats of a stimulus segment.
    subjects, trial_names : tuple of str
        The names of the subjects and of the trials.
    positions : dict
        For each channel that has one, its (x, y, z) in metres, in MNE's head frame.
    name : str
        What figures and reports call the data.
    simulated : bool
        Whether figures and reports label it as simulated.
    notes : tuple of str
        What was cut, turned or left out on the way here.
    cautions : tuple of str
        Those of the notes that could change a conclusion.
    history : History
        How it was loaded, and what has been done to it since. It is no part of `digest`.
    """

    eeg: tuple[tuple[np.ndarray, ...], ...]
    stimulus: tuple[np.ndarray, ...] | None
    sfreq: float
    ch_names: tuple[tuple[str, ...], ...]
    stimulus_ids: tuple[Hashable, ...]
    subjects: tuple[str, ...]
    trial_names: tuple[str, ...]
    positions: Mapping[str, Position] = field(default_factory=dict)
    name: str = "Your data"
    simulated: bool = False
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    history: History = field(default_factory=History)
    _ids_given: bool = False
    _channels_named: bool = True
    _subjects_named: bool = True
    # By subject. They serve cleaning and Check, and are no part of what is analysed or digested.
    _eog: Mapping[str, Eog] = field(default_factory=dict)
    # For trials that were cut from runs: each one's run, and its first sample there.
    _origins: tuple[tuple[str, int], ...] = ()

    @classmethod
    def from_arrays(
        cls,
        eeg: Any,
        stimulus: Any = None,
        sfreq: float | None = None,
        ch_names: Sequence[str] | Sequence[Sequence[str]] | None = None,
        stimulus_ids: Iterable[Hashable] | None = None,
        *,
        subjects: Sequence[str] | None = None,
        trial_names: Sequence[str] | None = None,
        positions: Mapping[str, Any] | None = None,
        name: str = "Your data",
        simulated: bool = False,
    ) -> "Dataset":
        """Check and copy arrays into a Dataset.

        Transposed arrays are turned, and each trial is cut to the length that all subjects and the
        stimulus share. `notes` and a `DataWarning` say so. Counters, clocks, flags and motion
        sensors among the channels are left out and named there too.

        Parameters
        ----------
        eeg : array or nested lists of arrays
            `eeg[subject][trial]`, each of shape (channels, samples), in any unit.
        stimulus : array or list of arrays, optional
            `stimulus[trial]`, each of shape (features, samples) or (samples,), at the EEG's rate.
        sfreq : float
            The rate, in Hz. Without it 64 Hz is assumed, with a `DataWarning`.
        ch_names : list of str, or list of lists, optional
            One list of channel names for all, or one for each subject.
        stimulus_ids : sequence, optional
            One label for each trial, equal for repeats of a stimulus segment. By default repeats
            are found from the stimulus.
        subjects, trial_names : sequence of str, optional
            Distinct names. By default they are numbered.
        positions : dict, optional
            For each channel name, its (x, y, z) in m, cm or mm, in MNE's head frame. Head maps
            need them.
        name : str
            What figures and reports call the data.
        simulated : bool
            Whether figures and reports label it as simulated.

        Returns
        -------
        Dataset

        Examples
        --------
        >>> import numpy as np
        >>> import sigcca
        >>> eeg = np.random.default_rng(0).normal(size=(3, 4, 8, 1920))
        >>> sigcca.Dataset.from_arrays(eeg, sfreq=64)
        <Dataset 'Your data': 3 subjects, 4 trials, 2.0 min at 64 Hz, no stimulus>
        """
        if sfreq is None:
            assumed = "No rate was given, so 64 Hz is assumed. Give sfreq: bands and lags need it."
            warnings.warn(assumed, DataWarning, stacklevel=2)
        sfreq = checks.number("sfreq", 64 if sfreq is None else sfreq, 0, above=True)
        given = checks.as_list("eeg", eeg)
        if not given:
            raise InputError("eeg is empty. Give one list of trials for each subject.")
        subjects_named = subjects is not None
        subjects = _labels("subjects", subjects, len(given), "Subject {}")
        views = [_subject_trials(*pair) for pair in zip(subjects, given, strict=True)]
        features = None if stimulus is None else _stimulus_trials(stimulus)
        _require_equal_trial_counts(views, subjects, features)
        names = _names_by_subject(ch_names, len(views))

        notes = []
        for subject, view, own in zip(subjects, views, names, strict=True):
            if arrays.eeg_is_transposed(view, None if own is None else len(own), features):
                view[:] = [trial.T for trial in view]
                notes.append(f"{subject}: the EEG was (samples, channels) and has been turned.")
            arrays.require_equal_rows(subject, view, "channels")
        if features is None:
            notes += arrays.cut_to_common_length(views, subjects, sfreq)
        else:
            lengths = [trial.shape[1] for trial in views[0]]
            features = list(map(arrays.orient_stimulus, features, lengths))
            arrays.require_equal_rows("The stimulus", features, "features")
            notes += arrays.cut_to_common_length([*views, features], [*subjects, "Stimulus"], sfreq)
        channels = [
            _labels(f"ch_names of {subject}", own, len(view[0]), "Ch {}")
            for subject, view, own in zip(subjects, views, names, strict=True)
        ]
        left_out, cautions = _leave_out_housekeeping(views, channels, subjects, sfreq)
        notes += left_out + cautions
        if notes:
            warnings.warn(" ".join(notes), DataWarning, stacklevel=2)

        n_trials = len(views[0])
        return cls(
            eeg=tuple(tuple(map(arrays.frozen, view)) for view in views),
            stimulus=None if features is None else tuple(map(arrays.frozen, features)),
            sfreq=sfreq,
            ch_names=tuple(channels),
            stimulus_ids=_stimulus_ids(stimulus_ids, features, n_trials),
            subjects=subjects,
            trial_names=_labels("trial_names", trial_names, n_trials, "Trial {}"),
            positions=_in_metres({str(k): _position(k, p) for k, p in (positions or {}).items()}),
            name=name,
            simulated=simulated,
            notes=tuple(notes),
            cautions=tuple(cautions),
            _ids_given=stimulus_ids is not None,
            _channels_named=ch_names is not None,
            _subjects_named=subjects_named,
        )

    @property
    def n_subjects(self) -> int:
        """The number of subjects."""
        return len(self.eeg)

    @property
    def n_trials(self) -> int:
        """The number of trials, which is the same for every subject."""
        return len(self.eeg[0])

    @property
    def trial_lengths(self) -> tuple[int, ...]:
        """Samples in each trial."""
        return tuple(trial.shape[1] for trial in self.eeg[0])

    @property
    def duration(self) -> float:
        """Seconds of EEG of each subject."""
        return sum(self.trial_lengths) / self.sfreq

    @property
    def nbytes(self) -> int:
        """The bytes that the samples take."""
        return sum(trial.nbytes for view in self._views for trial in view)

    @kept_property
    def digest(self) -> str:
        """SHA-256 of every sample, name and position: the key for caches and result folders."""
        labels = (self.sfreq, self.ch_names, self.stimulus_ids, self.subjects, self.trial_names)
        about = (sorted(self.positions.items()), self.name, self.simulated, self.notes)
        flags = (self._ids_given, self._channels_named, self._subjects_named)
        digest = hashlib.sha256(repr((labels, about, flags)).encode(errors="backslashreplace"))
        for view in self._views:
            for trial in view:
                digest.update(f"{trial.shape}{trial.dtype}".encode())
                digest.update(np.ascontiguousarray(trial).data)
        return digest.hexdigest()

    def select(
        self, subjects: Iterable[int] | None = None, trials: Iterable[int] | None = None
    ) -> "Dataset":
        """Take some of the subjects and trials, without copying their samples.

        Parameters
        ----------
        subjects, trials : iterable of int, optional
            Positions, from 0, in the order wanted. By default all.

        Returns
        -------
        Dataset
        """
        kept = _positions("subjects", subjects, self.n_subjects)
        picked = _positions("trials", trials, self.n_trials)
        asked = {"subjects": (kept, self.n_subjects), "trials": (picked, self.n_trials)}
        chosen = {name: own for name, (own, count) in asked.items() if own != list(range(count))}
        return replace(
            self,
            eeg=tuple(tuple(self.eeg[k][t] for t in picked) for k in kept),
            stimulus=None if self.stimulus is None else tuple(self.stimulus[t] for t in picked),
            ch_names=tuple(self.ch_names[k] for k in kept),
            subjects=tuple(self.subjects[k] for k in kept),
            stimulus_ids=tuple(self.stimulus_ids[t] for t in picked),
            trial_names=tuple(self.trial_names[t] for t in picked),
            _eog={
                subject: Eog(names, tuple(trials[t] for t in picked))
                for subject, (names, trials) in self._eog.items()
            },
            _origins=self._origins and tuple(self._origins[t] for t in picked),
            history=self.history.then(SELECT, **chosen) if chosen else self.history,
        )

    @property
    def _places(self) -> tuple[tuple[str, int], ...]:
        """`_origins`, where a trial that was never cut is a run of its own."""
        return self._origins or tuple((name, 0) for name in self.trial_names)

    def __repr__(self) -> str:
        cautions, notes = remarks(self.cautions, self.notes)
        return "\n  ".join([f"<{self._summary}>", *(f"Caution: {c}" for c in cautions), *notes])

    def _repr_html_(self) -> str:
        channels = list(dict.fromkeys(name for own in self.ch_names for name in own))
        cautions, notes = remarks(self.cautions, self.notes)
        rows = {
            "Cautions": "\n".join(cautions),
            "Subjects": ", ".join(first_few(self.subjects, "subjects")),
            "Trials": "; ".join(first_few(self.trial_names, "trial_names")),
            "Channels": ", ".join(first_few(channels, "ch_names")),
            "Notes": "\n".join(notes),
        }
        return html_card(self._summary, rows)

    @property
    def _summary(self) -> str:
        return (
            f"Dataset {self.name!r}{' (simulated)' * self.simulated}: {self.n_subjects} subjects, "
            f"{self.n_trials} trials, {self.duration / 60:.1f} min at {self.sfreq:g} Hz, "
            f"{'no' if self.stimulus is None else 'with a'} stimulus"
        )

    @property
    def _views(self) -> tuple[tuple[np.ndarray, ...], ...]:
        return self.eeg if self.stimulus is None else (*self.eeg, self.stimulus)


def loaded_by(call: Call, data: Dataset) -> Dataset:
    return replace(data, history=replace(data.history, loading=call))


def require_dataset(name: str, value: Any) -> Dataset:
    if not isinstance(value, Dataset):
        raise InputError(
            f"{name} must be a sigcca.Dataset, not {type(value).__name__}. "
            "Build one with Dataset.from_arrays or sigcca.load."
        )
    return value


def require_equal_lengths(data: Dataset) -> None:
    if len(set(data.trial_lengths)) > 1:
        raise InputError(
            f"The trials are of unequal length ({min(data.trial_lengths)} to "
            f"{max(data.trial_lengths)} samples). Set a trial length, so that they are cut alike."
        )


def _subject_trials(subject: str, trials: Any) -> arrays.Trials:
    layout = "eeg[subject][trial] as (channels, samples)"
    return [
        arrays.as_signal(f"{subject}, trial {index + 1}", trial, (2,), layout)
        for index, trial in enumerate(checks.as_list(f"The EEG of {subject}", trials))
    ]


def _stimulus_trials(stimulus: Any) -> arrays.Trials:
    layout = "stimulus[trial] as (features, samples) or (samples,)"
    return [
        arrays.as_signal(f"The stimulus of trial {index + 1}", trial, (1, 2), layout)
        for index, trial in enumerate(checks.as_list("stimulus", stimulus))
    ]


def _require_equal_trial_counts(
    views: list[arrays.Trials], subjects: Sequence[str], stimulus: arrays.Trials | None
) -> None:
    counts = dict(zip(subjects, map(len, views), strict=True))
    if stimulus is not None:
        counts["The stimulus"] = len(stimulus)
    for owner, count in counts.items():
        if count == 0:
            raise InputError(f"{owner} has no trials. Give at least one.")
        if count != len(views[0]):
            raise InputError(
                f"{owner} has {count} trials but {subjects[0]} has {len(views[0])}. Trials are "
                "matched by position here: give the same trials, in the same order, for all."
            )


def _names_by_subject(ch_names: Any, n_subjects: int) -> list[Any]:
    if ch_names is None:
        return [None] * n_subjects
    names = checks.as_list("ch_names", ch_names)
    if all(isinstance(name, str) for name in names):
        return [names] * n_subjects
    if len(names) != n_subjects:
        raise InputError(
            f"ch_names has {len(names)} entries for {n_subjects} subjects. "
            "Give one list of names for all, or one for each subject."
        )
    return [checks.as_list("Each entry of ch_names", own) for own in names]


def _labels(what: str, given: Any, count: int, pattern: str) -> tuple[str, ...]:
    if given is None:
        return tuple(pattern.format(index + 1) for index in range(count))
    labels = tuple(map(str, checks.as_list(what, given)))
    if len(labels) != count:
        raise InputError(
            f"{what} has {len(labels)} names, but the data has {count}. Give one each."
        )
    label, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise InputError(f"{what} has {label!r} {times} times. Give each a name of its own.")
    return labels


def _stimulus_ids(given: Any, stimulus: arrays.Trials | None, count: int) -> tuple[Hashable, ...]:
    if given is None:
        return tuple(range(count)) if stimulus is None else find_stimulus_ids(stimulus)
    ids = [
        i.item() if isinstance(i, np.generic) else i for i in checks.as_list("stimulus_ids", given)
    ]
    if len(ids) != count or not all(isinstance(i, Hashable) for i in ids):
        raise InputError(
            f"stimulus_ids has {len(ids)} entries for {count} trials. "
            "Give one number or name for each trial."
        )
    return tuple(ids)


def _leave_out_housekeeping(
    views: list[list[np.ndarray]], names: list[tuple[str, ...]], who: Sequence[str], sfreq: float
) -> tuple[list[str], list[str]]:
    """Changes `views` and `names`. Returns notes, and cautions about what had to stay."""
    gone, stays = [], {}
    for index, (view, own) in enumerate(zip(views, names, strict=True)):
        rows, found = without_housekeeping(view, own, sfreq)
        if len(rows) == len(own):
            stays[who[index]] = found
            continue
        view[:], names[index] = [trial[rows] for trial in view], tuple(own[row] for row in rows)
        gone += [f"{n} ({found[n]})" if n in found else n for n in own if n not in names[index]]
    return [f"Left out as not EEG: {listed_by_family(gone)}."] * bool(gone), cautions_about(stays)


def _in_metres(points: dict[str, Position]) -> dict[str, Position]:
    units = units_per_metre(points.values()) or 1
    return {name: (x / units, y / units, z / units) for name, (x, y, z) in points.items()}


def _position(channel: str, value: Any) -> Position:
    xyz = checks.as_list(f"The position of {channel}", value)
    if len(xyz) != 3:
        raise InputError(f"The position of {channel} must be (x, y, z), not {value!r}.")
    x, y, z = (checks.number(f"The position of {channel}", axis) for axis in xyz)
    return x, y, z


def _positions(what: str, given: Iterable[int] | None, count: int) -> list[int]:
    if given is None:
        return list(range(count))
    positions = [
        checks.whole(f"Each of {what} (positions, from 0)", position, 0, count - 1)
        for position in checks.as_list(what, given)
    ]
    if not positions:
        raise InputError(f"No {what} are selected. Select at least one.")
    return positions
