import numpy as np
import pytest

from sigcca import Dataset, DataWarning, preprocess


def humming(mains, sfreq, seconds=20):
    times = np.arange(seconds * sfreq) / sfreq
    eeg = np.random.default_rng(0).standard_normal((2, 1, 2, len(times)))
    return eeg, eeg + 1000 * np.sin(2 * np.pi * (mains + 0.03) * times + 1)


@pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
@pytest.mark.parametrize(("mains", "sfreq"), [(50, 128), (50, 250), (60, 256), (60, 500)])
@pytest.mark.parametrize("gap", [0, 300])
def test_strong_hum_leaves_nothing_at_the_ends_or_beside_gaps(mains, sfreq, gap):
    found = []
    for eeg in humming(mains, sfreq):
        eeg[..., 1000 : 1000 + gap] = np.nan
        found.append(np.array(preprocess(Dataset.from_arrays(eeg, None, sfreq), (1, 4), 8, 20).eeg))
    assert np.sqrt(np.nanmean((found[1] - found[0]) ** 2)) < 0.4 * np.nanstd(found[0])
    assert np.nanmax(np.abs(found[1])) < 1.5 * np.nanmax(np.abs(found[0]))


def test_a_band_that_keeps_strong_hum_is_a_caution():
    clean, hum = (Dataset.from_arrays(eeg, None, 250) for eeg in humming(50, 250))
    with pytest.warns(DataWarning, match="mains hum at 50 Hz"):
        assert preprocess(hum, (1, 70), None, 10).cautions
    assert not preprocess(clean, (1, 70), None, 10).cautions
