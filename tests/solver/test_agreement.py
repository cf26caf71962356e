"""The fast solver against the literal pencil, cca-zoo and the reference implementation."""

import importlib.util

import numpy as np
import pytest
from cca_zoo.linear import GCCA

from sigcca import SIGCCA, Dataset, isc
from sigcca.solver import problem, shrinkage
from tests import pencil
from tests.groups import SFREQ, agreement, halves, make_arrays, make_group


def assert_same(model, data, expected, lags=range(-2, 3), rtol=1e-6):
    filters, shared, values = expected
    np.testing.assert_allclose(model.eigenvalues_, values, rtol=rtol)
    z = pencil.outputs(data, filters[: data.n_subjects], lags)
    assert agreement(model.transform(data), z) > 0.9999
    ours = np.hstack(model.shared_signal(data)).T
    np.testing.assert_allclose(np.abs(np.sum(ours * shared, axis=0)), 1, atol=1e-3)
    np.testing.assert_allclose(np.linalg.norm(ours, axis=0), 1, atol=1e-4)


@pytest.mark.parametrize("kind", ["joint", "per-view", "none"])
@pytest.mark.parametrize("rho", [0, 0.1, 3, 1000])
def test_matches_the_literal_pencil(kind, rho):
    data = make_group((3, 6, 4), features=2)
    model = SIGCCA(rho, 3, shrinkage=kind).fit(data)
    assert_same(model, data, pencil.solve(data, rho, 3, shrinkage=kind))


def test_filters_and_stimulus_filter_have_the_papers_scale():
    data = make_group(features=2)
    model = SIGCCA(2.5, 2).fit(data)
    expected, _, _ = pencil.solve(data, 2.5, 2)
    ours = np.vstack([w.reshape(-1, 2) for w in (*model.filters_, model.stimulus_filter_)])
    expected = np.vstack(expected)
    np.testing.assert_allclose(ours * np.sign(np.sum(ours * expected, axis=0)), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("lags", "stimulus_lags"),
    [((0, 0), (0, 0)), ((1, 3), (-4, -2)), ((-5, -3), (1, 2)), ((0, 4), (-1, 6))],
)
def test_any_lag_windows(lags, stimulus_lags):
    data = make_group()
    model = SIGCCA(1, 2, np.divide(lags, SFREQ), np.divide(stimulus_lags, SFREQ)).fit(data)
    eeg, stimulus = (range(first, last + 1) for first, last in (lags, stimulus_lags))
    assert_same(model, data, pencil.solve(data, 1, 2, eeg, stimulus), eeg)


@pytest.mark.parametrize("rho", [0.1, 30])
def test_a_stimulus_with_many_features(rho):
    data = make_group(features=12, strength=0.2)
    assert_same(SIGCCA(rho, 2).fit(data), data, pencil.solve(data, rho, 2))


def test_training_trials_of_unequal_length():
    eeg, stimulus = make_arrays()
    cut = [[trial[:, : 60 + 3 * t] for t, trial in enumerate(view)] for view in (*eeg, stimulus)]
    data = Dataset.from_arrays(cut[:-1], cut[-1], SFREQ)
    np.testing.assert_allclose(SIGCCA().fit(data).eigenvalues_, pencil.solve(data, 1)[2], rtol=1e-6)


def test_a_ridge_in_place_of_shrinkage():
    data = make_group()
    model = SIGCCA(1, 2, shrinkage="none", ridge=0.2).fit(data)
    assert_same(model, data, pencil.solve(data, 1, 2, shrinkage="none", ridge=0.2))


@pytest.mark.parametrize("pooling", [0.3, 0.85, 1])
@pytest.mark.parametrize("rho", [0, 2])
def test_pooling_minimises_its_objective(pooling, rho):
    data = make_group()
    model = SIGCCA(rho, 2, pooling=pooling).fit(data)
    assert_same(model, data, pencil.solve_penalised(data, rho, pooling, 2), rtol=1e-5)


def test_pooling_goes_by_name_over_what_subjects_share():
    eeg, stimulus = make_arrays((4, 3, 3))
    names = [["Fz", "Cz", "Pz", "Oz"], ["Pz", "Fz", "Cz"], ["Cz", "T7", "Fz"]]
    data = Dataset.from_arrays(eeg, stimulus, SFREQ, names)
    assert_same(SIGCCA(1, 2, pooling=0.6).fit(data), data, pencil.solve_penalised(data, 1, 0.6, 2))


@pytest.mark.parametrize("rho", [0, 2])
def test_corrca_is_one_filter_for_all(rho):
    data = make_group()
    model = SIGCCA(rho, 2, shared_filter=True).fit(data)
    assert_same(model, data, pencil.solve_shared(data, rho, 2))
    np.testing.assert_array_equal(model.filters_[0], model.filters_[3])


@pytest.mark.parametrize("rho", [0, 4])
def test_matches_cca_zoo(rho):
    # Without lags the views are centred already, as cca-zoo would make them.
    data = make_group((4, 6, 5), features=2)
    views = [pencil.hankel(view, [0]) for view in (*data.eeg, data.stimulus)][: 4 if rho else 3]
    theirs = GCCA(2, view_weights=[1, 1, 1, rho][: len(views)]).fit(views).transform(views)
    z = np.array(theirs[:3]).reshape(3, data.n_trials, -1, 2).swapaxes(2, 3)
    model = SIGCCA(rho, 2, (0, 0), (0, 0), "none").fit(data)
    assert agreement(model.transform(data), z) > 0.9999


@pytest.mark.parametrize("size", ["medium", "large"])
@pytest.mark.parametrize("rho", [0, 1, 1000])
def test_float32_and_probes_keep_the_test_isc(monkeypatch, size, rho):
    monkeypatch.setattr(problem, "_SMALL", 0)
    monkeypatch.setattr(shrinkage, "_WIDEST_EXACT", 0)
    if size == "large":
        monkeypatch.setattr(problem, "_LARGE", 0)
    train, test = halves(make_group((12,) * 6, n_trials=24, n_samples=200, strength=0.1))
    filters, _, values = pencil.solve(train, rho)
    model = SIGCCA(rho).fit(train)
    expected = isc(pencil.outputs(test, filters[:6])).mean()
    assert isc(model.transform(test)).mean() == pytest.approx(expected, abs=1e-3)
    np.testing.assert_allclose(
        model.eigenvalues_, values, rtol={"medium": 1e-3, "large": 3e-3}[size]
    )


def test_matches_the_reference_implementation(shared):
    spec = importlib.util.spec_from_file_location("dense", shared / "reference" / "dense.py")
    dense = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(dense)
    data = make_group()
    assert_same(SIGCCA(3, 2).fit(data), data, dense.fit(data.eeg, data.stimulus, 3, 2))
    pooled = dense.fit_pooled(data.eeg, data.stimulus, 3, 0.6, 2)
    assert_same(SIGCCA(3, 2, pooling=0.6).fit(data), data, pooled)


def test_patterns_are_the_unshrunk_covariance_times_the_filter():
    data = make_group()
    model = SIGCCA(1, 2).fit(data)
    x, w = pencil.hankel(data.eeg[1], range(-2, 3)), model.filters_[1].reshape(-1, 2)
    expected = x.T @ x @ w / np.sum((x @ w) ** 2, axis=0)
    np.testing.assert_allclose(model.patterns_[1].reshape(-1, 2), expected, atol=1e-10)
