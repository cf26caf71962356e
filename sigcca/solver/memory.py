"""Refuses a fit that would not fit in memory, before any of it is allocated."""

import os
from collections.abc import Sequence

from sigcca._utils.threads import n_workers
from sigcca.errors import InputError

GIGABYTE = 1e9


def memory_limit() -> float:
    """Bytes that one fit may take: SIGCCA_MEMORY_GB, or half of the machine's memory."""
    if given := os.environ.get("SIGCCA_MEMORY_GB"):
        try:
            return float(given) * GIGABYTE
        except ValueError:
            raise InputError(f"SIGCCA_MEMORY_GB must be a number, not {given!r}.") from None
    import psutil

    return float(psutil.virtual_memory().total / 2)


def bytes_needed(
    channels: Sequence[int], n_lags: int, n_samples: int, stimulus_width: int, itemsize: int
) -> tuple[int, int, int]:
    """For the trials, for the subjects' matrices, and for the stimulus's."""
    widths = [count * n_lags for count in channels]
    trials = itemsize * sum(channels) * n_samples
    # Each subject's own matrix and two whiteners.
    subjects = 3 * itemsize * sum(w**2 for w in widths)
    return trials, subjects, stimulus_width * (3 * itemsize * sum(widths) + 64 * stimulus_width)


def require_memory(
    channels: Sequence[int], n_lags: int, n_samples: int, stimulus_width: int, itemsize: int
) -> None:
    trials, subjects, stimulus = bytes_needed(channels, n_lags, n_samples, stimulus_width, itemsize)
    subjects += 32 * n_workers() * (max(channels) * n_lags) ** 2  # To factorise, in float64.
    needed, limit = trials + subjects + stimulus, memory_limit()
    if needed <= limit:
        return
    _, remedy = max(
        (trials, "Lower the rate or the training duration"),
        (subjects, f"Narrow the EEG lags ({n_lags} now) or lower the rate"),
        (stimulus, "Narrow the stimulus lags, lower the rate or use fewer stimulus features"),
    )
    raise InputError(
        f"This fit needs about {needed / GIGABYTE:.1f} GB of memory and may take "
        f"{limit / GIGABYTE:.1f} GB (SIGCCA_MEMORY_GB). {remedy}."
    )
