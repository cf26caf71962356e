import mne
import numpy as np
import pytest

from sigcca import Dataset, DataWarning, InputError, Settings, preprocess
from sigcca.preprocessing.selection import select_and_preprocess


def recording(seconds=50, runs=2, sfreq=64, seed=0):
    random = np.random.default_rng(seed)
    samples = round(seconds * sfreq)
    return random.standard_normal((2, runs, 3, samples)), random.standard_normal((runs, samples))


@pytest.mark.parametrize("sfreq", [64, 500, 512])
def test_keeps_the_band_without_delay_and_removes_the_rest(sfreq):
    time = np.arange(40 * sfreq) / sfreq
    signal = np.sin(2 * np.pi * 2 * time) + np.sin(2 * np.pi * 11 * time) + 300 + time
    data = preprocess(
        Dataset.from_arrays([[signal[None]]] * 2, [signal], sfreq), trial_duration=None
    )
    expected = np.sin(2 * np.pi * 2 * np.arange(320) / 8)
    np.testing.assert_allclose(data.eeg[0][0][0, 40:-40], expected[40:-40], atol=0.02)
    np.testing.assert_array_equal(data.stimulus[0], data.eeg[0][0])


def test_the_filter_is_mnes_butterworth():
    eeg, _ = recording()
    ours = preprocess(Dataset.from_arrays(eeg, None, 64), (1, 4), None, None).eeg[0][0]
    theirs = mne.filter.filter_data(eeg[0, 0], 64, 1, 4, method="iir", verbose=False)
    np.testing.assert_allclose(ours[:, 500:-500], theirs[:, 500:-500], atol=1e-3)


def test_remainders_are_dropped_and_reported():
    data = preprocess(Dataset.from_arrays(*recording(), 64), trial_duration=12)
    assert data.trial_lengths == (96,) * 8
    assert data.trial_names[1] == "Trial 1, 12–24 s"
    assert "Dropped 4 s a subject" in data.notes[0]


def test_pieces_of_repeats_and_of_a_looped_stimulus_share_ids():
    eeg, stimulus = recording(30, runs=3)
    stimulus[1], stimulus[2] = stimulus[0], np.tile(stimulus[2, :640], 3)
    found = preprocess(Dataset.from_arrays(eeg, stimulus, 64), trial_duration=10)
    assert found.stimulus_ids == (0, 1, 2, 0, 1, 2, 3, 3, 3)
    given = preprocess(
        Dataset.from_arrays(eeg, None, 64, stimulus_ids=list("aba")), trial_duration=15
    )
    assert given.stimulus_ids == (0, 1, 2, 3, 0, 1)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_bad_sample_costs_only_its_own_subject_and_moment(value):
    eeg, stimulus = recording()
    clean = preprocess(Dataset.from_arrays(eeg, stimulus, 64), trial_duration=10)
    eeg[1, 1, 0, 25 * 64] = value
    with pytest.warns(DataWarning, match="Subject 2 has no data in Trial 2 at 25.00 s"):
        data = preprocess(Dataset.from_arrays(eeg, stimulus, 64), trial_duration=10)
    np.testing.assert_array_equal(data.eeg[0], clean.eeg[0])
    own = np.array(data.eeg[1])
    assert np.argwhere(np.isnan(own[:, 0])).tolist() == [[7, 40]]
    assert np.isnan(own[7, :, 40]).all()
    assert np.nanmax(np.abs(own - clean.eeg[1])) < 0.3 * np.std(clean.eeg[1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": (1, 40), "sfreq": 128}, "Nyquist.*Lower its upper edge to 32 Hz"),
        ({"band": (1, 8)}, "raise the rate to 16 Hz"),
        ({"band": (4, 1)}, "runs backwards"),
        ({"trial_duration": 60}, "longest recording lasts 50 s"),
        ({"trial_duration": 0.1}, "under two samples"),
    ],
)
def test_impossible_settings_name_the_remedy(options, message):
    with pytest.raises(InputError, match=message):
        preprocess(Dataset.from_arrays(*recording(), 64), **{"trial_duration": 10, **options})


def test_prepare_leaves_out_by_name_and_says_so():
    eeg, stimulus = recording()
    data = Dataset.from_arrays([*eeg, eeg[0]], stimulus, 64, list("xyz"), subjects=list("abc"))
    settings = Settings(
        trial_duration=25,
        left_out_subjects=["b"],
        left_out_channels=[("c", "y")],
        left_out_trials=["Trial 2, 0–25 s"],
    )
    prepared = select_and_preprocess(data, settings)
    assert (prepared.subjects, prepared.ch_names[1], prepared.n_trials) == (
        ("a", "c"),
        ("x", "z"),
        3,
    )
    np.testing.assert_array_equal(prepared.eeg[1][0], prepared.eeg[0][0][[0, 2]])
    assert len(prepared.notes) == 3


def test_a_recording_is_filtered_alike_whatever_stands_beside_it():
    random = np.random.default_rng(0)
    eeg = [[random.normal(size=(3, n)) for n in (900, 900, 700, 900)] for _ in range(2)]
    eeg[0][1][:, 300:420] = np.nan
    data = Dataset.from_arrays(eeg, None, 100)
    together = preprocess(data, (2, 10), 25, None)
    for trial in range(4):
        alone = preprocess(data.select(trials=[trial]), (2, 10), 25, None)
        np.testing.assert_array_equal(together.eeg[0][trial], alone.eeg[0][0])
