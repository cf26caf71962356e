import subprocess
import sys

import numpy as np
import pytest

from sigcca import SIGCCA, ConvergenceWarning, Dataset, DataWarning, InputError, isc
from sigcca.solver import eigensolver
from tests.groups import SFREQ, make_arrays, make_group

NAMES = ["Fz", "Cz", "Pz", "Oz", "T7"]


def test_shapes():
    data = make_group((3, 5), features=2)
    model = SIGCCA(n_components=4).fit(data)
    assert [w.shape for w in model.filters_] == [p.shape for p in model.patterns_]
    assert [w.shape for w in model.filters_] == [(3, 5, 4), (5, 5, 4)]
    assert model.stimulus_filter_.shape == (2, 11, 4)
    assert model.transform(data).shape == (2, 10, 4, 96)
    assert np.all(np.diff(model.eigenvalues_) <= 0)
    assert model.converged_


def test_says_so_when_it_has_not_converged(monkeypatch):
    monkeypatch.setattr(eigensolver, "MOST_STEPS", 2)
    with pytest.warns(ConvergenceWarning, match="not converged after 2 steps"):
        assert not SIGCCA(0).fit(make_group(strength=0)).converged_


@pytest.mark.parametrize("shrinkage", ["joint", "per-view", "none"])
def test_a_flat_channel_and_a_silent_trial_fit_and_are_named(shrinkage):
    eeg, stimulus = make_arrays()
    eeg[1][:, 2], stimulus[3] = 0.1, 0.7
    data = Dataset.from_arrays(eeg, stimulus, SFREQ, NAMES)
    with pytest.warns(DataWarning, match=r"Pz of Subject 2.*silent in: Trial 4"):
        model = SIGCCA(shrinkage=shrinkage).fit(data)
    assert np.abs(model.filters_[1][2]).max() < 1e-6
    assert isc(model.transform(data)).mean() > 0.3


def test_a_missing_sample_is_missing_in_that_subjects_outputs_alone():
    eeg, stimulus = make_arrays()
    clean = SIGCCA().fit(Dataset.from_arrays(eeg, stimulus, SFREQ))
    eeg[2][4, 0, 16] = np.nan
    data = Dataset.from_arrays(eeg, stimulus, SFREQ)
    model = SIGCCA().fit(data)
    np.testing.assert_allclose(model.eigenvalues_, clean.eigenvalues_, rtol=0.005)
    assert np.argwhere(np.isnan(model.transform(data))).tolist() == [[2, 4, 0, 16]]
    eeg[2][1:] = np.nan
    with pytest.raises(InputError, match="too little data of Subject 3"):
        SIGCCA().fit(Dataset.from_arrays(eeg, stimulus, SFREQ))


def test_white_noise_which_shrinks_fully_still_fits():
    random = np.random.default_rng(1)
    data = Dataset.from_arrays(random.standard_normal((3, 4, 4, 500)), None, SFREQ)
    assert np.isfinite(SIGCCA(0, 2, (0, 0)).fit(data).transform(data)).all()


def test_more_components_than_the_stimulus_has_lags():
    model = SIGCCA(100, 6, stimulus_lags=(-0.125, 0)).fit(make_group())
    assert model.eigenvalues_[1] > 100 > 4 > model.eigenvalues_[2] > 1


def test_more_columns_than_samples_without_shrinkage_fits_the_training_trials_exactly():
    data = make_group((12, 12, 12), n_trials=1, n_samples=40)
    assert isc(SIGCCA(0, 2, shrinkage="none").fit(data).transform(data)) == pytest.approx(1)


