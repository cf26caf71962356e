import numpy as np
import pytest

import sigcca
from sigcca.datasets import defaults, load, simulate
from sigcca.quality.check import check

SMALL = {"n_channels": 16, "n_trials": 6, "trial_duration": 20}


def test_a_subject_is_the_same_in_any_group_and_differs_by_seed():
    group, alone = simulate(3, **SMALL).data, simulate(subjects=[3], **SMALL).data
    np.testing.assert_array_equal(group.eeg[2], alone.eeg[0])
    assert group.digest != simulate(3, seed=1, **SMALL).data.digest
    assert group.stimulus_ids == tuple(range(6))
    assert np.min(group.stimulus) >= 0


def test_the_truth_is_all_that_sets_the_data_apart_from_the_null():
    truth = simulate(2, response=20, shared=30, **SMALL)
    null = simulate(2, response=0, shared=0, **SMALL)
    added = np.einsum("kc,knt->knct", truth.patterns, truth.sources)
    added += np.einsum("kc,knt->knct", truth.shared_patterns, truth.shared_sources)
    np.testing.assert_allclose(np.subtract(truth.data.eeg, null.data.eeg), added, atol=1e-10)


def test_null_subjects_are_uncorrelated_until_a_transient_joins_them():
    def correlation(transient):
        data = simulate(2, 16, 300, 2, response=0, shared=0, transient=transient).data
        return np.corrcoef([np.hstack(trials)[-1] for trials in data.eeg])[0, 1]

    assert abs(correlation(0)) < 0.06
    assert correlation(10) > 0.3


def test_the_eeg_follows_the_envelope_at_each_true_latency():
    truth = simulate(4, sfreq=128, response=100, latency_spread=0.05, **SMALL)
    assert np.ptp(truth.latencies) > 0.03
    np.testing.assert_allclose(check(truth.data).alignment.peak_delays, truth.latencies, atol=0.01)


def test_without_spread_all_respond_alike():
    truth = simulate(2, latency_spread=0, topography_spread=0, **SMALL)
    np.testing.assert_array_equal(*truth.patterns)
    np.testing.assert_array_equal(*truth.sources)
    assert truth.data.ch_names[0][truth.patterns[0].argmax()] in ("Fz", "Cz", "F3", "F4")


def test_the_background_falls_as_one_over_f():
    trials = np.array(simulate(1, 16, 20, response=0, shared=0).data.eeg[0])
    power = np.mean(np.abs(np.fft.rfft(trials)) ** 2, axis=(0, 1))
    assert power[60:120].mean() / power[240:480].mean() == pytest.approx(4, rel=0.15)


def test_the_default_group_is_as_weak_as_speech_eeg_and_the_stimulus_helps():
    settings = defaults("simulated").replace(methods=("gcca", "sigcca"), n_permutations=500)
    gcca, informed = sigcca.analyse(load("simulated"), settings).methods.values()
    assert gcca.trial_isc.mean() + 0.01 < informed.trial_isc.mean()
    assert 0.015 < informed.trial_isc.mean() < 0.06
    assert informed.significance.p_value[0] < 0.01


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_channels": 20}, "16, 32, 64 or 128"),
        ({"response": -1}, "response must be"),
        ({"subjects": []}, "No subjects"),
        ({"n_trials": 5000}, "fewer subjects, channels or minutes"),
    ],
)
def test_an_impossible_simulation_names_the_remedy(options, message):
    with pytest.raises(sigcca.InputError, match=message):
        simulate(**options)
