"""XDF, as LabRecorder writes it: each EEG stream is a recording, and all share the markers."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.formats import guards, xdf_chunks, xdf_clock, xdf_streams
from sigcca.io.formats.triggers import is_analogue, sent_codes, trigger_markers
from sigcca.io.formats.xdf_chunks import Stream
from sigcca.io.naming import number_repeats
from sigcca.io.source import Marker, Samples, Signal, Source, numbered
from sigcca.preprocessing.channel_names import clean_names, is_brain_channel
from sigcca.preprocessing.montage import in_metres

_BRAIN = re.compile(r"(?i)(raw)?[ _-]?(i?eeg|seeg|ecog|meg|exg)|")
_UNSPECIFIC = re.compile(r"(?i)|signals?|data|raw")
_EVENTS = re.compile(r"(?i).*marker.*|events?|trig.*|trg|stim(ulations?)?|sti ?\d+|status")
_VOLTS = {"microvolts": 1e-6, "microvolt": 1e-6, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6}
_VOLTS |= {"millivolts": 1e-3, "mv": 1e-3, "nanovolts": 1e-9, "nv": 1e-9}


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    guards.library("pyxdf", "XDF")
    streams, sound, whole = xdf_chunks.index(path)
    brains = _recordings({n: s for n, s in streams.items() if s.dtype and s.n_samples > 1})
    if not brains:
        raise InputError(
            f"It has no stream of the type EEG with samples. Its streams: {_listed(streams)}."
            + " It is damaged or cut short: copy it again." * (not whole)
        )
    events = {n: s for n, s in streams.items() if n not in brains and _holds_events(s)}
    xdf_streams.add_times(path, sound, brains | events, set(events))
    unused = {n: s for n, s in streams.items() if n not in brains | events}
    notes = [f"These streams are left out: {_listed(unused)}."] * bool(unused)
    used = [*brains.values(), *events.values()]
    notes += [
        f"The stream {s.says('name')} states a delay of {s.delay * 1e3:g} ms, which is taken off."
        for s in used
        if s.delay
    ]
    cautions = _about_clocks(used)
    if not whole:
        cautions.append(f"It is damaged or cut short. Its first {limits.in_words(sound)} are read.")
    people = xdf_streams.joined(list(brains.values()))
    names = _names(people) if len(people) > 1 else [""]
    if len(people) > 1:
        cautions.append(
            f"Its EEG streams ({', '.join(names)}) are taken for different people. "
            "Correct the line-up if they are not."
        )
    markers = _markers(list(events.values()))
    found = [_recording(path, stream, markers) for stream in people]
    # Without a marker, a run starts once everyone is being recorded.
    latest = max(origin for _, _, origin in found)
    return [
        (
            replace(
                source,
                part=name,
                person=name,
                start=latest - origin,
                notes=(*source.notes, *notes),
                cautions=(*source.cautions, *cautions),
            ),
            samples,
        )
        for name, (source, samples, origin) in zip(names, found, strict=True)
    ]


def _recordings(numeric: dict[int, Stream]) -> dict[int, Stream]:
    typed = {
        n: s for n, s in numeric.items() if s.says("type") and _BRAIN.fullmatch(s.says("type"))
    }
    vague = {n: s for n, s in numeric.items() if s.rate and _UNSPECIFIC.fullmatch(s.says("type"))}
    return (typed | {n: s for n, s in vague.items() if "eeg" in s.says("name").lower()}) or vague


def _holds_events(stream: Stream) -> bool:
    codes = _EVENTS.fullmatch(stream.says("type")) or (not stream.rate and stream.n_channels == 1)
    return stream.n_samples > 0 and (stream.dtype is None or bool(codes))


def _listed(streams: dict[int, Stream]) -> str:
    about = [
        f"{s.says('name')} ({s.says('type') or 'no type'}{', empty' * (not s.n_samples)})"
        for s in streams.values()
    ]
    return ", ".join(about[:20]) or "none"


def _names(people: list[Stream]) -> list[str]:
    """By what stays with a device from file to file, which the order of the streams does not."""
    for keys in (["name"], ["name", "source_id"], ["name", "hostname"]):
        names = [" ".join(filter(None, map(stream.says, keys))) or "EEG" for stream in people]
        if len(set(names)) == len(names):
            return names
    return number_repeats(names)


def _about_clocks(streams: list[Stream]) -> list[str]:
    loose = [stream.says("name") for stream in streams if not stream.synchronised]
    if loose and len({stream.says("hostname") for stream in streams}) > 1:
        return [
            f"Its streams come from several computers, and it has no clock offsets for "
            f"{', '.join(loose)}. Their times may not agree."
        ]
    return []


def _markers(streams: list[Stream]) -> list[Marker]:
    """At their stamps. A label that several streams send is preceded by its stream's name."""
    found: dict[str, list[Marker]] = {}
    for stream in streams:
        own = found.setdefault(stream.says("name"), [])
        if stream.dtype and stream.rate:
            for codes in stream.values.T:
                own += _steps(codes, stream.stamps, stream.rate)
            continue
        for stamp, values in zip(stream.stamps.tolist(), stream.values, strict=True):
            words = [v.strip() if isinstance(v, str) else f"{v:.15g}" for v in values]
            if label := "/".join(filter(None, words)):
                own.append(Marker(label, stamp))
    senders = Counter(label for own in found.values() for label in {m.label for m in own})
    return [
        marker._replace(label=f"{name}/{marker.label}") if senders[marker.label] > 1 else marker
        for name, own in found.items()
        for marker in own
    ]


