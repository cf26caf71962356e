"""From loaded data to the trials that an analysis with given settings works on."""

from dataclasses import replace

from sigcca._utils.display import first_few
from sigcca.data import arrays
from sigcca.data.dataset import Dataset
from sigcca.data.segments import look_alike
from sigcca.errors import InputError
from sigcca.preprocessing import cleaning, missing
from sigcca.preprocessing.presets import PRESETS, SPEECH, trial_duration_for
from sigcca.preprocessing.trials import preprocess
from sigcca.settings import Settings
from sigcca.solver.lagged import lag_range

# Recordings are read at no more than this, in Hz, unless the analysis asks for more.
WORKING_RATE = 256.0
_SLOWEST_EEG_RATE = 8


def select_and_preprocess(data: Dataset, settings: Settings) -> Dataset:
    """Leave out the named subjects and channels, preprocess, leave out the named trials, and clean.

    Names that the data does not have are passed over: a trial's name changes with its length.
    """
    steps = data.history.steps  # Those taken here are on record in the settings.
    data = _without_channels(without_subjects(data, settings), settings.left_out_channels)
    data = _with_same_stimulus(data, settings.same_stimulus)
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


def _with_same_stimulus(data: Dataset, sets: tuple[tuple[str, ...], ...]) -> Dataset:
    for runs in sets:
        if unknown := [run for run in runs if run not in data.trial_names]:
            raise InputError(
                f"There is no run {unknown[0]!r} that could share a stimulus. The runs are "
                f"{', '.join(first_few(data.trial_names, 'trial_names'))}."
            )
        first, *others = map(data.trial_names.index, runs)
        merged = {data.stimulus_ids[run] for run in others}
        ids = tuple(data.stimulus_ids[first] if i in merged else i for i in data.stimulus_ids)
        differ = data.stimulus is not None and any(
            not look_alike(data.stimulus[first], data.stimulus[run]) for run in others
        )
        said = (
            f"{' and '.join(runs)} are said to show the same stimulus, but their features differ. "
            "Check their stimulus files and onsets.",
        ) * differ
        data = replace(
            data, stimulus_ids=ids, notes=data.notes + said, cautions=data.cautions + said
        )
    return data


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


def suited_settings(data: Dataset, preset: str = SPEECH) -> Settings:
    """A preset's settings, cut down to what the recordings' length, rate and channels allow."""
    settings = PRESETS[preset].settings
    lengths = dict(zip(data.stimulus_ids, data.trial_lengths, strict=True)).values()
    seconds = trial_duration_for([length / data.sfreq for length in lengths])
    if data.sfreq < _SLOWEST_EEG_RATE:
        settings = settings.replace(band=None, sfreq=None)
    elif settings.band and settings.sfreq and data.sfreq < settings.sfreq:
        band = (settings.band[0], min(settings.band[1], data.sfreq / 2))
        settings = settings.replace(band=band, sfreq=None)
    rate = settings.sfreq or data.sfreq
    for name in ("lags", "stimulus_lags"):
        window = getattr(settings, name)
        if len(lag_range(window, rate)) >= round(seconds * rate):
            shrink = seconds / 2 / (window[1] - window[0] or seconds)
            settings = settings.replace(**{name: [end * shrink for end in window]})
    return settings.replace(
        trial_duration=seconds, n_components=min(settings.n_components, *map(len, data.ch_names))
    )
