import numpy as np
import pytest

from sigcca import Dataset, DataWarning, InputError, Settings
from tests.groups import SFREQ, make_arrays, make_group


def test_is_immutable_and_apart_from_the_callers_arrays():
    eeg, stimulus = make_arrays()
    data = Dataset.from_arrays(eeg, stimulus, SFREQ)
    before = data.eeg[0][0][0, 0]
    eeg[0][0, 0, 0] += 1
    assert data.eeg[0][0][0, 0] == before
    with pytest.raises(ValueError, match="read-only"):
        data.eeg[0][0][0, 0] = 1


@pytest.mark.parametrize("shape", [(96,), (96, 1), (1, 96)])
def test_a_stimulus_is_understood_in_any_orientation(shape):
    eeg, stimulus = make_arrays()
    data = Dataset.from_arrays(eeg, [trial.reshape(shape) for trial in stimulus], SFREQ)
    np.testing.assert_array_equal(data.stimulus, stimulus)


@pytest.mark.parametrize("with_stimulus", [True, False])
def test_transposed_eeg_is_turned_and_named(with_stimulus):
    eeg, stimulus = make_arrays()
    with pytest.warns(DataWarning, match="Subject 2: the EEG was"):
        data = Dataset.from_arrays(
            [eeg[0], eeg[1].swapaxes(1, 2)], stimulus if with_stimulus else None, SFREQ
        )
    np.testing.assert_array_equal(data.eeg[1], eeg[1])


def test_more_channels_than_samples_is_not_taken_for_transposed():
    data = make_group((128, 128), n_trials=2, n_samples=80)
    assert data.eeg[0][0].shape == (128, 80)


def test_lengths_that_differ_are_cut_and_the_cut_is_shown():
    eeg, stimulus = make_arrays(n_samples=600)
    with pytest.warns(DataWarning):
        data = Dataset.from_arrays(
            [eeg[0][..., :100], eeg[1][..., :99], eeg[2]], stimulus[..., :100], SFREQ
        )
    assert set(data.trial_lengths) == {99}
    assert "Subject 3: cut 5010 samples" in data.notes[1]


def test_repeats_are_found_whatever_their_gain_and_ids_are_kept_as_given():
    eeg, stimulus = make_arrays(n_trials=6)
    stimulus[3], stimulus[4], stimulus[5] = 3 * stimulus[0] + 1, 0, 0
    assert Dataset.from_arrays(eeg, stimulus, SFREQ).stimulus_ids == (0, 1, 2, 0, 3, 4)
    assert Dataset.from_arrays(eeg, None, SFREQ).stimulus_ids == tuple(range(6))
    given = Dataset.from_arrays(eeg, stimulus, SFREQ, stimulus_ids=list("xxyyzz"))
    assert given.select(trials=[5, 0]).stimulus_ids == ("z", "x")


def test_big_arrays_that_differ_in_one_sample_have_different_digests():
    eeg = np.zeros((2, 1, 10, 100_000), np.float32)
    first, same = (Dataset.from_arrays(eeg).digest for _ in range(2))
    eeg[1, 0, 7, 54_321] = 1e-6
    assert first == same != Dataset.from_arrays(eeg).digest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"eeg": []}, "empty"),
        ({"eeg": "file.fif"}, "must be a list"),
        ({"eeg": np.zeros((2, 3, 50))}, r"Subject 1, trial 1 has shape \(50,\)"),
        ({"eeg": [np.zeros((2, 3, 50)), np.zeros((1, 3, 50))]}, "Subject 2 has 1 trials"),
        ({"eeg": [[np.zeros((3, 50)), np.zeros((4, 50))]]}, "3 channels in trial 1 but 4"),
        ({"eeg": np.zeros((2, 2, 3, 50), complex)}, "real numbers"),
        ({"stimulus": np.zeros((3, 50))}, "The stimulus has 3 trials"),
        ({"sfreq": 0}, "sfreq must be a number above 0"),
        ({"ch_names": ["a", "b"]}, "2 names, but the data has 3"),
        ({"ch_names": ["a", "b", "a"]}, "'a' 2 times"),
        ({"stimulus_ids": [1]}, "1 entries for 2 trials"),
    ],
)
def test_bad_arrays_name_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        Dataset.from_arrays(**{"eeg": np.zeros((2, 2, 3, 50)), **arguments})


@pytest.mark.parametrize("selection", [{"subjects": [4]}, {"trials": []}, {"trials": [0.5]}])
def test_bad_selections_are_named(selection):
    with pytest.raises(InputError, match=next(iter(selection))):
        make_group().select(**selection)


def test_settings_survive_plain_values_and_name_what_is_wrong():
    settings = Settings(subjects=[3, 1], left_out_channels=[["S1", "Cz"]], rho=np.float32(2))
    assert Settings.from_dict(settings.to_dict()) == settings
    assert hash(settings) == hash(settings.replace(rho=2))
    with pytest.raises(InputError, match="no setting 'roh'"):
        settings.replace(roh=1)
    with pytest.raises(InputError, match="methods must be one of gcca"):
        Settings(methods=["pca"])
