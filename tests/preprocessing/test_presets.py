import numpy as np
import pytest

import sigcca
from sigcca.preprocessing.presets import PRESETS, trial_duration_for
from sigcca.preprocessing.selection import suited_settings


def noise(durations, sfreq=128, channels=4):
    random = np.random.default_rng(0)
    lengths = [round(seconds * sfreq) for seconds in durations]
    eeg = [[random.normal(size=(channels, n)) for n in lengths] for _ in range(3)]
    stimulus = [random.random(n) for n in lengths]
    return sigcca.Dataset.from_arrays(eeg, stimulus, sfreq)


@pytest.mark.parametrize(
    ("durations", "expected"),
    [
        ([180] * 20, 60),
        ([200], 20),
        ([35], 10),
        ([17], 5),
        ([12], 2),
        ([12.3] * 6, 12.25),
        ([900, 45, 25], 20),
        ([900, 2], 60),
        ([3.1, 3.4, 3.9, 4.6, 3.2, 3.3], 3.0),
    ],
)
def test_trials_follow_the_recordings(durations, expected):
    assert trial_duration_for(durations) == expected


@pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(
    "shape",
    [([12],), ([1] * 12,), ([2.2, 2.9, 3.4, 4.7],), ([60], 32, 2), ([90], 4, 1)],
    ids=["one short run", "epochs", "sentences", "slow with two channels", "skin conductance"],
)
def test_short_slow_and_narrow_recordings_are_not_refused(preset, shape):
    data = noise(*shape)
    settings = suited_settings(data, preset).replace(n_permutations=20, rho=1, pooling=0.5)
    result = sigcca.analyse(data, settings)
    assert tuple(result.methods) == PRESETS[preset].settings.methods
    assert np.isfinite([found.isc for found in result.methods.values()]).all()


def test_speech_is_the_paper_s_and_film_is_broadband_without_lags():
    data = noise([600])
    assert suited_settings(data) == sigcca.Settings()
    film = suited_settings(data, "film")
    assert (film.band, film.lags, film.n_components) == ((1, 30), (0, 0), 3)
    assert "corrca" in film.methods
