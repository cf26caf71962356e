from itertools import combinations, permutations

import numpy as np
import pytest

from sigcca import InputError, isc, permutation_test
from sigcca.stats.correlation import sliding_isc, sliding_threshold, subject_isc


def noise(shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_isc_is_the_mean_pairwise_pearson_correlation():
    z = noise((4, 3, 2, 50)) + noise((3, 2, 50), 1) + 7
    pairs = [np.corrcoef(a[2, 1], b[2, 1])[0, 1] for a, b in combinations(z, 2)]
    assert isc(z)[2, 1] == pytest.approx(np.mean(pairs))
    np.testing.assert_allclose(subject_isc(z[:, :, 0])[0].mean(axis=1), isc(z)[:, 0])
    assert sliding_isc(z[:, :, 0], 20, 5)[1, 2] == pytest.approx(isc(z[..., 10:30])[1, 0])


def test_a_flat_output_correlates_zero():
    z = np.stack([*[noise((1, 1, 30))] * 2, np.full((1, 1, 30), 0.1)])
    assert isc(z) == pytest.approx(1 / 3)


def test_a_windows_threshold_is_that_of_so_many_samples():
    assert sliding_threshold(noise((4, 20, 400)), 50, 0) == pytest.approx(
        1.7 / np.sqrt(6 * 49), rel=0.1
    )


def test_the_null_holds_exactly_the_arrangements_of_whole_segments():
    z, ids = noise((2, 8, 1, 40)), list("abcdabcd")
    orders = [[*p, *np.add(p, 4)] for p in permutations(range(4))]
    expected = np.sort([isc(np.stack([z[0], z[1, order]])).mean() for order in orders])
    test = permutation_test(z, 2000, stimulus_ids=ids)
    assert test.method == "permutation"
    nearest = np.abs(test.null - expected).argmin(axis=1)
    np.testing.assert_allclose(test.null[:, 0], expected[nearest], atol=1e-6)
    assert len(set(nearest)) == 24
    assert test.p_value[0] == (1 + np.sum(test.null >= isc(z).mean() - 1e-6)) / 2001


def test_with_few_segments_subjects_are_shifted_alike_in_all_repeats():
    z = noise((2, 3, 1, 16))
    expected = np.array([isc(np.stack([z[0], np.roll(z[1], s, -1)])).mean() for s in range(16)])
    test = permutation_test(z, 500, stimulus_ids=[7, 7, 7])
    assert "circularly" in test.note
    assert np.abs(test.null - expected).min(axis=1).max() < 1e-6


def test_segments_that_cannot_change_places_are_shifted_instead():
    ids = np.repeat(range(4), [1, 3, 7, 15])
    test = permutation_test(noise((4, 26, 1, 50)) + noise((26, 1, 50), 1), 200, stimulus_ids=ids)
    assert (test.method, test.p_value[0]) == ("circular shift", 1 / 201)


def test_thresholds_of_the_mean_and_of_one_trial():
    test = permutation_test(noise((6, 16, 1, 100)))
    single = 1.645 / np.sqrt(15 * 99)
    assert test.trial_threshold[0] == pytest.approx(single, rel=0.12)
    assert test.threshold[0] == pytest.approx(single / 4, rel=0.2)
    assert test.corrected_threshold == pytest.approx(test.threshold)


@pytest.mark.parametrize(("trials", "components", "transient"), [(4, 1, 0), (6, 3, 2), (2, 3, 0)])
def test_false_positives_stay_near_five_percent(trials, components, transient):
    onset = transient * np.exp(-np.arange(30) / 3)
    groups = noise((400, 4, trials, components, 30)) + onset
    rate = np.mean([permutation_test(z, 199).significant.any() for z in groups])
    assert 0.02 < rate < 0.08


def test_the_corrected_threshold_gives_the_verdict():
    z = noise((5, 8, 3, 60)) + np.array([0.4, 0.15, 0])[:, None] * noise((8, 3, 60), 1)
    test = permutation_test(z, 2000)
    assert test.significant[0]
    assert not test.significant[2]
    np.testing.assert_array_equal(test.significant, test.isc > test.corrected_threshold)
    assert np.all(test.corrected_threshold > test.threshold)


def test_the_seed_fixes_the_null():
    z = noise((3, 6, 1, 20))
    first, again, other = (permutation_test(z, 50, seed).null for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("z", "options", "message"),
    [
        (noise((3, 4, 20)), {}, "shape"),
        (noise((1, 4, 1, 20)), {}, "at least two"),
        (np.full((2, 4, 1, 20), np.nan), {}, "NaN"),
        (noise((2, 4, 1, 20)), {"stimulus_ids": [1, 2]}, "2 entries for 4 trials"),
        (noise((2, 4, 1, 20)), {"n_permutations": 0}, "n_permutations"),
    ],
)
def test_bad_input_is_named(z, options, message):
    with pytest.raises(InputError, match=message):
        permutation_test(z, **options)
