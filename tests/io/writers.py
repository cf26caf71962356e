"""Small recordings in each format, with known samples."""

import mne
import numpy as np

NAMES = ["Fz", "Cz", "Pz", "Oz", "C3", "C4"]
SFREQ = 128


def noise(seed=0, seconds=4, channels=6):
    return 1e-5 * np.random.default_rng(seed).standard_normal((channels, seconds * SFREQ))


def raw_of(signal, names=NAMES, markers=(), sfreq=SFREQ):
    raw = mne.io.RawArray(signal, mne.create_info(list(names), sfreq, "eeg"), verbose="error")
    onsets, labels = [time for time, _ in markers], [label for _, label in markers]
    return raw.set_annotations(mne.Annotations(onsets, 0, labels))


def write(path, signal, **about):
    path.parent.mkdir(parents=True, exist_ok=True)
    raw = raw_of(signal, **about)
    if path.suffix == ".fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


def assert_same(loaded, expected):
    np.testing.assert_allclose(loaded, expected, atol=1e-3 * np.abs(expected).max())
