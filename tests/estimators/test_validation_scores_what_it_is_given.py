"""The score that chooses is the ISC of the validation trials, all of them, matched by name."""

import pytest

import sigcca
from tests.groups import SFREQ, halves, make_arrays


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [1, 2, 3, 0]])
def test_the_score_is_the_mean_over_trials_in_any_order_of_subjects(order):
    data = sigcca.Dataset.from_arrays(*make_arrays(), SFREQ, subjects=list("abcd"))
    train, validation = halves(data)
    model = sigcca.SIGCCACV([0, 1]).fit(train, validation.select(subjects=order))
    expected = sigcca.isc(model.transform(validation)).mean()
    assert model.validation_isc_[model.rho_] == pytest.approx(expected, abs=1e-4)
