"""Reading the lined-up runs: the stimuli, then each subject's recordings."""

from dataclasses import replace

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data import arrays
from sigcca.data.dataset import Eog
from sigcca.errors import InputError
from sigcca.io.lineup.runs import Run, Span
from sigcca.io.reading.channels import Sensors
from sigcca.io.reading.features import (
    Features,
    feature_rows,
    media_features,
    offered_by,
    spreads_of,
)
from sigcca.io.reading.reduce import Reducer
from sigcca.io.scanning.inventory import FileProblem
from sigcca.io.source import MEDIA, Source


class UnreadableRecording(Exception):
    """Raised with the FileProblem of a recording with a sound header but damaged samples."""


def _fitted(signal: np.ndarray, length: int) -> np.ndarray:
    """What a signal lacks at its end is missing, but for the one sample that rounding can cost."""
    if (short := length - signal.shape[1]) == 1:
        signal = np.pad(signal, ((0, 0), (0, 1)), mode="edge")
    elif short > 0:
        signal = np.pad(signal, ((0, 0), (0, short)), constant_values=np.nan)
    return arrays.frozen(signal[:, :length])


def read_stimuli(
    runs: list[Run], lengths: list[int], reducer: Reducer, features: Features
) -> tuple[np.ndarray, ...] | None:
    spans = [run.stimulus for run in runs if run.stimulus]
    if len(spans) < len(runs):
        return None
    sources = [span.source for span in spans]
    keys = [(span.source.name, span.start) for span in spans]
    read: dict[tuple[str, float], np.ndarray] = {}
    for key, span in zip(keys, spans, strict=True):
        checkpoint(f"Reading {span.source.name}", 0.0)
        if key not in read:
            read[key] = _features_of(span, sources, reducer, features)
        if len(read[key]) != len(read[keys[0]]):
            raise InputError(
                f"{span.source.name} has {len(read[key])} feature(s), but the stimulus of "
                f"{runs[0].name} has {len(read[keys[0]])}. Give the same features for every run."
            )
    if len(read[keys[0]]) > 1 and all(source.format in MEDIA for source in sources):
        # Their units are arbitrary, and shrinkage would drown the smaller ones.
        spreads = spreads_of(list(read.values()))
        read = {key: signal / spreads for key, signal in read.items()}
    return tuple(_fitted(read[key], length) for key, length in zip(keys, lengths, strict=True))


def _features_of(
    span: Span, stimuli: list[Source], reducer: Reducer, wanted: Features
) -> np.ndarray:
    if span.source.format not in MEDIA:
        return reducer.reduce(span, feature_rows(span.source, wanted))
    names, own = media_features(span.source, stimuli, wanted), offered_by(span.source)
    made = reducer.reduce(span, [own.index(name) for name in names if name in own])
    features = np.zeros((len(names), made.shape[1]), np.float32)
    features[[name in own for name in names]] = made
    return features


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
