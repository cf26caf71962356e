"""What a p-value and a threshold must be where the answer can be worked out."""

import numpy as np
import pytest

from sigcca import permutation_test


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_smallest_p_value_counts_the_observed_draw():
    z = noise(6, 10, 1, 50) + 3 * noise(10, 1, 50, seed=1)
    assert permutation_test(z, 99).p_value == pytest.approx([0.01])


def test_draws_that_restore_the_alignment_count_against_it():
    z = noise(2, 4, 1, 50) + 3 * noise(4, 1, 50, seed=1)
    assert permutation_test(z, 5000).p_value == pytest.approx([1 / 24], abs=0.01)


def test_idle_components_raise_the_p_value_of_the_first():
    z = noise(5, 20, 4, 100)
    z[:, :, 0] += 0.12 * noise(20, 100, seed=1)
    alone = permutation_test(z[:, :, :1], 4000).p_value[0]
    assert 0.005 < alone < 0.2
    assert permutation_test(z, 4000).p_value[0] == pytest.approx(1 - (1 - alone) ** 4, rel=0.25)


def test_a_slow_component_with_a_wide_null_does_not_hide_a_fast_one():
    z = noise(5, 20, 2, 200)
    z[:, :, 0] += 0.2 * noise(20, 200, seed=1)
    z[:, :, 1] = z[:, :, 1].cumsum(axis=-1)
    test = permutation_test(z, 1000)
    assert test.isc[0] < test.threshold[1]
    assert test.p_value[0] < 0.01


def test_a_shifted_trials_threshold_is_that_of_unrelated_signals():
    test = permutation_test(noise(3, 2, 1, 400) + noise(2, 1, 400, seed=1), 2000)
    assert test.method == "circular shift"
    assert test.trial_threshold == pytest.approx([1.645 / np.sqrt(3 * 400)], rel=0.25)


def test_a_segment_that_cannot_move_stays_out_of_one_trials_null():
    z = noise(6, 16, 1, 200) + 3 * noise(16, 1, 200, seed=1)
    test = permutation_test(z, 2000, stimulus_ids=[*range(12), *["repeated"] * 4])
    assert test.method == "permutation"
    assert test.trial_threshold[0] < 0.5 * test.isc[0]
