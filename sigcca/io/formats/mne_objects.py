"""MNE's Raw and Epochs as signals."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats import raw_samples, triggers
from sigcca.io.formats.annotations import BOUNDARY, Annotation, annotated, is_bad, is_break
from sigcca.io.formats.raw_annotations import annotations_of
from sigcca.io.source import Epoch, Samples, Signal, Source
from sigcca.preprocessing.channel_names import clean_names, is_brain_channel
from sigcca.preprocessing.montage import in_metres

_KINDS = {"eeg": "eeg", "csd": "eeg", "ecog": "eeg", "seeg": "eeg", "mag": "mag", "grad": "grad"}


def signals_of(recording: Any, described_in: Path | None = None) -> list[Signal]:
    """`described_in` is the file with its events, where that is not the one with its samples."""
    if isinstance(recording, mne.BaseEpochs):
        return _epochs(recording)
    if not isinstance(recording, mne.io.BaseRaw):
        raise InputError(f"{type(recording).__name__} is not a recording. Give Raw or Epochs.")
    source, samples = _describe(recording), raw_samples.stored_samples(recording)
    annotations, pace = annotations_of(recording, described_in)
    sent, notes = _triggers(recording, samples)
    projector = raw_samples.projector_of(recording.info)
    notes += _projector_notes(recording.info)
    if raw_samples.has_several_rates(recording):
        notes.append(f"Its channels have several rates. All are read at {source.sfreq:g} Hz.")
    annotations = _on_channels(annotations, recording.ch_names, source, projector)
    source = annotated(replace(source, notes=(*source.notes, *notes)), annotations + sent, pace)
    return [(source, raw_samples.projected(samples, projector))]


def _epochs(epochs: Any) -> list[Signal]:
    if not epochs.preload:
        epochs = epochs.copy().drop_bad(verbose="error") if epochs.filename is None else epochs

    def samples(index: int, rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        return epochs.get_data(list(rows), item=[index], verbose="error")[0, :, start:stop]

    names = {code: name for name, code in epochs.event_id.items()}
    chosen = np.cumsum([reasons != ("IGNORED",) for reasons in epochs.drop_log]).tolist()
    projector, notes = raw_samples.projector_of(epochs.info), _projector_notes(epochs.info)
    if chosen and chosen[-1] > len(epochs.events):
        notes.append("Epochs were dropped from it. The others keep their numbers.")
    shared = _describe(epochs)
    shared = replace(shared, start=-float(epochs.tmin) + 0.0, notes=(*shared.notes, *notes))
    signals = []
    for index, annotations in enumerate(_marked_in_epochs(epochs)):
        label, event = names[epochs.events[index, 2]], int(epochs.selection[index])
        place = Epoch(label * (len(names) > 1), event, len(chosen), chosen[event] - 1, chosen[-1])
        source = replace(shared, part=str(index + 1), epoch=place)
        source = annotated(source, _on_channels(annotations, epochs.ch_names, source, projector))
        signals.append((source, raw_samples.projected(partial(samples, index), projector)))
    return signals


def _marked_in_epochs(epochs: Any) -> list[list[Annotation]]:
    """The bad spans and breaks in each epoch, where it was kept in spite of them."""
    labels = () if epochs.annotations is None else epochs.annotations.description
    if not any(is_bad(label) or is_break(label) for label in labels):
        return [[] for _ in epochs.events]
    return [
        [
            Annotation(str(label), float(onset - epochs.tmin), float(duration))
            for onset, duration, label, *_ in own
            if is_bad(label) or (is_break(label) and onset > epochs.tmin)
        ]
        for own in epochs.get_annotations_per_epoch()
    ]


def _projector_notes(info: Any) -> list[str]:
    names = [projector["desc"] for projector in info["projs"]]
    listed = ", ".join(names[:4]) + "…" * (len(names) > 4)
    return [f"Its {len(names)} SSP projector(s) are applied ({listed})."] * bool(names)


def _on_channels(
    annotations: list[Annotation], names: list[str], source: Source, projector: np.ndarray | None
) -> list[Annotation]:
    """With the source's names for their channels, and for those that a projector mixes in."""
    rows = {name: row for row, name in enumerate(names)}
    renamed = []
    for own in annotations:
        if reached := [rows[name] for name in own.channels if name in rows]:
            if projector is not None:
                reached = sorted({*reached, *np.flatnonzero(projector[:, reached].any(axis=1))})
            own = own._replace(channels=tuple(source.channels[row] for row in reached))
        renamed.append(own)
    return renamed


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


def _triggers(raw: Any, samples: Samples) -> tuple[list[Annotation], list[str]]:
    """The codes and the pauses on the trigger channels, and notes on how they were read."""
    names = [raw.ch_names[index] for index in mne.pick_types(raw.info, stim=True, exclude=())]
    # Neuromag's other trigger channels are the single bits of these.
    names = [name for name in ("STI101", "STI 014") if name in names][:1] or names
    sfreq, found, notes = raw.info["sfreq"], [], []
    for name in names:
        values = samples([raw.ch_names.index(name)], 0, raw.n_times)[0]
        values = np.nan_to_num(values, posinf=0, neginf=0).round().astype(np.int64)
        if triggers.is_analogue(values, sfreq):
            notes.append(f"Its channel {name} changes too often to hold triggers, and is ignored.")
            continue
        codes = triggers.sent_codes(values)
        markers = triggers.trigger_markers(codes, sfreq)
        found += [Annotation(marker.label, marker.time) for marker in markers]
        if markers and (idle := int(((values & triggers.TRIGGER_BITS) - codes).max())):
            notes.append(f"Inputs of {name} that are always high ({idle}) are no part of a code.")
        if name.casefold() == "status":
            found += [Annotation(BOUNDARY, n / sfreq) for n in triggers.resumptions(values)]
    return found, notes
