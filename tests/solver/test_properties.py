import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sigcca import SIGCCA, Dataset, isc
from sigcca.solver.lagged import lag_range
from sigcca.solver.problem import Problem
from sigcca.solver.reuse import Reuse
from tests.groups import SFREQ, halves, make_arrays, make_group

seeds = st.integers(0, 1000)
methods = st.sampled_from(
    [
        {},
        {"shrinkage": "per-view"},
        {"shrinkage": "none"},
        {"pooling": 0.6},
        {"shared_filter": True},
    ]
)
NAMES = ["Fz", "Cz", "Pz", "Oz", "T7"]


def held_out(eeg, stimulus, ch_names=None, **options):
    train, test = halves(Dataset.from_arrays(eeg, stimulus, SFREQ, ch_names))
    return isc(SIGCCA(**options).fit(train).transform(test))


@given(seeds, methods, st.lists(st.integers(-40, 40), min_size=5, max_size=5))
def test_invariant_to_each_views_units_and_offsets(seed, options, exponents):
    views = make_arrays(seed=seed)
    *eeg, stimulus = [
        (v + 50) * 10.0**e for v, e in zip([*views[0], views[1]], exponents, strict=True)
    ]
    np.testing.assert_allclose(
        held_out(eeg, stimulus, **options), held_out(*views, **options), atol=1e-5
    )


def test_float32_in_tesla_is_as_good_as_in_microvolts():
    eeg, stimulus = make_arrays()
    tiny = [(view * 1e-24).astype(np.float32) for view in eeg]
    np.testing.assert_allclose(held_out(tiny, stimulus), held_out(eeg, stimulus), atol=1e-4)


@given(seeds, methods, st.permutations(range(5)))
def test_invariant_to_one_subjects_channel_order(seed, options, order):
    eeg, stimulus = make_arrays(seed=seed)
    names = [[NAMES[c].upper() for c in order], NAMES, NAMES, NAMES]
    shuffled = held_out([eeg[0][:, order], *eeg[1:]], stimulus, names, **options)
    np.testing.assert_allclose(shuffled, held_out(eeg, stimulus, **options), atol=1e-5)


@given(seeds, methods, st.permutations(range(4)))
def test_subject_order_only_reorders_the_filters(seed, options, order):
    data = make_group(seed=seed)
    first, second = (SIGCCA(**options).fit(d) for d in (data, data.select(subjects=order)))
    np.testing.assert_allclose(second.filters_, np.array(first.filters_)[order], atol=1e-4)


@given(seeds)
def test_rank_deficient_eeg_gives_the_full_rank_result_without_shrinkage(seed):
    eeg, stimulus = make_arrays(seed=seed)
    # An isometry into more channels, so that even the trials' norms stay as they were.
    spread = np.linalg.qr(np.random.default_rng(seed).standard_normal((8, 5)))[0]
    deficient = [(spread @ view).astype(np.float32) for view in eeg]
    np.testing.assert_allclose(
        held_out(deficient, stimulus, shrinkage="none"),
        held_out(eeg, stimulus, shrinkage="none"),
        atol=1e-4,
    )


@given(seeds, methods)
def test_rho_zero_drops_the_stimulus_altogether(seed, options):
    eeg, stimulus = make_arrays(seed=seed)
    np.testing.assert_array_equal(
        held_out(eeg, stimulus, rho=0, **options), held_out(eeg, None, rho=0, **options)
    )


@given(seeds, st.integers(1, 3))
def test_a_response_that_follows_the_stimulus_is_found_at_negative_stimulus_lags(seed, delay):
    eeg, stimulus = make_arrays(seed=seed, strength=1.5)
    data = Dataset.from_arrays(eeg, np.roll(stimulus, 1 - delay, axis=2), SFREQ)
    model = SIGCCA(10, 1, (0, 0), (-0.5, 0.5)).fit(data)
    assert model.stimulus_lags_[np.argmax(np.abs(model.stimulus_filter_))] == -delay / SFREQ
    past, future = (SIGCCA(10, 1, (0, 0), w).fit(data) for w in ((-0.5, 0), (0, 0.5)))
    assert past.eigenvalues_[0] > future.eigenvalues_[0] + 1


def test_a_late_subject_is_read_at_a_positive_lag():
    eeg, stimulus = make_arrays(strength=3)
    data = Dataset.from_arrays([np.roll(eeg[0], 2, axis=2), *eeg[1:]], stimulus, SFREQ)
    model = SIGCCA(100, 1, stimulus_lags=(-0.125, -0.125)).fit(data)
    peaks = [model.lags_[np.linalg.norm(p, axis=(0, 2)).argmax()] for p in model.patterns_]
    assert peaks == [0.25, 0, 0, 0]


@pytest.mark.parametrize(
    ("window", "sfreq", "expected"),
    [
        ((-0.25, 0.25), 8, range(-2, 3)),
        ((-0.0625, 0.0625), 8, range(-1, 2)),
        ((-0.3125, 0.06), 8, range(-3, 1)),
        ((-0.025, 0.175), 60, range(-2, 12)),
    ],
)
def test_lag_ends_go_to_the_nearest_sample_and_ties_away_from_zero(window, sfreq, expected):
    assert lag_range(window, sfreq) == expected


def test_reused_products_give_the_same_matrices_and_serve_other_draws(monkeypatch):
    data, reuse = make_group(n_samples=200), Reuse()
    Problem(data.eeg, range(-2, 3), None, range(0), [], reuse=reuse)
    draw = data.select(subjects=[2, 0], trials=[1, 4, 5])
    fresh = Problem(draw.eeg, range(-2, 3), None, range(0), [])
    monkeypatch.setattr("sigcca.solver.problem.lag_products", None)
    np.testing.assert_allclose(
        Problem(draw.eeg, range(-2, 3), None, range(0), [], reuse=reuse).grams,
        fresh.grams,
        atol=1e-12,
    )
