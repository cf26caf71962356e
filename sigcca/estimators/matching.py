"""Matches new trials' subjects, channels, reference and band to those that were trained on."""

import warnings
from dataclasses import dataclass, field, replace

import numpy as np

from sigcca.data import arrays
from sigcca.data.channels import channel_key
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.data.history import History, Reference
from sigcca.errors import DataWarning, InputError
from sigcca.preprocessing.reference import rereference
from sigcca.solver.lagged import checked_lags

_MOST_NAMED = 8


@dataclass(frozen=True)
class Layout:
    """Names count where both sides have given them; otherwise positions do."""

    subjects: tuple[str, ...]
    ch_names: tuple[tuple[str, ...], ...]
    subjects_named: bool = True
    channels_named: bool = True
    history: History = field(default_factory=History)

    @classmethod
    def of(cls, data: Dataset) -> "Layout":
        named = data._subjects_named, data._channels_named
        return cls(data.subjects, data.ch_names, *named, data.history)

    def conformed(self, data: Dataset) -> Dataset:
        """Preprocessed `data` under the reference trained on, once the rest is seen to agree."""
        then, now = self.history, data.history
        bands = [_passband(history, data.sfreq) for history in (then, now)]
        if all(bands) and bands[0] != bands[1]:
            raise InputError(
                f"The filters are for the band {bands[0]}, but this data holds {bands[1]}. "
                "Load and preprocess both with the same band."
            )
        if then.loading and now.loading and then.cleaning != now.cleaning:
            first, second = (", ".join(own.cleaning) or "no cleaning" for own in (then, now))
            raise InputError(
                f"The filters are for data loaded with {first}, but this was loaded with {second}. "
                "Load both alike."
            )
        return self.rereferenced(data)

    def rereferenced(self, data: Dataset) -> Dataset:
        """Referencing undoes any earlier reference, so it is exact wherever its channels are."""
        if not self.history.loading or self.history.references == data.history.references:
            return data
        eeg, references = list(data.eeg), []
        for k, fitted in enumerate(self.subjects_of(data)):
            subject, rows = data.subjects[k], list(map(channel_key, data.ch_names[k]))
            wanted = _reference(self.history, self.subjects[fitted])
            references.append(wanted._replace(subject=subject))
            to, found = list(map(channel_key, wanted.to)), _reference(data.history, subject).to
            if set(to) == set(map(channel_key, found)):
                continue
            needed = dict.fromkeys((*wanted.to, *self.ch_names[fitted]))
            lacking = [name for name in needed if channel_key(name) not in rows]
            if to and not lacking:
                spared = set(map(channel_key, wanted.spared))
                changed = [row for row, key in enumerate(rows) if key not in spared]
                trials = [trial.copy() for trial in eeg[k]]
                for trial in trials:
                    rereference(trial, changed, [rows.index(key) for key in to])
                eeg[k] = tuple(map(arrays.frozen, trials))
            elif data.history.loading:
                option = self.history.loading.keywords.get("reference", "none")
                raise InputError(
                    f"The filters are for {_in_words(wanted.to)}, but {subject} has "
                    f"{_in_words(found)}{' and lacks ' * bool(lacking)}"
                    f"{', '.join(lacking[:_MOST_NAMED])}. Load the data as it was for the fit, "
                    f"with the same channels and the reference {option!r}."
                )
        history = replace(data.history, references=tuple(r for r in references if r.to))
        return replace(data, eeg=tuple(eeg), history=history)

    def subjects_of(self, data: Dataset, *, require_all: bool = False) -> list[int]:
        """For each subject of `data`, its position here."""
        if data.subjects == self.subjects:
            return list(range(data.n_subjects))
        named, as_many = (
            self.subjects_named and data._subjects_named,
            data.n_subjects == len(self.subjects),
        )
        known = set(data.subjects) & set(self.subjects) if named else set()
        if len(known) == data.n_subjects and (as_many or not require_all):
            return [self.subjects.index(subject) for subject in data.subjects]
        trained, given = ", ".join(self.subjects), ", ".join(data.subjects)
        if known or not as_many:
            raise InputError(
                f"The filters are those of {trained}, but these trials are from {given}. "
                "Give the same subjects."
            )
        if named:
            warnings.warn(
                f"No name matches, so the filters of {trained} go to {given}, in that order.",
                DataWarning,
                stacklevel=2,
            )
        return list(range(data.n_subjects))

    def channels_of(self, data: Dataset, subject: int, fitted: int) -> np.ndarray:
        """For each channel of `data`'s subject, its position in the fitted one; −1 if extra."""
        names, known = data.ch_names[subject], self.ch_names[fitted]
        named = self.channels_named and data._channels_named
        if names == known or (not named and len(names) == len(known)):
            return np.arange(len(known))
        given = {channel_key(name) for name in names}
        lacking = [name for name in known if channel_key(name) not in given]
        if not named or lacking:
            which = f" and lacks {', '.join(lacking[:_MOST_NAMED])}" if named else ""
            raise InputError(
                f"{data.subjects[subject]} has {len(names)} channels{which}; its filter has "
                f"{len(known)}. Give the channels that were trained on."
            )
        places = {channel_key(name): place for place, name in enumerate(known)}
        return np.array([places.pop(channel_key(name), -1) for name in names])


def _passband(history: History, sfreq: float) -> str | None:
    """None where nothing is known of it: arrays may have been filtered in any way."""
    lows, highs = zip((0, sfreq / 2), *history.bands, strict=True)
    return f"{max(lows):g}–{min(highs):g} Hz" if history.loading or history.bands else None


def _reference(history: History, subject: str) -> Reference:
    return next((r for r in history.references if r.subject == subject), Reference(subject, ()))


def _in_words(to: tuple[str, ...]) -> str:
    names = " and ".join(to) if len(to) < 3 else f"the mean of {len(to)} channels"
    return f"a reference to {names}" if to else "the recordings' own reference"


def require_scorable(data: Dataset, sfreq: float, lags: range) -> None:
    require_dataset("The data", data)
    if not np.isclose(data.sfreq, sfreq):
        raise InputError(
            f"The filters are for {sfreq:g} Hz, but these trials are at {data.sfreq:g} Hz. "
            "Preprocess both alike."
        )
    checked_lags("EEG lags", (lags[0] / sfreq, lags[-1] / sfreq), sfreq, min(data.trial_lengths))
