import numpy as np
import pytest

from sigcca import SIGCCA, SIGCCACV, isc
from sigcca.estimators.search import RHOS
from sigcca.solver import problem
from sigcca.solver.basis import Basis
from sigcca.solver.eigensolver import ROUGH, Accuracy, converge
from tests.groups import halves, make_group


def test_a_rough_solve_survives_a_restart():
    values = np.linspace(1, 0, 2000)

    def operator(blocks):
        first, second = (block * values for block in blocks)
        return [np.vstack([first, 0 * second]), np.vstack([0 * first, second])]

    start = list(np.random.default_rng(0).standard_normal((2, 40, 2000)))
    basis = Basis.empty(start).extended(operator, start)
    weights = np.column_stack([np.ones(9), np.linspace(0.1, 2, 9)])
    found = converge(operator, basis, weights, 5, ROUGH)
    np.testing.assert_allclose(found.values[:, 0], weights.max(axis=1), rtol=0.03)


def test_an_eigenvector_inside_the_noise_is_not_taken_for_the_largest():
    values = np.linspace(1, 0, 2000)

    def operator(blocks):
        return [blocks[0] * values]

    start = [np.vstack([np.eye(2000)[60], np.random.default_rng(0).standard_normal(2000)])]
    basis = Basis.empty(start).extended(operator, start)
    found = converge(operator, basis, np.ones((1, 1)), 1, Accuracy(0.1, 3e-3, 0.1))
    assert found.values[0, 0] == pytest.approx(1, abs=5e-4)


@pytest.mark.parametrize("strength", [0.03, 0.1])
def test_dropping_poor_candidates_early_keeps_the_winner(monkeypatch, strength):
    monkeypatch.setattr(problem, "_SMALL", 0)
    monkeypatch.setattr(problem, "_LARGE", 0)
    train, validation = halves(make_group((24,) * 6, n_trials=12, n_samples=200, strength=strength))
    each = {rho: isc(SIGCCA(rho).fit(train).transform(validation)).mean() for rho in RHOS}
    model = SIGCCACV().fit(train, validation)
    assert each[model.rho_] == pytest.approx(max(each.values()), abs=1e-3)
    assert model.validation_isc_ == pytest.approx(
        {rho: each[rho] for rho in model.validation_isc_}, abs=1e-3
    )
