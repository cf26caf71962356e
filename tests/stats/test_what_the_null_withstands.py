"""What all subjects have in common, and is no response, is not taken for one."""

import numpy as np
import pytest

import sigcca
from sigcca import Dataset
from sigcca.stats.exchange import TrialPlaces
from sigcca.stats.significance import significance_of


def trials_of(eeg, seconds, band=None):
    return sigcca.preprocess(Dataset.from_arrays(eeg, None, 8), band, None, seconds)


@pytest.mark.parametrize(
    ("runs", "seconds", "null"), [(2, 30, "permutation"), (1, 20, "circular shift")]
)
def test_a_wave_at_the_start_of_each_recording_is_no_shared_response(runs, seconds, null):
    random, hits = np.random.default_rng(0), []
    for _ in range(100):
        eeg = random.standard_normal((5, runs, 1, 8 * seconds))
        eeg[..., :12] += 5 * np.hanning(12)
        data = trials_of(eeg, 10)
        found = significance_of(np.array(data.eeg), TrialPlaces.of(data), 199, 0)
        assert (found.method, found.isc[0] > 0.1) == (null, True)
        assert (
            found.significant[0] == (found.isc[0] > found.threshold[0]) or found.p_value[0] < 0.07
        )
        hits.append(found.significant[0])
    assert np.mean(hits) <= 0.1
    eeg += 0.7 * random.standard_normal(eeg.shape[1:])
    data = trials_of(eeg, 10)
    assert significance_of(np.array(data.eeg), TrialPlaces.of(data), 199, 0).significant[0]


def test_trials_remember_their_place_through_a_second_preprocessing():
    data = trials_of(np.random.default_rng(0).standard_normal((2, 2, 1, 240)), 10)
    again = sigcca.preprocess(data.select(trials=[0, 1, 3]), None, 4, 5)
    assert TrialPlaces.of(again).starts == (0, -1, -1, -1, 0, -1)


def test_samples_beside_a_training_trial_are_left_out():
    data = trials_of(np.random.default_rng(0).standard_normal((2, 2, 1, 120)), 5, (0.5, 1))
    places = TrialPlaces.of(data.select(trials=[1, 3]), data.select(trials=[2, 4]))
    assert [np.flatnonzero(row).tolist() for row in places.left_out(40, True)] == [
        list(range(32, 40))
    ] * 2


def test_losing_two_trials_hardly_moves_the_threshold():
    random = np.random.default_rng(0)
    ids = np.tile(range(4), 5)
    z = random.standard_normal((5, 20, 1, 300)) + 0.6 * random.standard_normal((4, 1, 300))[ids]
    whole, fewer = (sigcca.permutation_test(z[:, k:], 2000, 0, ids[k:]) for k in (0, 2))
    assert fewer.threshold[0] == pytest.approx(whole.threshold[0], rel=0.1)


def test_unequal_repeats_keep_what_every_trial_shares_in_the_null():
    random = np.random.default_rng(0)
    ids = [0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 3, 3, 4]
    z = 0.01 * random.standard_normal((4, len(ids), 1, 50)) + random.standard_normal(50)
    found = sigcca.permutation_test(z, 500, 0, ids)
    np.testing.assert_allclose(found.null, found.isc[0], atol=1e-3)
