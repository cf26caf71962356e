"""Filters, patterns and the stimulus filter describe one and the same shared signal."""

import numpy as np
import pytest

import sigcca
from tests.groups import SFREQ, make_arrays, make_group


@pytest.mark.parametrize("seed", range(4))
def test_the_shared_signal_is_orthonormal_on_the_training_trials(seed):
    data = make_group(seed=seed)
    shared = sigcca.SIGCCA(5, 3, shrinkage="none").fit(data).shared_signal(data)
    np.testing.assert_allclose(np.einsum("nqt,nrt->qr", shared, shared), np.eye(3), atol=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_patterns_peak_points_upward(sign):
    random = np.random.default_rng(0)
    eeg = random.standard_normal((3, 5, 4, 100))
    eeg[:, :, 2] += sign * 2 * random.standard_normal((5, 100))
    model = sigcca.SIGCCA(0, lags=(0, 0)).fit(sigcca.Dataset.from_arrays(eeg, sfreq=SFREQ))
    assert all(pattern[2, 0, 0] > 0 for pattern in model.patterns_)


def test_a_channel_that_was_not_trained_on_gets_no_weight():
    eeg, stimulus = make_arrays()
    names = ["Fz", "Cz", "Pz", "Oz", "C3"]
    more = sigcca.Dataset.from_arrays(eeg, stimulus, SFREQ, names)
    fewer = sigcca.Dataset.from_arrays(np.array(eeg)[:, :, 1:], stimulus, SFREQ, names[1:])
    model = sigcca.SIGCCA().fit(fewer)
    np.testing.assert_allclose(*(sigcca.isc(model.transform(d)) for d in (more, fewer)), atol=1e-6)
