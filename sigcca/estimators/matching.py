"""Matches new trials' subjects and channels to those that were trained on."""

import warnings
from dataclasses import dataclass

import numpy as np

from sigcca.data.channels import channel_key
from sigcca.data.dataset import Dataset, require_dataset
from sigcca.errors import DataWarning, InputError
from sigcca.solver.lagged import checked_lags

_MOST_NAMED = 8


@dataclass(frozen=True)
class Layout:
    """Names count where both sides have given them; otherwise positions do."""

    subjects: tuple[str, ...]
    ch_names: tuple[tuple[str, ...], ...]
    subjects_named: bool = True
    channels_named: bool = True

    @classmethod
    def of(cls, data: Dataset) -> "Layout":
        return cls(data.subjects, data.ch_names, data._subjects_named, data._channels_named)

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


def require_scorable(data: Dataset, sfreq: float, lags: range) -> None:
    require_dataset("The data", data)
    if not np.isclose(data.sfreq, sfreq):
        raise InputError(
            f"The filters are for {sfreq:g} Hz, but these trials are at {data.sfreq:g} Hz. "
            "Preprocess both alike."
        )
    checked_lags("EEG lags", (lags[0] / sfreq, lags[-1] / sfreq), sfreq, min(data.trial_lengths))
