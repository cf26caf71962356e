"""The codes that were sent, from the samples of a trigger channel."""

from itertools import pairwise

import numpy as np

from sigcca.io.source import Marker

# BioSemi keeps the amplifier's status above the trigger bits.
TRIGGER_BITS = 0xFFFF
_UPPER_BYTE = 0xFF00
_RESUMED_BIT = 16
# A port's lines do not all switch at once.
_SETTLING_SECONDS = 0.0005
_MOST_CHANGES_A_SECOND = 50
_MOST_CHANGES_A_SAMPLE = 0.2
_FEW_CHANGES = 64


def is_analogue(values: np.ndarray, sfreq: float) -> bool:
    """Whether it changes too often to hold codes, as an input with nothing plugged in does."""
    most = min(_MOST_CHANGES_A_SAMPLE, _MOST_CHANGES_A_SECOND / sfreq) * len(values)
    return bool(np.count_nonzero(np.diff(values & TRIGGER_BITS)) > max(_FEW_CHANGES, most))


def sent_codes(values: np.ndarray) -> np.ndarray:
    """Without the status bits, and without the inputs that are high because nothing drives them."""
    codes = values & TRIGGER_BITS
    always = int(np.bitwise_and.reduce(codes))
    # Zeros may pad a file's last record.
    idle = int(np.bitwise_and.reduce(np.trim_zeros(codes, "b")))
    at_rest = codes == idle
    # Low codes that follow each other, such as 1 and 3, share bits by chance, and a code that is
    # held for one long stretch was sent.
    returns = np.count_nonzero(np.diff(at_rest, prepend=False) & at_rest) > 1
    rests_there = idle >= 0x80 and at_rest.mean() > 0.5 and (returns or idle == always)
    return codes & ~(idle if rests_there else always & _UPPER_BYTE)


def resumptions(status: np.ndarray) -> np.ndarray:
    """The samples at which a paused BioSemi recording went on."""
    resumed = status >> _RESUMED_BIT & 1
    # In a 16-bit file this bit only repeats the sign.
    if np.array_equal(resumed, status >> (_RESUMED_BIT - 1) & 1):
        return np.arange(0)
    return np.flatnonzero(np.diff(resumed) > 0) + 1


def trigger_markers(codes: np.ndarray, sfreq: float) -> list[Marker]:
    """One marker wherever the code changes to another than the one it rests at.

    A code that shows for an instant on the way from one code to another was never sent.
    """
    if not len(codes):
        return []
    starts = np.append(0, np.flatnonzero(np.diff(codes)) + 1)
    held, lengths = codes[starts], np.diff(starts, append=len(codes))
    values, which = np.unique(held, return_inverse=True)
    resting = 0 if 0 in values else values[np.argmax(np.bincount(which, lengths))]
    steady = np.flatnonzero((lengths > max(1, _SETTLING_SECONDS * sfreq)) | (held == resting))
    sent = held != resting
    for before, after in pairwise(steady):
        if after > before + 1 and held[before] != held[after]:
            sent[before + 1 : after] = False
            starts[after] = starts[before + 1]
    return [
        Marker(str(code), float(start / sfreq))
        for code, start in zip(held[sent], starts[sent], strict=True)
    ]
