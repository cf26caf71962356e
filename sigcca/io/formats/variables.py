"""Finding the EEG, the stimulus, the rate and the channel names among a file's variables."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats.column_clock import timing_of, with_timing
from sigcca.io.formats.matlab import is_cell, is_numeric, items, loaded, scalar
from sigcca.io.naming import number_repeats
from sigcca.io.source import Signal, Source, numbered, sketch_of
from sigcca.preprocessing.channel_names import clean_names, is_brain_channel

_EEG = ("eeg", "eegdata", "meg", "neural", "trial", "trials", "data", "x", "signal", "signals")
_STIMULUS = ("envelope", "env", "envelopes", "stimulus", "stim", "features", "spectrogram")
_RATE = ("sfreq", "fs", "srate", "fsample", "samplingrate", "samplerate", "sr", "rate", "fseeg")
_STIMULUS_RATE = ("stimulussfreq", "stimulusfs", "stimfs", "fsstim", "fsenv", "envfs")
_CHANNELS = ("chnames", "channels", "channelnames", "label", "labels", "chanlocs")
_TRIAL_LABELS = ("stimulusids", "y")
_TIMES = ("t", "time", "times", "timestamps")


class _Trial(NamedTuple):
    shape: tuple[int, int]
    load: Callable[[], np.ndarray]


def is_signal(value: Any) -> bool:
    if is_cell(value):
        return value.size > 0 and all(map(is_signal, value.ravel()))
    return is_numeric(value) and math.prod(value.shape) > 1


def signals_of(content: dict[str, Any], format: str, as_stimulus: bool) -> list[Signal]:
    found = _flatten(content)
    arrays = {key: value for key, value in found.items() if is_signal(value) and key not in _TIMES}
    eeg, features = _first(arrays, _EEG), _first(arrays, _STIMULUS)
    if eeg is None and features is None:
        eeg = _the_only(arrays)
    if as_stimulus:
        eeg, features = None, eeg if features is None else features
    rates = {key: rate for key, value in found.items() if (rate := scalar(value))}
    sfreq = _first(rates, _RATE)

    stimuli = []
    if features is not None:
        own_rate = _first(rates, _STIMULUS_RATE) or sfreq
        stimuli = _signals(features, format, own_rate, [], "feature")
    if eeg is None:
        return stimuli
    recordings = _signals(eeg, format, sfreq, _channel_names(found), "eeg")
    labels = items(_first(found, _TRIAL_LABELS))
    if len(labels) == len(recordings) > 1:
        runs = number_repeats([str(label).removesuffix(".0") for label in labels])
        recordings = [(replace(s, run=r), f) for (s, f), r in zip(recordings, runs, strict=True)]
    if len(recordings) == 1 and is_numeric(found.get("mastoids")):
        recordings = [_with_mastoids(recordings[0], found["mastoids"], "eegdata" in found)]
    if len(recordings) == 1 and is_numeric(times := _first(found, _TIMES)):
        ((source, samples),) = recordings
        if math.prod(times.shape) == source.n_samples:
            timing = timing_of(np.ravel(loaded(times)).astype(float), None, sfreq)
            recordings = [(with_timing(source, timing), samples)]
    return _paired(recordings, stimuli) if stimuli else recordings


def _flatten(content: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in content.items():
        key = re.sub(r"[\W_]", "", name.lower())
        found = _flatten(value) | found if isinstance(value, dict) else found | {key: value}
    return found


def _first(found: dict[str, Any], names: Sequence[str]) -> Any:
    return next((found[name] for name in names if name in found), None)


def _the_only(arrays: dict[str, Any]) -> Any:
    if not arrays:
        raise InputError("It holds no array of real numbers. Save the signal as one.")
    if len(arrays) > 1:
        raise InputError(
            f"It holds several arrays ({', '.join(list(arrays)[:8])}) and none is named as a "
            "signal. Name the EEG 'eeg' and the stimulus 'stimulus'."
        )
    return next(iter(arrays.values()))


def _channel_names(found: dict[str, Any]) -> list[str]:
    for key in _CHANNELS:
        names = [n.get("labels") if isinstance(n, dict) else n for n in items(found.get(key))]
        if names and all(isinstance(name, str | bytes) for name in names):
            return [n.decode(errors="replace") if isinstance(n, bytes) else str(n) for n in names]
    return []


def _trials(value: Any, format: str, n_names: int) -> tuple[list[_Trial], tuple[str, ...]]:
    if is_cell(value):
        return [trial for entry in items(value) for trial in _trials(entry, format, 0)[0]], ()
    whole = cache(lambda: loaded(value))
    shape = tuple(map(int, value.shape))
    if len(shape) <= 2:
        matrix = (shape[0], shape[1]) if len(shape) == 2 else (1, shape[0])
        return [_Trial(matrix, lambda: whole().reshape(matrix))], ()
    if len(shape) > 3:
        raise InputError(
            f"Its array has shape {shape}. Save one file per subject, as (channels, samples) or "
            "(trials, channels, samples)."
        )
    # MATLAB's habit is to put trials last, and NumPy's first. The longest axis is time.
    time = int(np.argmax(shape))
    axis = 2 if time == 0 or (time == 1 and format == "mat") else 0
    other = 3 - time - axis
    if shape[axis] == n_names != shape[other]:
        axis, other = other, axis
    rows, columns = (size for index, size in enumerate(shape) if index != axis)
    trials = [
        _Trial((rows, columns), partial(lambda i: np.moveaxis(whole(), axis, 0)[i], index))
        for index in range(shape[axis])
    ]
    note = (
        f"Its array of shape {shape} is read as {shape[axis]} trials of {shape[other]} "
        f"channel(s) and {shape[time]} samples."
    )
    return trials, (note,)


def _signals(
    value: Any, format: str, sfreq: float | None, names: list[str], kind: str
) -> list[Signal]:
    trials, notes = _trials(value, format, len(names))
    signals: list[Signal] = []
    for index, trial in enumerate(trials):
        rows, columns = trial.shape
        turned = rows != len(names) if len(names) in trial.shape else rows > columns
        width, length = (columns, rows) if turned else (rows, columns)
        named = len(names) == width
        channels = clean_names(names) if named else numbered(width)
        number = str(index + 1) if len(trials) > 1 else ""
        source = Source(
            format=format,
            sfreq=sfreq,
            n_samples=length,
            channels=channels,
            kinds=tuple(kind if is_brain_channel(name) else "other" for name in channels),
            named=named,
            is_stimulus=kind == "feature",
            square=rows == columns,
            part=number,
            run=number,
            notes=notes,
        )
        signals.append((source, partial(_samples, trial, turned)))
    return signals


def _samples(trial: _Trial, turned: bool, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
    return (trial.load().T if turned else trial.load())[:, start:stop][list(rows)]


def _with_mastoids(signal: Signal, mastoids: Any, dryad: bool) -> Signal:
    source, eeg = signal
    extra, extra_samples = _signals(mastoids, source.format, None, [], "eeg")[0]
    if extra.n_samples != source.n_samples:
        return signal
    width, count = len(source.channels), len(extra.channels)
    if dryad and width == 128 and not source.named:
        names = tuple(f"{bank}{number + 1}" for bank in "ABCD" for number in range(32))
        source = replace(source, channels=names, named=True)

    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        both = [eeg(range(width), start, stop), extra_samples(range(count), start, stop)]
        return np.vstack(both)[list(rows)]

    channels = source.channels + tuple(f"Mastoids {number + 1}" for number in range(count))
    return replace(source, channels=channels, kinds=source.kinds + ("mastoid",) * count), samples


def _paired(recordings: list[Signal], stimuli: list[Signal]) -> list[Signal]:
    stimuli = [
        (
            replace(
                source,
                part=f"stimulus {source.part}".strip(),
                sketch=sketch_of(samples(range(len(source.channels)), 0, source.n_samples)),
            ),
            samples,
        )
        for source, samples in stimuli
    ]
    if len(stimuli) in (1, len(recordings)):
        recordings = [
            (replace(source, stimulus=stimuli[index % len(stimuli)][0].part), samples)
            for index, (source, samples) in enumerate(recordings)
        ]
    return recordings + stimuli
