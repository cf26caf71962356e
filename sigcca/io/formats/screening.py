"""What a recording's own columns give away, in any format: which are no EEG, and its clock."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from sigcca.data.housekeeping import CLOCK, COUNTER, LEVELS, find_housekeeping, role_by_name
from sigcca.io.clock import true_times
from sigcca.io.formats import headsets
from sigcca.io.formats.column_clock import clock_columns, timing_of, with_timing
from sigcca.io.source import DATA_KINDS, Samples, Signal, Source
from sigcca.preprocessing.channel_names import is_marker_title

_ARRAYS = ("npy", "npz", "mat", "array")
_UNKNOWN_LAYOUT = (
    "Its channels have no names, and several are counters, clocks or flags. Others may be motion "
    "sensors, which cannot be told from EEG. Name them in the file, or choose the channels."
)
# The formats that do not type their channels, and the titles that MNE takes for triggers there.
_READ_BY_MNE = {"EDF": ("status", "trigger"), "BDF": ("status", "trigger")} | dict.fromkeys(
    ("BrainVision", "EEGLAB"), ()
)


def screened(signals: list[Signal]) -> list[Signal]:
    """Of a file's trials, the longest speaks for all that have its channels."""
    longest: dict[object, Signal] = {}
    for source, samples in sorted(signals, key=lambda signal: signal[0].n_samples):
        if not source.is_stimulus:
            longest[source.person, source.channels] = (source, samples)
    looked_at = {key: _without_housekeeping(*signal) for key, signal in longest.items()}
    done = []
    for source, samples in signals:
        if not source.is_stimulus:
            model, layout = looked_at[source.person, source.channels]
            source = replace(source, kinds=model.kinds, housekeeping=model.housekeeping)
            if not (source.named or layout or source.format in headsets.TABLES[1:]):
                several = len(source.housekeeping) > 1
                source = replace(source, cautions=(*source.cautions, *[_UNKNOWN_LAYOUT] * several))
            source = _with_own_clock(source, samples, layout)
        done.append((source, samples))
    return done


def at_rate(source: Source, sfreq: float) -> Source:
    """For a source without a rate or markers, whose times are in samples."""
    pieces = (p._replace(start=p.start / sfreq, rate=p.rate * sfreq) for p in source.pieces)
    marked = (m._replace(start=m.start / sfreq, stop=m.stop / sfreq) for m in source.marked)
    return replace(source, sfreq=sfreq, pieces=tuple(pieces), marked=tuple(marked))


def _without_housekeeping(
    source: Source, samples: Samples
) -> tuple[Source, headsets.Layout | None]:
    kinds, layout = list(source.kinds), None
    if source.format in _ARRAYS and not source.named:
        column = cache(lambda row: np.asarray(samples([row], 0, source.n_samples)[0], float))
        if layout := headsets.layout_of(len(kinds), column):
            kinds = ["other" if name else "eeg" for name in layout.header]
    unsure = {row: source.channels[row] for row, kind in enumerate(kinds) if kind in DATA_KINDS}
    found = find_housekeeping(samples, unsure, source.n_samples, source.sfreq)
    if len(found) < len(unsure):
        kinds = ["other" if n in found else k for n, k in zip(source.channels, kinds, strict=True)]
    return replace(
        source, kinds=tuple(kinds), housekeeping={**source.housekeeping, **found}
    ), layout


def _with_markers(source: Source, samples: Samples, titles: Sequence[str]) -> Source:
    """From the channels that only their titles show to hold codes."""
    for row, title in enumerate(titles):
        if not is_marker_title(title) or title.casefold() in _READ_BY_MNE.get(source.format, ()):
            continue
        from sigcca.io.formats.table_rows import markers_in  # pandas is slow to import

        codes = np.nan_to_num(samples([row], 0, source.n_samples)[0])
        if source.format not in _ARRAYS:
            # MNE has taken the codes for microvolts.
            codes = np.round(codes * (1e6 if np.abs(codes).max() < 0.5 else 1))
        found = markers_in(codes, np.arange(len(codes)), source.sfreq) if np.ptp(codes) else None
        rows = [marker.time * (source.sfreq or 1) for marker in found or ()]
        times = true_times(source.pieces, source.sfreq, rows).tolist()
        moved = (marker._replace(time=t) for marker, t in zip(found or (), times, strict=True))
        source = replace(source, markers=(*source.markers, *moved))
    return source


def _with_own_clock(source: Source, samples: Samples, layout: headsets.Layout | None) -> Source:
    """Tables have had their clock, and a recorder's own account of its breaks is kept."""
    if layout:
        source = replace(
            source,
            sfreq=source.sfreq or layout.sfreq,
            notes=(*source.notes, *layout.notes),
            cautions=(*source.cautions, *layout.cautions),
        )
    if source.format in _ARRAYS or (source.format in _READ_BY_MNE and not source.markers):
        source = _with_markers(source, samples, layout.header if layout else source.channels)
    if source.format in headsets.TABLES or source.pieces or "other" not in source.kinds:
        return source
    roles = [role_by_name(name) for name in (layout.header if layout else source.channels)]
    if source.format in _ARRAYS:
        found = (source.housekeeping.get(name) for name in source.channels)
        rows = [r for r, how in enumerate(found) if (roles[r] or how or LEVELS) != LEVELS]
    else:
        # Their scaling leaves a channel of times too few digits.
        rows = [row for row, role in enumerate(roles) if role == COUNTER]
    if not rows:
        return source
    columns = list(np.asarray(samples(rows, 0, source.n_samples), float))
    time, counter = clock_columns(columns) if source.format in _ARRAYS else (None, 0)
    time = next((n for n, row in enumerate(rows) if roles[row] == CLOCK), time)
    times, counts = (None if n is None else columns[n] for n in (time, counter))
    return with_timing(source, timing_of(times, None if counter == time else counts, source.sfreq))
