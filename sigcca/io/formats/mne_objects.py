"""MNE's Raw and Epochs as signals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io.naming import number_repeats
from sigcca.io.source import Marker, Signal, Source
from sigcca.preprocessing.channel_names import clean_names, is_brain_channel
from sigcca.preprocessing.montage import in_metres

_KINDS = {"eeg": "eeg", "csd": "eeg", "ecog": "eeg", "seeg": "eeg", "mag": "mag", "grad": "grad"}
_NOT_AN_EVENT = re.compile(r"(?i)new segment|bad|edge|boundary|syncstatus")
# BioSemi keeps the amplifier's status above the trigger bits.
_TRIGGER_BITS = 0xFFFF


def signals_of(recording: Any) -> list[Signal]:
    if isinstance(recording, mne.BaseEpochs):
        return _epochs(recording)
    if not isinstance(recording, mne.io.BaseRaw):
        raise InputError(f"{type(recording).__name__} is not a recording. Give Raw or Epochs.")

    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        return recording.get_data(list(rows), start, stop, verbose="error")

    return [(replace(_describe(recording), markers=_markers(recording)), samples)]


def _epochs(epochs: Any) -> list[Signal]:
    if not epochs.preload:
        epochs = epochs.copy().drop_bad(verbose="error") if epochs.filename is None else epochs

    def samples(index: int, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        return epochs.get_data(list(rows), item=[index], verbose="error")[0, :, start:stop]

    names = {code: name for name, code in epochs.event_id.items()}
    events = [names[code] for code in epochs.events[:, 2]]
    # `selection` counts the dropped epochs too, so that the rest keep their numbers.
    runs = number_repeats(events) if len(names) > 1 else [str(n + 1) for n in epochs.selection]
    shared = replace(_describe(epochs), start=max(0.0, -float(epochs.tmin)))
    return [
        (replace(shared, part=str(index + 1), run=run), partial(samples, index))
        for index, run in enumerate(runs)
    ]


def _describe(recording: Any) -> Source:
    info = recording.info
    names = clean_names(info["ch_names"])
    kinds = [
        _KINDS.get(kind, "other") if is_brain_channel(name) else "other"
        for name, kind in zip(info["ch_names"], recording.get_channel_types(), strict=True)
    ]
    electrodes, sensors = {}, {}
    for name, kind, channel in zip(names, kinds, info["chs"], strict=True):
        if kind == "eeg":
            electrodes[name] = channel["loc"][:3]
        elif kind != "other" and info["dev_head_t"] is not None:
            sensors[name] = mne.transforms.apply_trans(info["dev_head_t"], channel["loc"][:3])
    return Source(
        format="MNE",
        sfreq=float(info["sfreq"]),
        n_samples=len(recording.times) if hasattr(recording, "events") else int(recording.n_times),
        channels=names,
        kinds=tuple(kinds),
        eog=tuple(names[row] for row in mne.pick_types(info, eog=True, exclude=())),
        bads=tuple(names[info["ch_names"].index(bad)] for bad in info["bads"]),
        positions=in_metres(electrodes) | in_metres(sensors),
    )


def _markers(raw: Any) -> tuple[Marker, ...]:
    markers = [
        Marker(str(label), float(onset - raw.first_time))
        for label, onset in zip(raw.annotations.description, raw.annotations.onset, strict=True)
        if not _NOT_AN_EVENT.match(label)
    ]
    triggers = [raw.ch_names[index] for index in mne.pick_types(raw.info, stim=True, exclude=())]
    # Neuromag's other trigger channels are the single bits of these.
    triggers = [name for name in ("STI101", "STI 014") if name in triggers][:1] or triggers
    for name in triggers:
        codes = np.nan_to_num(raw.get_data([name], verbose="error")[0]).round().astype(np.int64)
        markers += trigger_markers(codes & _TRIGGER_BITS, raw.info["sfreq"])
    return tuple(sorted(set(markers), key=lambda marker: (marker.time, marker.label)))


def trigger_markers(codes: np.ndarray, sfreq: float) -> list[Marker]:
    """One marker wherever the code changes to another than the one it rests at."""
    values, counts = np.unique(codes, return_counts=True)
    resting = 0 if 0 in values or not len(values) else values[np.argmax(counts)]
    steps = np.flatnonzero((np.diff(codes, prepend=resting) != 0) & (codes != resting))
    return [Marker(str(codes[step]), float(step / sfreq)) for step in steps]
