"""From loaded data to the trials that an analysis with given settings works on."""

from dataclasses import replace

from sigcca.data import arrays
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.preprocessing import cleaning, missing
from sigcca.preprocessing.trials import preprocess
from sigcca.settings import Settings

# Recordings are read at no more than this, in Hz, unless the analysis asks for more.
WORKING_RATE = 256.0
_ENOUGH_SEGMENTS = 5


def select_and_preprocess(data: Dataset, settings: Settings) -> Dataset:
    """Leave out the named subjects and channels, preprocess, leave out the named trials, and clean.

    Names that the data does not have are passed over: a trial's name changes with its length.
    """
    steps = data.history.steps  # Those taken here are on record in the settings.
    data = _without_channels(without_subjects(data, settings), settings.left_out_channels)
    left_out = settings.left_out_subjects
    data = cleaning.shifted(data, [pair for pair in settings.shifts if pair[0] not in left_out])
    if settings.regress_eog:
        data = cleaning.with_eog_set_apart(data, settings.regress_eog)
    data = preprocess(data, settings.band, settings.sfreq, settings.trial_duration)
    kept, note = _remaining("trial", data.trial_names, settings.left_out_trials)
    history = replace(data.history, steps=steps)
    data = replace(data.select(trials=kept), notes=data.notes + note, history=history)
    # Blinks first, or they would make the frontal channels look noisy.
    if settings.regress_eog:
        data = cleaning.without_eog(data)
    if settings.interpolate_bads:
        data = cleaning.with_bads_interpolated(data)
    if settings.outlier_threshold:
        data = cleaning.without_outliers(data, settings.outlier_threshold)
    if settings.regress_eog or settings.outlier_threshold:
        data = missing.without_unshared_trials(missing.with_enough_data(data))
    return data


def without_subjects(data: Dataset, settings: Settings) -> Dataset:
    kept, note = _remaining("subject", data.subjects, settings.left_out_subjects)
    return replace(data.select(subjects=kept), notes=data.notes + note)


def _remaining(
    kind: str, names: tuple[str, ...], left_out: tuple[str, ...]
) -> tuple[list[int], tuple[str, ...]]:
    kept = [position for position, name in enumerate(names) if name not in left_out]
    if not kept:
        raise InputError(f"Every {kind} is left out. Bring at least one back.")
    gone = [name for name in names if name in left_out]
    return kept, (f"Left out by choice, {kind}(s): {'; '.join(gone)}.",) if gone else ()


def _without_channels(data: Dataset, left_out: tuple[tuple[str, str], ...]) -> Dataset:
    eeg, ch_names, notes = list(data.eeg), list(data.ch_names), data.notes
    for k, subject in enumerate(data.subjects):
        own = tuple(channel for owner, channel in left_out if owner == subject)
        kept, note = _remaining(f"{subject} channel", ch_names[k], own)
        if note:
            eeg[k] = tuple(arrays.frozen(trial[kept]) for trial in eeg[k])
            ch_names[k] = tuple(ch_names[k][c] for c in kept)
            notes += note
    return replace(data, eeg=tuple(eeg), ch_names=tuple(ch_names), notes=notes)


def suited_settings(data: Dataset) -> Settings:
    """The paper's settings, with shorter trials where the recordings would give too few."""
    lengths = dict(zip(data.stimulus_ids, data.trial_lengths, strict=True)).values()
    durations = [length / data.sfreq for length in lengths]
    settings = Settings() if data.sfreq >= 8 else Settings(band=None, sfreq=None)
    if len(set(durations)) == 1 and durations[0] <= 60 and len(durations) >= _ENOUGH_SEGMENTS:
        return settings.replace(trial_duration=int(durations[0] * 8) / 8 or durations[0])
    enough = (t for t in (60, 30, 20, 10) if sum(d // t for d in durations) >= 2 * _ENOUGH_SEGMENTS)
    return settings.replace(
        trial_duration=next(
            enough, 10 if sum(d // 10 for d in durations) >= 3 else min(5, max(durations))
        )
    )