def _steps(codes: np.ndarray, times: np.ndarray, rate: float) -> list[Marker]:
    codes = np.nan_to_num(codes, posinf=0, neginf=0).round().astype(np.int64)
    steps = [] if is_analogue(codes, rate) else trigger_markers(sent_codes(codes), rate)
    return [step._replace(time=float(times[round(step.time * rate)])) for step in steps]


def _recording(path: Path, stream: Stream, markers: list[Marker]) -> tuple[Source, Samples, float]:
    """Also the stamp of its first sample."""
    name, notes = stream.says("name"), []
    timing = xdf_clock.StreamClock(stream)
    at = timing.times_of(np.array([marker.time for marker in markers])).tolist()
    placed = [marker._replace(time=time) for marker, time in zip(markers, at, strict=True)]
    described = stream.info.findall("desc/channels/channel")
    if described and len(described) != stream.n_channels:
        notes.append(f"The stream {name} describes other channels than it has. They are numbered.")
        described = []

    def column(key: str) -> list[str]:
        return [(c.findtext(key) or "").strip() for c in described] or [""] * stream.n_channels

    labels = [a or b for a, b in zip(column("label"), numbered(stream.n_channels), strict=True)]
    names, types = clean_names(labels), column("type")
    triggers = [
        r for r, n in enumerate(labels) if _EVENTS.fullmatch(n) or _EVENTS.fullmatch(types[r])
    ]
    kinds = tuple(
        "eeg"
        if _BRAIN.fullmatch(types[r]) and is_brain_channel(n) and r not in triggers
        else "other"
        for r, n in enumerate(labels)
    )
    volts = np.array([_VOLTS.get(unit.lower(), 1.0) for unit in column("unit")])
    unscaled = partial(xdf_chunks.read_samples, path, stream)
    for codes in unscaled(triggers, 0, len(stream.stamps)) if triggers else ():
        placed += _steps(codes, timing.times, timing.sfreq or 1)
    places = zip(names, *(column(f"location/{axis}") for axis in "XYZ"), strict=True)
    source = Source(
        format="XDF",
        sfreq=timing.sfreq,
        n_samples=len(stream.stamps),
        channels=names,
        kinds=kinds,
        eog=tuple(name for name, kind in zip(names, types, strict=True) if "eog" in kind.lower()),
        named=any(column("label")),
        positions=in_metres({n: np.array(xyz, float) / 1e3 for n, *xyz in places if all(xyz)}),
        markers=tuple(sorted(placed, key=lambda marker: (marker.time, marker.label))),
        pieces=timing.pieces,
        notes=tuple(notes),
        cautions=timing.cautions,
    )
    return (
        source,
        lambda rows, a, b: unscaled(rows, a, b) * volts[list(rows), None],
        timing.origin,
    )
