"""CSV and TSV with one row a sample, OpenBCI's and Muse's exports among them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from sigcca.errors import InputError
from sigcca.io.formats.table_layout import Table, parse_table
from sigcca.io.source import Marker, Signal, Source, numbered, samples_of
from sigcca.io.text import read_text
from sigcca.preprocessing.channel_names import clean_names, is_brain_channel

_TIME = re.compile(
    r"(?i)(t|times?|time[ _]?stamps?|seconds?|secs?)([ _]*[(\[]?(m?s|sec\w*)[)\]]?)?"
)
_MARKER = re.compile(r"(?i)marker|trig|event|annotation|status|elements")
_COUNTER = re.compile(r"(?i)|(sample[ _]?)?(index|number)|samples?|frame|counter|unnamed.*|time.*")
_NOT_EEG = re.compile(r"(?i)not used|other|digital|analog|battery|package|label|condition|subject")
_STATED_RATE = re.compile(
    r"(?i)\b(?:sampl\w*[ _]?(?:rate|freq\w*)|sfreq|srate|fs)\b\D{0,8}(\d+(?:[.,]\d+)?)\s*(k?)"
)
_OPENBCI_CHANNELS = re.compile(r"(?i)number of channels\s*=\s*(\d+)")
_ELECTRODE = re.compile(r"(?i)^[a-z]{1,2}z$|\d$")
_SHORTEST_GAP = 0.25


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    table = parse_table(read_text(path))
    header = table.header or _openbci_header(table)
    # Mind Monitor puts band powers beside the raw Muse channels, and events on rows of their own.
    if raw := [c for c, name in enumerate(header) if name.upper().startswith("RAW_")]:
        table = table._replace(cells=table.cells.dropna(subset=raw, how="all"))
    times = [c for c, name in enumerate(header) if _TIME.fullmatch(name)]
    marks = [c for c, name in enumerate(header) if _MARKER.match(name) and not as_stimulus]
    columns = raw or [
        c
        for c in range(table.cells.shape[1])
        if (header or table.cells[c].notna().any())
        and c not in times + marks
        and not (header and (_COUNTER.fullmatch(header[c]) or _NOT_EEG.match(header[c])))
    ]
    # A column with nothing in it is a dead channel only if it bears an electrode's name.
    words = [
        c
        for c in columns
        if table.is_text(c) or (table.cells[c].isna().all() and not _ELECTRODE.search(header[c]))
    ]
    columns = [column for column in columns if column not in words]
    if not columns:
        raise InputError("It has no column of signal. Give one column for each channel.")
    values = np.array([table.numbers(column) for column in columns])

    sfreq, notes = None, list[str]()
    if stated := _STATED_RATE.search(table.preamble):
        sfreq = float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1)
    elif times:
        sfreq, notes = _rate_from_times(table, times[0], header[times[0]])
    elif not header and len(values) > 1 and _counts_evenly(values[0]):
        values, notes = values[1:], ["Its first column only counts upwards and is not used."]
    if words:
        listed = ", ".join(header[c] if header else str(c + 1) for c in words)
        notes.append(f"The column(s) {listed} hold no numbers and are not used.")
    if not header and len(values) > values.shape[1]:
        values = values.T
    labels = [re.sub(r"(?i)^raw_", "", header[c]) for c in columns] if header else []
    names = clean_names(labels) if labels else numbered(len(values))
    kinds = ["eeg" if is_brain_channel(name) else "other" for name in names]
    features = as_stimulus or (len(names) == 1 and not (header and _ELECTRODE.search(names[0])))
    source = Source(
        format="OpenBCI" if "openbci" in table.preamble.lower() else "table",
        sfreq=sfreq,
        n_samples=values.shape[1],
        channels=names,
        kinds=("feature",) * len(names) if features else tuple(kinds),
        is_stimulus=features,
        named=bool(header),
        square=not header and len(values) == values.shape[1],
        # Without a rate, markers are timed in samples; the line-up divides by the rate it is given.
        markers=tuple(marker for c in marks for marker in _markers(table.cells[c], sfreq or 1)),
        notes=tuple(notes),
    )
    return [(source, samples_of(values))]


def _openbci_header(table: Table) -> list[str]:
    """Older OpenBCI exports have no header row."""
    if "openbci" not in table.preamble.lower():
        return []
    width = table.cells.shape[1]
    stated = _OPENBCI_CHANNELS.search(table.preamble)
    count = int(stated[1]) if stated else max(n for n in (0, 4, 8, 16) if n + 4 <= max(width, 4))
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(count))]
    return (names + ["Other"] * width)[:width]


def _counts_evenly(column: np.ndarray) -> bool:
    steps = np.diff(column)
    return len(steps) > 2 and bool(np.all(steps > 0) and np.ptp(steps) <= 0.5 * steps.mean())


def _rate_from_times(table: Table, column: int, name: str) -> tuple[float | None, list[str]]:
    try:
        times = table.numbers(column)
    except InputError:
        clock = pd.to_datetime(table.cells[column], errors="coerce", format="ISO8601", utc=True)
        if table.cells[column].astype(str).str.contains(":").mean() < 0.5:
            raise
        if clock.isna().mean() > 0.5:
            return None, []
        times = (clock - clock.min()).dt.total_seconds().to_numpy()
    # Unix times of this size are in milliseconds.
    if (
        re.search(r"(?i)[ _(\[]ms", name)
        or np.max(times, initial=0, where=np.isfinite(times)) > 1e11
    ):
        times = times / 1000
    steps = np.diff(times)
    steps = steps[np.isfinite(steps)]
    if not len(steps) or np.median(steps) >= 1:
        return None, []
    gaps = np.abs(steps) > max(_SHORTEST_GAP, 10 * np.median(steps))
    if steps[~gaps].sum() <= 0:
        return None, []
    rate = float(1 / steps[~gaps].mean())
    rate = float(round(rate)) if abs(rate - round(rate)) < 5e-4 * rate else round(rate, 4)
    notes = [f"Its rate, {rate:g} Hz, is taken from the column {name}."]
    if gaps.any():
        notes.append(
            f"Its clock jumps {gaps.sum()} time(s), by {steps[gaps].sum():.3g} s in all; what "
            "follows a jump may be out of line."
        )
    return rate, notes


def _markers(cells: pd.Series, sfreq: float) -> list[Marker]:
    labels = cells.fillna("0").astype(str).str.strip().str.replace(r"[.,]0*$", "", regex=True)
    codes = labels.to_numpy(str)
    starts = (codes != np.append("0", codes[:-1])) & ~np.isin(codes, ("0", ""))
    return [Marker(str(codes[step]), float(step / sfreq)) for step in np.flatnonzero(starts)]
