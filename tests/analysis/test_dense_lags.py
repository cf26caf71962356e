import warnings

import pytest

import sigcca
from sigcca._utils.progress import following
from sigcca.analysis.dense_lags import dense_lags
from sigcca.datasets.catalogue import CATALOGUE
from sigcca.preprocessing.presets import PRESETS


@pytest.fixture(scope="module")
def data():
    return sigcca.datasets.simulate(3, 16, 5, 10, 128).data


def test_the_warning_comes_before_any_fit(data):
    stages = []
    with warnings.catch_warnings(), following(lambda stage, done: stages.append(stage)):
        warnings.simplefilter("error")
        with pytest.raises(sigcca.DataWarning, match=r"33 lags.* needs only 5, at 8 Hz.* sfreq=8"):
            sigcca.analyse(data, sigcca.Settings(sfreq=64, trial_duration=10))
    assert not any(stages)


@pytest.mark.parametrize(
    ("changes", "rate"),
    [
        ({"sfreq": None}, 8),
        ({"band": (2, 7.3), "sfreq": 64}, 15),
        ({"sfreq": 16}, None),
        ({"sfreq": 64, "lags": (0, 0.05)}, None),
        ({"sfreq": 64, "band": (1, 30)}, None),
        ({"sfreq": 64, "band": None}, None),
    ],
)
def test_the_remedy_is_a_rate_that_holds_the_band_and_ends_the_warning(data, changes, rate):
    settings = sigcca.Settings(trial_duration=10, **changes)
    found = dense_lags(data, settings)
    assert (found and found.sfreq) == rate
    if rate:
        trials = sigcca.preprocess(data, settings.band, rate, 10)
        assert dense_lags(trials, settings.replace(sfreq=rate)) is None


def test_an_earlier_band_counts(data):
    filtered = sigcca.preprocess(data, (1, 4), 64, None)
    assert dense_lags(filtered, sigcca.Settings(band=None, sfreq=None)).sfreq == 8


def test_no_default_is_warned_of(data):
    defaults = [entry.defaults for entry in CATALOGUE.values()]
    assert not any(dense_lags(data, s) for s in defaults + [p.settings for p in PRESETS.values()])
