"""Reading the lined-up runs: the stimuli, then each subject's recordings."""

from dataclasses import replace

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data import arrays
from sigcca.data.dataset import Eog
from sigcca.errors import InputError
from sigcca.io.lineup.runs import Run, Span
from sigcca.io.reading.channels import Sensors
from sigcca.io.reading.reduce import Reducer
from sigcca.io.scanning.inventory import FileProblem
from sigcca.io.source import Source


class UnreadableRecording(Exception):
    """Raised with the FileProblem of a recording with a sound header but damaged samples."""


def _fitted(signal: np.ndarray, length: int) -> np.ndarray:
    """What a signal lacks at its end is missing, but for the one sample that rounding can cost."""
    if (short := length - signal.shape[1]) == 1:
        signal = np.pad(signal, ((0, 0), (0, 1)), mode="edge")
    elif short > 0:
        signal = np.pad(signal, ((0, 0), (0, short)), constant_values=np.nan)
    return arrays.frozen(signal[:, :length])


def _feature_rows(source: Source, wanted: tuple[str, ...] | None) -> list[int]:
    if wanted is None or source.format == "audio":
        return [row for row, kind in enumerate(source.kinds) if kind != "other"]
    rows = []
    for choice in map(str.casefold, wanted):
        names = enumerate(map(str.casefold, source.channels))
        if not (
            found := [row for row, n in names if choice in (n, n.rstrip("0123456789").strip())]
        ):
            some = ", ".join(source.channels[:20])
            raise InputError(f"{source.file} has no feature {choice!r}. Choose among {some}.")
        rows += found
    return rows


def read_stimuli(
    runs: list[Run], lengths: list[int], reducer: Reducer, features: tuple[str, ...] | None
) -> tuple[np.ndarray, ...] | None:
    read: dict[tuple[str, float], np.ndarray] = {}
    stimuli: list[np.ndarray] = []
    for run, length in zip(runs, lengths, strict=True):
        if (span := run.stimulus) is None:
            return None
        source = span.source
        checkpoint(f"Reading {source.name}", 0.0)
        if (key := (source.name, span.start)) not in read:
            read[key] = reducer.reduce(span, _feature_rows(source, features))
        stimuli.append(_fitted(read[key], length))
        if len(stimuli[-1]) != len(stimuli[0]):
            raise InputError(
                f"{source.name} has {len(stimuli[-1])} feature(s), but the stimulus of "
                f"{runs[0].name} has {len(stimuli[0])}. Give the same features for every run."
            )
    return tuple(stimuli)


def read_recordings(
    runs: list[Run], lengths: list[int], reducer: Reducer, sensors: dict[str, Sensors]
) -> tuple[tuple[tuple[np.ndarray, ...], ...], dict[str, Eog]]:
    eeg: list[tuple[np.ndarray, ...]] = []
    eog = {}
    for subject, own in sensors.items():
        eyes = [np.full((len(own.eog), length), np.nan, np.float32) for length in lengths]
        read = {
            index: arrays.frozen(np.full((len(own.kept), lengths[index]), np.nan, np.float32))
            for index, run in enumerate(runs)
            if subject not in run.recordings
        }
        for index in sorted(
            (index for index in range(len(runs)) if index not in read),
            key=lambda i: runs[i].recordings[subject].source.file,
        ):
            span = _within_stimulus(runs[index].recordings[subject], runs[index].stimulus)
            done = (len(eeg) + len(read) / len(runs)) / len(sensors)
            checkpoint(f"Reading {span.source.name}", done)
            try:
                reduced = reducer.reduce(span, own.rows(span.source))
            except InputError as error:
                raise UnreadableRecording(FileProblem(span.source.file, str(error))) from None
            reduced, aside = np.split(reduced, [len(own.read)])
            eyes[index] = _fitted(aside.copy(), lengths[index])
            read[index] = _fitted(own.apply(span.source, reduced), lengths[index])
        if own.eog:
            eog[subject] = Eog(own.eog, tuple(eyes))
        eeg.append(tuple(read[index] for index in range(len(runs))))
    checkpoint(None, 1.0)
    return tuple(eeg), eog


def _within_stimulus(recording: Span, stimulus: Span | None) -> Span:
    """Not cut to the other subjects yet, so that the cached form does not depend on the group."""
    if stimulus is None:
        return recording
    stop = recording.start + stimulus.duration * recording.scale
    return replace(recording, stop=min(recording.stop, stop))
