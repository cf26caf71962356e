"""Complete, clean data whose samples are whole numbers, and so equal on every processor."""

import hashlib

import numpy as np
import pytest

import sigcca

CHANNELS = ["Fz", "Cz", "Pz", "C3", "C4"]
SUBJECTS = ["Ann", "Ben", "Cy", "Di"]


def whole_numbers(seed, *shape):
    """From RandomState, whose stream NumPy never changes."""
    draws = np.random.RandomState(seed).randint(-20, 21, (3, *shape), dtype=np.int64)
    return draws.sum(axis=0)


def arrays(n_trials=15, n_samples=96):
    """A response that follows the stimulus by one sample, and a shared source beside it."""
    stimulus, other = whole_numbers(0, 2, n_trials, 1, n_samples)
    gains = np.array([[3, 2, 0, -1, 1], [2, 3, 1, -1, 0], [3, 1, -1, -2, 1], [2, 2, 0, 0, 2]])
    eeg = 7 * whole_numbers(1, 4, n_trials, 5, n_samples)
    eeg += gains[:, None, :, None] * np.roll(stimulus, 1, axis=2)
    eeg += np.array([0, -1, 2, 1, 1])[:, None] * other
    return eeg.astype(float), stimulus[:, 0].astype(float)


def group():
    return sigcca.Dataset.from_arrays(*arrays(), 8, CHANNELS, subjects=SUBJECTS)


def write_study(folder, sfreq=16, n_samples=960):
    """Four subjects hear two stories."""
    eeg, stimulus = arrays(2, n_samples)
    folder.mkdir()
    for run in (1, 2):
        np.save(folder / f"envelope{run}_{sfreq}Hz.npy", stimulus[run - 1])
        for subject, runs in enumerate(eeg, 1):
            path = folder / f"sub-0{subject}_run-{run}.npz"
            np.savez(path, eeg=runs[run - 1], fs=sfreq, ch_names=CHANNELS)
    return folder


def near(found, expected, tolerance=1e-4):
    """The tolerance is absolute up to 1, and relative above."""
    assert np.shape(found) == np.shape(expected)
    assert np.ravel(found) == pytest.approx(np.ravel(expected), rel=tolerance, abs=tolerance)


def same(found, expected):
    assert found == expected


def holds(found, expected):
    """`found` has at least these names."""
    assert set(expected.split()) <= set(found)


def has_digest(data, labels, flags):
    """The digest is release 0.1.0's for these labels and for the samples as they are here.

    Filtered samples and MNE's positions differ in their last bits between processors, so those
    come from `data`, and all else that went into a digest is given.
    """
    sfreq, ch_names, ids, subjects, trial_names, name, simulated, notes = labels
    about = (sorted(data.positions.items()), name, simulated, notes)
    text = repr(((sfreq, ch_names, ids, subjects, trial_names), about, flags))
    expected = hashlib.sha256(text.encode())
    for view in (*data.eeg, data.stimulus or ()):
        for trial in view:
            expected.update(f"{trial.shape}{trial.dtype}".encode() + trial.tobytes())
    assert data.digest == expected.hexdigest()
