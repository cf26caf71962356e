"""The DTU speech set, in the preprocessed form that the VLAAI repository serves."""

from functools import cache
from importlib.resources import files

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca.data.dataset import Dataset
from sigcca.datasets.caps import cap_positions
from sigcca.datasets.downloads import RemoteFile, require_intact
from sigcca.datasets.entry import Entry, Numbers, subject_labels
from sigcca.settings import Settings

_N_TRIALS = 10
_FILE_SIZE = 832_508
_SFREQ = 64


@cache
def _registry() -> dict[str, RemoteFile]:
    lines = files(__package__).joinpath("dtu_checksums.txt").read_text("ascii").splitlines()
    pairs = (line.split(" sha256:") for line in lines)
    return {name: RemoteFile(name, _FILE_SIZE, digest) for name, digest in pairs}


def _remote_files(subjects: Numbers, runs: Numbers = ()) -> list[RemoteFile]:
    return [
        _registry()[f"DTU_S{number}_{trial:03}.npz"]
        for number in subjects
        for trial in range(_N_TRIALS)
    ]


def _read(subjects: Numbers) -> Dataset:
    eeg = []
    for index, number in enumerate(subjects):
        checkpoint(f"Reading subject {number}", index / len(subjects))
        trials, envelopes = [], []
        for file in _remote_files((number,)):
            with np.load(require_intact(file, ENTRY.folder), allow_pickle=False) as stored:
                trials.append(stored["eeg"].T)
                envelopes.append(stored["envelope"].T)
        eeg.append(trials)
    positions = cap_positions(64)
    return Dataset.from_arrays(
        eeg,
        envelopes,
        _SFREQ,
        list(positions),
        subjects=subject_labels(subjects),
        trial_names=[f"Repeat {trial + 1}" for trial in range(_N_TRIALS)],
        positions=positions,
        name=ENTRY.title,
    )


ENTRY = Entry(
    name="dtu",
    title="DTU (speech)",
    summary="Real EEG of 18 people listening ten times to one 50 s excerpt of speech.",
    credit=(
        "Fuglsang, Wong and Hjortkjær (2018); preprocessed by Accou, Vanthornhout, Van hamme and "
        "Francart (github.com/exporl/vlaai)"
    ),
    citation="Fuglsang, Wong and Hjortkjær (2018). doi:10.5281/zenodo.1199011",
    licence="Reported as CC BY-NC 4.0: non-commercial use only, with credit",
    size="18 subjects × 64 channels × 8.3 min at 64 Hz; 8.3 MB per subject",
    subjects=tuple(range(1, 19)),
    defaults=Settings(
        dataset="dtu", subjects=tuple(range(1, 13)), trial_duration=10, training_duration=300
    ),
    how_to_get="Download it, or set SIGCCA_DATA to a folder that holds its files in dtu/.",
    read=_read,
    address=(
        "https://raw.githubusercontent.com/exporl/vlaai/"
        "9af13054bf73188e9c248f249f44ecc0cd02f6c5/evaluation_datasets/DTU"
    ),
    remote_files=_remote_files,
)
