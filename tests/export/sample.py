"""A small simulated group whose names try to be anything but text."""

from sigcca import Dataset, Settings
from sigcca.datasets.cvep import POSITIONS
from tests.groups import SFREQ, make_arrays

SUBJECTS = ("=1+1", "<script>alert(1)</script>", "$x^2$ '''\"\"\"\\", "../Zoë *a*")
CHANNELS = list(POSITIONS)[:5]
SETTINGS = Settings(band=None, sfreq=None, trial_duration=None, n_components=2, n_permutations=200)


def sample_data(seed=0):
    return Dataset.from_arrays(
        *make_arrays(n_trials=20, n_samples=48, seed=seed),
        SFREQ,
        CHANNELS,
        subjects=SUBJECTS,
        positions=POSITIONS,
        name="<b>Pilot</b>",
        simulated=True,
    )
