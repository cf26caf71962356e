import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.mixed_linear_model import MixedLM

from sigcca.experiments.mixed_model import contrast


def splits(effect, levels=12, seed=0):
    random = np.random.default_rng(seed)
    rows = []
    for level in range(levels):
        base, gain = random.normal(0.03, 0.01), random.normal(effect, 0.002)
        for method, mean in (("gcca", base), ("sigcca", base + gain)):
            rows += [(level, method, value) for value in random.normal(mean, 0.005, 20)]
    return pd.DataFrame(rows, columns=["level", "method", "isc"])


def test_a_known_effect_is_found_with_its_standard_error():
    found = contrast(splits(0.011), "sigcca", "gcca")
    assert found.problem is None
    assert found.low < 0.011 < found.high
    assert found.p_value < 1e-6
    error = np.sqrt((0.002**2 + 2 * 0.005**2 / 20) / 12)
    assert (found.high - found.low) / 3.92 == pytest.approx(error, rel=0.4)


def test_no_effect_is_seldom_significant():
    p_values = [contrast(splits(0, seed=seed), "sigcca", "gcca").p_value for seed in range(20)]
    assert np.mean(np.array(p_values) < 0.05) <= 0.15


def test_too_few_amounts_give_the_plain_difference():
    found = contrast(splits(0.02, levels=2), "sigcca", "gcca")
    assert "needs 3 amounts" in found.problem
    assert found.difference == pytest.approx(0.02, abs=0.005)
    assert np.isnan(found.p_value)


def test_a_model_that_does_not_converge_says_so(monkeypatch):
    fit = MixedLM.fit
    monkeypatch.setattr(MixedLM, "fit", lambda self, method: fit(self, method="bfgs", maxiter=1))
    assert "did not converge" in contrast(splits(0.011), "sigcca", "gcca").problem


def test_three_amounts_leave_two_degrees_of_freedom():
    found = contrast(splits(0.011, levels=3), "sigcca", "gcca")
    t = found.difference / ((found.high - found.low) / 2 / 4.3027)
    assert found.p_value == pytest.approx(1 - t / np.sqrt(2 + t**2), rel=1e-3)