def test_transform_matches_subjects_and_channels_by_name():
    eeg, stimulus = make_arrays()
    model = SIGCCA().fit(
        data := Dataset.from_arrays(eeg, stimulus, SFREQ, NAMES, subjects=list("abcd"))
    )
    later = Dataset.from_arrays(
        [eeg[2][:, ::-1], eeg[0][:, ::-1]], None, SFREQ, NAMES[::-1], subjects=["c", "a"]
    )
    np.testing.assert_allclose(model.transform(later), model.transform(data)[[2, 0]], atol=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rho": -1}, "rho must be a number of at least 0"),
        ({"rho": float("nan")}, "rho must be a number"),
        ({"n_components": 0}, "n_components must be a whole number"),
        ({"n_components": 101}, "at most 100 components"),
        ({"lags": (0.25, -0.25)}, "runs backwards"),
        ({"lags": (-250, 250)}, "do not fit in a trial of 12 s"),
        ({"stimulus_lags": (-20, 0)}, "stimulus lags.*Narrow the lags"),
        ({"shrinkage": "auto"}, "joint, per-view, none"),
        ({"pooling": 1.5}, "at most 1"),
        ({"pooling": "auto"}, "pooling must be a number"),
        ({"pooling": 0.5, "shared_filter": True}, "nothing to pool"),
    ],
)
def test_bad_settings_name_the_cause(options, message):
    with pytest.raises(InputError, match=message):
        SIGCCA(**options).fit(make_group())


@pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
def test_bad_data_names_the_cause():
    eeg, stimulus = make_arrays()
    cases = {
        "at least two subjects": Dataset.from_arrays(eeg[:1], stimulus, SFREQ),
        "no stimulus.*rho=0": Dataset.from_arrays(eeg, None, SFREQ),
        "silent in all": Dataset.from_arrays(eeg, 0 * stimulus, SFREQ),
        "Subject 2 is flat": Dataset.from_arrays([eeg[0], 0 * eeg[1]], stimulus, SFREQ),
        "must be a sigcca.Dataset": eeg,
    }
    for message, data in cases.items():
        with pytest.raises(InputError, match=message):
            SIGCCA().fit(data)


def test_q_above_the_rank_names_the_limit():
    eeg, stimulus = make_arrays((1, 1))
    data = Dataset.from_arrays([np.repeat(view, 3, axis=1) for view in eeg], stimulus, SFREQ)
    with pytest.raises(InputError, match="at most 2 components"):
        SIGCCA(0, 4, (0, 0), shrinkage="none").fit(data)


@pytest.mark.parametrize(
    ("names", "message"), [([["a", "b"], ["c", "d", "e"]], "No channel name"), (None, "unnamed")]
)
def test_pooling_says_why_it_is_off(names, message):
    data = Dataset.from_arrays(*make_arrays((2, 3)), SFREQ, names)
    with pytest.raises(InputError, match=message):
        SIGCCA(pooling=0.5).fit(data)


def test_transform_refuses_what_does_not_match():
    eeg, _ = make_arrays()
    model = SIGCCA(0).fit(Dataset.from_arrays(eeg, None, SFREQ, NAMES))
    cases = {
        "unequal length": Dataset.from_arrays([[v[0], v[1][:, :50]] for v in eeg], None, SFREQ),
        "at 16 Hz": Dataset.from_arrays(eeg, None, 16),
        "same subjects": Dataset.from_arrays(eeg[:3], None, SFREQ),
        "lacks T7": Dataset.from_arrays([v[:, :4] for v in eeg], None, SFREQ, NAMES[:4]),
    }
    for message, data in cases.items():
        with pytest.raises(InputError, match=message):
            model.transform(data)
    assert not hasattr(SIGCCA(), "filters_")


def test_a_fit_too_large_for_memory_is_refused_with_the_setting_to_lower(monkeypatch):
    monkeypatch.setenv("SIGCCA_MEMORY_GB", "0.001")
    with pytest.raises(InputError, match=r"Narrow the EEG lags \(41 now\)"):
        SIGCCA(lags=(-2.5, 2.5)).fit(make_group())


def test_importing_the_package_loads_no_heavy_library():
    heavy = "streamlit plotly mne pandas statsmodels dask pooch soundfile matplotlib scipy.signal"
    code = f"import sigcca, sys; print([m for m in {heavy.split()} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
