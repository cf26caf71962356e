"""The paper's dataset: from OpenNeuro, or from a Dryad or CND copy that the user brings."""

import os
import re
from contextlib import closing
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from sigcca._utils.progress import checkpoint
from sigcca.data.dataset import Dataset
from sigcca.datasets.downloads import RemoteFile, require_intact
from sigcca.datasets.entry import Entry, Numbers
from sigcca.errors import InputError
from sigcca.settings import Settings

if TYPE_CHECKING:
    from sigcca.io import Inventory, Row

# Holds the delta, theta and alpha bands, and all 19 subjects in about 1 GB.
_SFREQ = 32.0
_AUDIO = 0
_ENDINGS = ("channels.tsv", "eeg.eeg", "eeg.vhdr", "eeg.vmrk")
_LAYOUTS = (
    "Give Dryad's 'Natural Speech' zip or folder (EEG/Subject1/Subject1_Run1.mat, "
    "Stimuli/Envelopes/audio1_128Hz.mat), or a CND folder (dataSub1.mat, dataStim.mat)."
)
_DEPARTURE = (
    "Departure from the paper: this copy has no mastoids, so the average reference is used, "
    "after interpolating run by run the channels that it marks as bad."
)


@cache
def _manifest() -> dict[tuple[int, int], list[RemoteFile]]:
    text = files(__package__).joinpath("broderick_checksums.txt").read_text("ascii")
    manifest = {}
    for subject, run, *facts in (line.split() for line in text.splitlines() if line[0] != "#"):
        key = int(subject), int(run)
        manifest[key] = list(map(RemoteFile, _paths(*key), map(int, facts[::2]), facts[1::2]))
    return manifest


def _paths(subject: int, run: int) -> list[str]:
    if subject == _AUDIO:
        return [f"stimuli/audio{run:02}.wav"]
    stem = f"sub-{subject:03}/eeg/sub-{subject:03}_task-listening_run-{run:02}"
    return [f"{stem}_{ending}" for ending in _ENDINGS]


def _remote_files(subjects: Numbers, runs: Numbers) -> list[RemoteFile]:
    return [file for s in (_AUDIO, *subjects) for run in runs for file in _manifest()[s, run]]


def _read(
    subjects: Numbers | None,
    runs: Numbers | None = None,
    path: str | os.PathLike[str] | None = None,
    sfreq: float = _SFREQ,
    missing: str = "keep",
) -> Dataset:
    from sigcca import io

    options = io.LoadOptions(montage="biosemi128", sfreq=sfreq, missing=missing)
    if path is None:
        inventory = _scan_downloads(ENTRY.chosen_subjects(subjects), ENTRY.chosen_runs(runs))
    else:
        inventory = io.scan(path)
    with closing(inventory):
        rows = _chosen(_rows(inventory), subjects, runs, inventory)
        used = {row.recording for row in rows}
        mastoids = all("mastoid" in s.kinds for s in inventory.recordings if s.name in used)
        options = replace(options, reference="mastoids" if mastoids else "average")
        # Dryad's copy also holds the words of the story, which nothing here reads.
        problems = tuple(p for p in inventory.problems if "/text/" not in p.file.lower())
        data = io.assemble(
            replace(inventory, problems=problems), io.LineUp(rows), options, name=ENTRY.title
        ).data
    reference = "Referenced to the mean of the mastoids." if mastoids else _DEPARTURE
    return replace(data, notes=(reference, *data.notes))


def _scan_downloads(subjects: Numbers, runs: Numbers) -> "Inventory":
    from sigcca.io import scan
    from sigcca.io.disk_cache import DiskCache

    # The cache remembers each file's checksum, which spares reading 20 GB at every load.
    digest, remote, paths = DiskCache().digest, _remote_files(subjects, runs), []
    for index, file in enumerate(remote):
        checkpoint("Checking the files", index / len(remote))
        paths.append(require_intact(file, ENTRY.folder, lambda path: digest(str(path))))
    return scan([p for p in paths if p.suffix == ".vhdr"], [p for p in paths if p.suffix == ".wav"])


def _rows(inventory: "Inventory") -> "dict[tuple[int, int], Row]":
    """(subject, run) -> its row. In every layout a run starts together with its stimulus."""
    from sigcca.io import guess_lineup
    from sigcca.io.lineup.table import START

    audio = {
        int(found[1]): source.name
        for source in inventory.stimuli
        if (found := re.search(r"(?i)audio(\d+)(_128Hz\.mat|\.wav)$", source.name))
    }
    rows: dict[tuple[int, int], Row] = {}
    for row in guess_lineup(inventory, onset=START).rows:
        named = re.search(r"(?i)sub(?:ject|-)?(\d+)[^/]*?(?:run-?|#)(\d+)[^/]*$", row.recording)
        if named:
            subject, run = int(named[1]), int(named[2])
            if (subject, run) in rows:
                raise InputError(
                    f"{row.recording} and {rows[subject, run].recording} are both run {run} of "
                    f"subject {subject}. Give a folder that holds one copy of the dataset."
                )
            stimulus = audio.get(run, "") if audio else row.stimulus
            rows[subject, run] = replace(
                row, subject=f"S{subject}", run=str(run), stimulus=stimulus
            )
    return rows


def _chosen(
    rows: "dict[tuple[int, int], Row]",
    subjects: Numbers | None,
    runs: Numbers | None,
    inventory: "Inventory",
) -> "tuple[Row, ...]":
    unread = "".join(f" {problem.message}" for problem in inventory.problems[:3])
    if not rows:
        raise InputError(f"No recording of the Broderick dataset was found. {_LAYOUTS}{unread}")
    subjects = _present("subject", subjects, {subject for subject, _ in rows}, unread)
    runs = _present("run", runs, {run for subject, run in rows if subject in subjects}, unread)
    chosen = tuple(rows[s, run] for s in subjects for run in runs if (s, run) in rows)
    if silent := next((row for row in chosen if not row.stimulus), None):
        raise InputError(f"The stimulus of run {silent.run} is missing. {_LAYOUTS}{unread}")
    return chosen


def _present(what: str, wanted: Numbers | None, found: set[int], unread: str) -> Numbers:
    if absent := [number for number in wanted or () if number not in found]:
        raise InputError(
            f"This copy has no {what} {absent[0]}. "
            f"Choose among {', '.join(map(str, sorted(found)))}.{unread}"
        )
    return wanted or tuple(sorted(found))


ENTRY = Entry(
    name="broderick",
    title="Broderick (natural speech)",
    summary="The paper's dataset: real EEG of 19 people listening to 20 runs of a story.",
    credit="Di Liberto, Broderick, Bialas and Lalor, OpenNeuro ds004408; Broderick et al. (2018)",
    citation=(
        "Di Liberto, Broderick, Bialas and Lalor. EEG responses to continuous naturalistic speech. "
        "doi:10.18112/openneuro.ds004408.v1.0.8. Also on Dryad, doi:10.5061/dryad.070jc"
    ),
    licence="CC0",
    size="19 subjects × 128 channels × 20 runs of 3 min at 512 Hz; 50 MB per run, 20 GB in all",
    subjects=tuple(range(1, 20)),
    runs=tuple(range(1, 21)),
    defaults=Settings(dataset="broderick", subjects=tuple(range(1, 20))),
    how_to_get="Download the chosen subjects and runs, or bring a Dryad or CND copy.",
    read=_read,
    options=("runs", "path", "sfreq", "missing"),
    address="https://s3.amazonaws.com/openneuro.org/ds004408",
    remote_files=_remote_files,
)
