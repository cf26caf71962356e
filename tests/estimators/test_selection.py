import numpy as np
import pytest

from sigcca import SIGCCA, SIGCCACV, Dataset, InputError, isc
from sigcca.estimators.fold import fit_fold
from sigcca.estimators.search import POOLINGS, RHOS, Grid
from sigcca.solver.problem import Problem
from tests.groups import SFREQ, agreement, halves, make_arrays, make_group


def score(model, data):
    return isc(model.transform(data))[:, 0].mean()


def test_the_default_grid_is_the_papers():
    np.testing.assert_allclose(RHOS, [0, *np.logspace(-1, 3, 9)])


@pytest.mark.parametrize("options", [{}, {"shrinkage": "per-view"}, {"shared_filter": True}])
def test_chooses_what_separate_fits_would(options):
    train, validation = halves(make_group(strength=0.2))
    chosen = SIGCCACV(n_components=2, **options).fit(train, validation)
    each = {rho: SIGCCA(rho, 2, **options).fit(train) for rho in RHOS}
    scores = {rho: score(model, validation) for rho, model in each.items()}
    assert chosen.validation_isc_ == pytest.approx(scores, abs=1e-5)
    assert chosen.rho_ == max(scores, key=scores.get)
    np.testing.assert_allclose(chosen.filters_, each[chosen.rho_].filters_, atol=1e-3)


def test_grids_of_pooling_and_ridge_are_searched_together():
    train, validation = halves(make_group(strength=0.2))
    chosen = SIGCCACV([0, 3], pooling=[0.3, 1], ridge=[0, 1]).fit(train, validation)
    each = {
        (rho, pooling, ridge): SIGCCA(rho, pooling=pooling, ridge=ridge).fit(train)
        for rho in (0, 3)
        for pooling in (0.3, 1)
        for ridge in (0, 1)
    }
    best = max(each, key=lambda point: score(each[point], validation))
    assert (chosen.rho_, chosen.pooling_, chosen.ridge_) == best
    assert agreement(chosen.transform(validation), each[best].transform(validation)) > 0.9999


def test_a_wrong_stimulus_gets_little_weight():
    eeg, _ = make_arrays(n_trials=16, strength=0.3)
    train, validation = halves(Dataset.from_arrays(eeg, make_arrays(n_trials=16, seed=1)[1], SFREQ))
    assert SIGCCACV().fit(train, validation).rho_ <= 1


def test_without_a_stimulus_only_rho_zero_is_tried():
    train, validation = halves(Dataset.from_arrays(make_arrays()[0], None, SFREQ))
    chosen = SIGCCACV(pooling="auto").fit(train, validation)
    assert list(chosen.validation_isc_) == [0]
    assert chosen.pooling_ in POOLINGS
    assert score(chosen, validation) > 0.3


def test_automatic_pooling_wins_on_little_data_from_alike_heads():
    gains = []
    for seed in range(4):
        data = make_group((16,) * 6, n_trials=16, strength=0.15, seed=seed)
        train, validation, test = (
            data.select(trials=t) for t in ([0, 1], range(2, 6), range(6, 16))
        )
        pooled, plain = (SIGCCACV(pooling=p).fit(train, validation) for p in ("auto", 0))
        gains.append(score(pooled, test) - score(plain, test))
    assert np.mean(gains) > 0.01


def test_automatic_pooling_is_invariant_to_units_channel_order_and_q():
    eeg, stimulus = make_arrays(n_trials=12, repeats=2, strength=0.3)
    names = [list("abcde")] * 4
    other = Dataset.from_arrays(
        [1e6 * eeg[0][:, ::-1], *eeg[1:]], stimulus, SFREQ, [list("edcba"), *names[1:]]
    )
    scores = [
        score(SIGCCACV(n_components=q, pooling="auto").fit(*halves(data)), data)
        for data, q in ((Dataset.from_arrays(eeg, stimulus, SFREQ, names), 1), (other, 3))
    ]
    assert scores[0] == pytest.approx(scores[1], abs=1e-4)


def test_validation_channels_are_matched_by_name():
    eeg, stimulus = make_arrays()
    train, validation = halves(Dataset.from_arrays(eeg, stimulus, SFREQ, list("abcde")))
    order = [2, 0, 4, 1, 3]
    moved = Dataset.from_arrays(
        [v[5:, order] for v in eeg], None, SFREQ, ["abcde"[c] for c in order]
    )
    first, second = (SIGCCACV().fit(train, v).validation_isc_ for v in (validation, moved))
    assert first == pytest.approx(second)


def test_one_basis_serves_every_rho_without_reading_the_training_data(monkeypatch):
    train, validation = halves(make_group())
    (search,) = fit_fold(train, validation, {"": Grid()}, (-0.25, 0.25), (-1.25, 0)).values()
    search = search.deepened(RHOS, 3)
    expected = SIGCCA(10, 3).fit(train).eigenvalues_
    monkeypatch.setattr(Problem, "times_coupling", None)
    np.testing.assert_allclose(search.model(10, 3).eigenvalues, expected, rtol=1e-8)


@pytest.mark.parametrize("options", [{"rho": []}, {"rho": [1, -1]}, {"pooling": "best"}])
def test_bad_grids_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        SIGCCACV(**options).fit(*halves(make_group()))
