"""What a table says of each row beside its samples: its time, its marker, whether it counts."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sigcca.errors import InputError
from sigcca.io.clock import Marked
from sigcca.io.formats import triggers
from sigcca.io.formats.column_clock import TYPICAL_RATE, unwrapped
from sigcca.io.formats.table_layout import Table
from sigcca.io.source import Marker

_UNITS = {
    "ms|msec|milli\\w*": 1e3,
    "[uµμ]s|usec|micro\\w*": 1e6,
    "ns|nano\\w*": 1e9,
    "min\\w*": 1 / 60,
}
_TIME_OF_DAY = r"^\s*(?:(\d+):)?(\d+):(\d+(?:[.,]\d*)?)\s*$"
_RESENT_WITHIN = 64
_MOST_COPIES = 3


def times_in(table: Table, column: int, name: str) -> tuple[np.ndarray, float | None]:
    """The times, and how many of them make a second where the column says."""
    cells = table.cells[column]
    if cells.dtype.kind in "fiub" or cells.dropna().astype(str).str.contains(":").mean() < 0.5:
        units = (
            unit for word, unit in _UNITS.items() if re.search(rf"(?i)[ _(\[]({word})\b", name)
        )
        return table.numbers(column), next(units, None)
    if re.match(_TIME_OF_DAY, str(cells.dropna().iloc[0])):
        # A spreadsheet that saves the file again leaves only minutes and seconds.
        parts = cells.str.replace(",", ".").str.extract(_TIME_OF_DAY).to_numpy(float)
        times = np.nan_to_num(parts[:, 0]) * 3600 + parts[:, 1] * 60 + parts[:, 2]
        rows = np.isfinite(times)
        times[rows] = unwrapped(times[rows], 3600 if np.isnan(parts[:, 0]).all() else 86400)
        return times, 1
    dates = pd.to_datetime(cells, errors="coerce", format="ISO8601", utc=True)
    if dates.isna().mean() > 0.5:
        # Which of a date's numbers is the day does not matter within one recording.
        of_day = cells.str.extract(r"(\d+:\d+:\d+(?:[.,]\d*)?)\s*$")
        with suppress(IndexError, InputError):
            return times_in(table._replace(cells=of_day), 0, name)
        return np.full(len(cells), np.nan), 1
    return (dates - dates.min()).dt.total_seconds().to_numpy(), 1


def repeated_rows(
    values: np.ndarray, times: np.ndarray | None, counter: np.ndarray | None
) -> np.ndarray:
    """Which rows were written again, with an earlier row's samples and its time or its count."""
    rows = np.arange(values.shape[1])
    hashes = pd.util.hash_pandas_object(pd.DataFrame(values.T), index=False).to_numpy()
    _, first, kind, copies = np.unique(hashes, True, True, True)
    earlier, again = first[kind], np.zeros(len(rows), bool)
    if times is not None:
        again |= times == times[earlier]
    if counter is not None:
        again |= (counter == counter[earlier]) & (rows - earlier <= _RESENT_WITHIN)
    # A railed or coarse signal repeats its values by itself.
    rare = (earlier < rows) & (copies[kind] <= _MOST_COPIES)
    again &= rare & (np.count_nonzero(rare & again) > np.count_nonzero(rare & ~again))
    if times is not None:
        keys = pd.DataFrame({"time": times, "samples": hashes})
        copied = keys.duplicated().to_numpy() & np.isfinite(times)
        if not keys.time[~copied].dropna().duplicated().any() and copied.mean() <= 0.5:
            again |= copied
    return again


def markers_in(column: ArrayLike, places: np.ndarray, sfreq: float | None) -> list[Marker] | None:
    """Timed as if no sample were lost. `places` gives each row's sample. None if it is analogue."""
    cells = pd.Series(column)
    labels = (
        cells.astype(str)
        .where(cells.notna(), "0")
        .str.strip()
        .str.replace(r"[.,]0*$", "", regex=True)
    )
    # Mind Monitor logs the headband's own guesses at blinks, and its connection, as events.
    codes = labels.mask(labels.str.startswith("/muse/") | (labels == ""), "0").to_numpy(str)
    rate = sfreq or TYPICAL_RATE
    if cells.dtype.kind in "fiu":
        numbers = np.nan_to_num(cells.to_numpy(float), posinf=0, neginf=0)
        if triggers.is_analogue(np.unique(numbers, return_inverse=True)[1], rate):
            return None
        whole = numbers.astype(np.int64) if np.abs(numbers).max() < 2**24 else None
        if whole is not None and (whole == numbers).all() and whole.min() >= 0:
            sent = triggers.sent_codes(whole)
            # A port's codes rest at 0 and are held. A program's last one sample, or never rest.
            held = np.count_nonzero(sent) > 2 * np.count_nonzero(np.diff(sent))
            port = whole.min() > 0 or (held and whole.max() <= triggers.TRIGGER_BITS)
            if port and sent.min() == 0 and sent.any():
                found = triggers.trigger_markers(sent, rate)
                at = places[[round(marker.time * rate) for marker in found]] / (sfreq or 1)
                return [m._replace(time=t) for m, t in zip(found, at.tolist(), strict=True)]
    starts = np.flatnonzero((codes != np.append("0", codes[:-1])) & (codes != "0"))
    return [Marker(str(codes[row]), float(places[row] / (sfreq or 1))) for row in starts]


def flagged(label: str, bad: np.ndarray, sfreq: float | None) -> list[Marked]:
    edges = np.flatnonzero(np.diff(bad, prepend=False, append=False)).reshape(-1, 2)
    return [Marked(label, start, stop) for start, stop in (edges / (sfreq or 1)).tolist()]
