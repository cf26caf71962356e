"""Code-modulated visual evoked potentials, as they ship in the pyntbci package."""

from importlib.util import find_spec
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from sigcca.data.dataset import Dataset
from sigcca.datasets.entry import Entry, Numbers, subject_labels
from sigcca.errors import InputError
from sigcca.settings import Settings

_SUBJECTS = (1, 2, 3, 4, 5)
_TRIAL_DURATION = 10.5

# MNE's biosemi64 positions, written out so that the first screen need not import MNE.
POSITIONS = {
    "Fpz": (0.0, 0.09494, 0.03683),
    "T7": (-0.09494, 0.0, 0.03683),
    "O1": (-0.02934, -0.0903, 0.03683),
    "POz": (0.0, -0.08869, 0.07419),
    "Oz": (0.0, -0.09494, 0.03683),
    "Iz": (0.0, -0.0861, 0.0),
    "O2": (0.02934, -0.0903, 0.03683),
    "T8": (0.09494, 0.0, 0.03683),
}


def _files() -> dict[int, Path]:
    package = find_spec("pyntbci")
    if package is None or package.origin is None:
        return {}
    folder = Path(package.origin).parent / "data"
    files = {number: folder / f"thielen2021_sub-{number:02}.npz" for number in _SUBJECTS}
    return files if all(path.is_file() for path in files.values()) else {}


def _read(subjects: Numbers) -> Dataset:
    files = _files()
    eeg = []
    for number in subjects:
        try:
            with np.load(files[number], allow_pickle=False) as stored:
                trials, shown, codes, sfreq = (stored[key] for key in ("X", "y", "V", "fs"))
        except (OSError, ValueError, KeyError, EOFError, BadZipFile):
            raise InputError(
                f"{files[number]} is damaged. Replace it with: "
                "pip install --force-reinstall --no-deps pyntbci==1.8.3"
            ) from None
        # Each subject saw the codes in another order: put them as repeat 1 of all, repeat 2…
        order = np.argsort(shown, kind="stable").reshape(len(codes), -1).T.ravel()
        eeg.append([trials[index] for index in order])
    cycles = np.tile(codes.astype(np.float32), trials.shape[2] // codes.shape[1])
    places = [divmod(trial, len(codes)) for trial in range(len(trials))]
    return Dataset.from_arrays(
        eeg,
        [cycles[code] for _, code in places],
        float(sfreq),
        list(POSITIONS),
        subjects=subject_labels(subjects),
        trial_names=[f"Code {code + 1}, repeat {repeat + 1}" for repeat, code in places],
        positions=POSITIONS,
        name=ENTRY.title,
    )


ENTRY = Entry(
    name="cvep",
    title="c-VEP (flashing codes)",
    summary="Real EEG of 5 people watching 20 flashing codes, each shown five times.",
    credit="Thielen, Marsman, Farquhar and Desain (2021), as shipped in pyntbci 1.8.3",
    citation="Thielen, Marsman, Farquhar and Desain (2021). doi:10.1088/1741-2552/abecef",
    licence="Reported as CC0; the package that carries it is BSD-3-Clause",
    size="5 subjects × 8 channels × 17.5 min at 240 Hz; 40 MB",
    subjects=_SUBJECTS,
    defaults=Settings(
        dataset="cvep",
        subjects=_SUBJECTS,
        band=(2, 25),
        sfreq=60,
        trial_duration=_TRIAL_DURATION,
        lags=(-2 / 60, 2 / 60),
        stimulus_lags=(-0.3, 0),
        training_duration=6 * _TRIAL_DURATION,
    ),
    how_to_get="Install the recordings with: pip install pyntbci==1.8.3",
    read=_read,
    installed=lambda: bool(_files()),
)
