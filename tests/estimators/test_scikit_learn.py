"""The estimators follow scikit-learn's conventions, and do not import it."""

import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from sigcca import SIGCCA, SIGCCACV, InputError, isc
from tests.groups import halves, make_group

TRAIN, TEST = halves(make_group())


@pytest.mark.parametrize(
    ("model", "data"),
    [
        (SIGCCA(rho=3, n_components=2, ridge=0.1), [TRAIN]),
        (SIGCCACV(rho=np.array([0, 3]), n_components=2, lags=[0, 0.25]), halves(TRAIN)),
    ],
)
def test_a_clone_is_unfitted_and_fits_alike(model, data):
    check_is_fitted(model.fit(*data))
    copy = clone(model)
    with pytest.raises(NotFittedError):
        check_is_fitted(copy)
    np.testing.assert_equal(copy.get_params(), model.get_params())
    held_out = isc(model.transform(TEST))[:, 0].mean()
    assert copy.fit(*data).score(TEST) == pytest.approx(held_out)


def test_set_params_reaches_the_fit_and_refuses_unknown_names():
    model = SIGCCA().set_params(n_components=3)
    assert len(model.fit(TRAIN).eigenvalues_) == 3
    with pytest.raises(InputError, match="alpha"):
        model.set_params(alpha=1)


def test_the_reprs_say_what_was_changed_and_whether_it_is_fitted():
    model = SIGCCA(rho=3)
    assert (repr(model), repr(SIGCCACV())) == ("SIGCCA(rho=3)", "SIGCCACV()")
    assert "not yet" in model._repr_html_()
    assert "4 subjects at 8 Hz" in model.fit(TRAIN)._repr_html_()


def test_importing_sigcca_loads_no_heavy_library():
    heavy = {"sklearn", "pandas", "plotly", "matplotlib", "mne", "streamlit"}
    code = f"import sys, sigcca; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
