"""A Raw's samples as MNE's own analyses would see them, read a part at a time."""

from collections.abc import Sequence
from typing import Any

import mne
import numpy as np

from sigcca.io.source import Samples

_VALUES_AT_ONCE = 4_000_000
_VALUES_READ_WHOLE = 16_000_000
_MARGIN_SECONDS = 60


def stored_samples(raw: Any) -> Samples:
    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        return raw.get_data(list(rows), start, stop, verbose="error")

    return _in_whole_records(raw) if not raw.preload and has_several_rates(raw) else samples


def has_several_rates(raw: Any) -> bool:
    return any(
        "max_samp" in part and (part["n_samps"][part["sel"]] != part["max_samp"]).any()
        for part in raw._raw_extras
        if part
    )


def _in_whole_records(raw: Any) -> Samples:
    """MNE stretches a slower channel over whatever is read, which is right only in whole records.

    A short file is read whole. In a long one, margins keep the ringing at a read's ends away.
    """
    parts = []
    for index, extras in enumerate(raw._raw_extras):
        # MNE has no public way to reach the samples that a Raw was cropped from.
        whole = raw.copy()
        whole._raw_extras, whole._read_picks = [extras], [raw._read_picks[index]]
        whole._filenames, whole._cropped_samp = [raw.filenames[index]], 0
        whole._first_samps, whole._last_samps = np.array([0]), np.array([extras["nsamples"] - 1])
        parts.append((whole, int(extras["max_samp"]), int(raw._first_samps[index])))
    edges = np.cumsum([0, *(raw._last_samps - raw._first_samps + 1)])

    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        read = np.empty((len(rows), stop - start))
        for (whole, record, first), low, high in zip(parts, edges, edges[1:], strict=False):
            if (a := max(start, low)) >= (b := min(stop, high)):
                continue
            short = whole.n_times * len(whole.ch_names) <= _VALUES_READ_WHOLE
            margin = whole.n_times if short else int(_MARGIN_SECONDS * raw.info["sfreq"])
            begin = max(0, a - low + first - margin) // record * record
            end = min(whole.n_times, -(-(b - low + first + margin) // record) * record)
            skip, step = a - low + first - begin, max(1, _VALUES_READ_WHOLE // (end - begin))
            for row in range(0, len(rows), step):
                block = whole.get_data(list(rows[row : row + step]), begin, end, verbose="error")
                read[row : row + step, a - start : b - start] = block[:, skip : skip + b - a]
        return read

    return samples


def projector_of(info: Any) -> np.ndarray | None:
    """The (channels, channels) matrix of the SSP projectors, unless all are applied already."""
    if all(projector["active"] for projector in info["projs"]):
        return None
    identity = mne.EvokedArray(np.eye(info["nchan"]), info, verbose="error")
    return identity.apply_proj(verbose="error").data


def projected(samples: Samples, projector: np.ndarray | None) -> Samples:
    if projector is None:
        return samples

    def mixed(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        needed = np.flatnonzero(projector[list(rows)].any(axis=0)).tolist() or list(rows)
        weights = projector[np.ix_(list(rows), needed)]
        read, step = np.empty((len(rows), stop - start)), max(1, _VALUES_AT_ONCE // len(needed))
        for first in range(start, stop, step):
            block = samples(needed, first, min(first + step, stop))
            invalid = ~np.isfinite(block)
            part = read[:, first - start : first - start + step]
            part[:] = weights @ np.where(invalid, 0, block)
            if invalid.any():
                part[np.abs(weights) @ invalid > 0] = np.nan
        return read

    return mixed
