"""The four things that automatic pooling does beyond validating λ."""

import numpy as np
import pytest

import sigcca
from tests.groups import SFREQ, make_arrays

PLAIN = [0, 0.3, 0.6, 0.85, 1]


def fitted(eeg, n_train, ids=None, pooling="auto", **options):
    """The model, and its outputs on what follows the training trials and four that validate."""
    data = sigcca.Dataset.from_arrays(eeg, sfreq=SFREQ, stimulus_ids=ids)
    parts = np.split(np.arange(data.n_trials), [n_train, n_train + 4])
    train, validation, test = (data.select(trials=part) for part in parts)
    model = sigcca.SIGCCACV(0, pooling=pooling, **options).fit(train, validation)
    return model, model.transform(test)


def held_out(*arguments, **options):
    return sigcca.isc(fitted(*arguments, **options)[1]).mean()


@pytest.fixture
def eeg():
    return np.array(make_arrays(n_trials=20, n_samples=160)[0])


def test_bursts_of_noise_are_turned_down(eeg):
    clean, random = held_out(eeg, 6), np.random.default_rng(1)
    for subject, trial in np.ndindex(4, 6):
        start = random.integers(130)
        eeg[subject, trial, :, start : start + 30] += 8 * random.standard_normal((5, 30))
    assert held_out(eeg, 6, pooling=PLAIN) < 0.6 * clean
    assert held_out(eeg, 6) > 0.8 * clean


def test_a_faint_hum_in_dropouts_is_not_turned_up():
    eeg = np.array(make_arrays(n_trials=20, n_samples=160, strength=0.25)[0])
    clean = held_out(eeg, 6)
    eeg[:, :6, :, :80] -= eeg[:, :6, :, :80].mean(axis=3, keepdims=True)
    hum = np.random.default_rng(1).standard_normal((6, 1, 80))
    eeg[:, :6, :, 80:] = 0.01 * np.array([[1], [1], [-1], [1], [1]]) * hum
    assert held_out(eeg, 6) > 0.85 * clean


def test_what_recurs_in_repeats_wins_over_what_does_not():
    random = np.random.default_rng(0)
    eeg = random.standard_normal((4, 20, 4, 96))
    eeg[:, :, 0] += 0.8 * np.repeat(random.standard_normal((5, 96)), 4, axis=0)
    eeg[:, :, 1] += 1.5 * random.standard_normal((20, 96))

    def strongest_channel(ids):
        model, _ = fitted(eeg, 12, ids, lags=(0, 0))
        return np.abs(model.patterns_).mean(axis=0).argmax()

    assert strongest_channel(np.arange(20)) == 1
    assert strongest_channel(np.arange(20) // 4) == 0


def test_exact_copies_are_already_equal_in_repeats(eeg):
    eeg = eeg[:, [0, 0, 0, 1, 1, 2, *range(6, 20)]]
    apart, _ = fitted(eeg, 6)
    together, _ = fitted(eeg, 6, [0, 0, 0, 1, 1, 2, *range(6, 20)])
    np.testing.assert_allclose(together.eigenvalues_, apart.eigenvalues_, rtol=1e-3)


def test_smoothing_takes_the_noise_out_of_lags_that_hold_no_response():
    random = np.random.default_rng(0)
    eeg = random.standard_normal((4, 24, 24, 100))
    eeg += 0.2 * random.standard_normal((24, 1)) * random.standard_normal((24, 1, 100))
    wide = {"lags": (-0.5, 0.5)}
    assert held_out(eeg, 2, **wide) > 1.1 * held_out(eeg, 2, pooling=PLAIN, **wide)


def test_poor_candidates_stay_out_of_the_average():
    """These heads have nothing in common, so strong pooling is far behind on validation."""
    random = np.random.default_rng(0)
    eeg = random.standard_normal((4, 20, 6, 200))
    eeg += 0.5 * random.standard_normal((4, 1, 6, 1)) * random.standard_normal((20, 1, 200))
    assert held_out(eeg, 4, lags=(0, 0)) > 0.97 * held_out(eeg, 4, pooling=0, lags=(0, 0))
