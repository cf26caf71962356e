"""Each option of `load` changes what it should, whatever was loaded before."""

import numpy as np
import pytest

import sigcca
from tests.io.writers import NAMES, SFREQ, noise

FIRST = {"channels": ["Fz", "Cz"], "band": (1, 8), "sfreq": 32, "offset": 1}


@pytest.fixture
def study(tmp_path):
    (folder := tmp_path / "study").mkdir()
    for k in (1, 2):
        np.savez(folder / f"sub-0{k}.npz", eeg=noise(k, 20), fs=SFREQ, ch_names=NAMES)
    np.savez(folder / "story.npz", envelope=noise(1, 10)[0], fs=SFREQ)
    return folder


@pytest.mark.parametrize(
    "change",
    [{"channels": ["Pz", "Oz"]}, {"band": (2, 8)}, {"sfreq": 64}, {"offset": 2}],
    ids=lambda change: next(iter(change)),
)
def test_the_cache_never_answers_for_other_options(study, tmp_path, change):
    sigcca.load(study, cache=tmp_path / "cache", **FIRST)
    cached, fresh = (
        sigcca.load(study, cache=cache, **FIRST | change) for cache in (tmp_path / "cache", False)
    )
    np.testing.assert_array_equal(cached.eeg, fresh.eeg)
    np.testing.assert_array_equal(cached.stimulus, fresh.stimulus)


def test_the_stimulus_gets_the_band_that_the_eeg_gets(study):
    signal = noise(1, 20)[0]
    np.savez(study / "story.npz", envelope=signal, fs=SFREQ)
    data = sigcca.load(study, band=(1, 4))
    np.testing.assert_allclose(data.stimulus[0][0], data.eeg[0][0][0], atol=1e-9)
    assert data.stimulus[0].std() < signal.std() / 2


def test_one_subjects_bad_channel_is_good_in_the_others(study):
    data = sigcca.load(study, bads={"sub-02": ["Cz"]}, bad_channels="drop")
    assert ["Cz" in names for names in data.ch_names] == [True, False]
