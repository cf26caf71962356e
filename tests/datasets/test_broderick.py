"""Miniatures of the three layouts: 2 subjects, runs 2 and 10, of 4 s with a longer recording."""

import shutil
from dataclasses import replace

import numpy as np
import pybv
import pytest
import soundfile
from scipy.io import savemat

from sigcca import InputError, datasets
from sigcca.datasets import broderick
from sigcca.datasets.caps import cap_positions
from sigcca.datasets.catalogue import CATALOGUE

SUBJECTS, RUNS = (1, 12), (2, 10)


def envelope(run, sfreq, seconds=4):
    return 1 + 0.5 * np.sin(2 * np.pi * (1 + run / 8) * np.arange(seconds * sfreq) / sfreq)


def recording(subject, run, sfreq):
    """(samples, 130): a smooth map times the envelope, and a hum that the mastoids carry too."""
    heights = np.array([z for _, _, z in cap_positions(128).values()])
    response = np.outer(envelope(run, sfreq, 5) - 1, np.r_[subject * heights, 0, 0])
    return response + np.sin(2 * np.pi * 5 * np.arange(5 * sfreq) / sfreq)[:, None]


def assert_lined_up(data):
    assert (data.subjects, data.trial_names) == (("S1", "S12"), ("Run 2", "Run 10"))
    assert data.ch_names[0] == tuple(cap_positions(128))
    np.testing.assert_allclose(data.positions["C17"], cap_positions(128)["C17"], atol=1e-6)
    assert data.trial_lengths == (128, 128)
    for trials in data.eeg:
        for trial, stimulus in zip(trials, data.stimulus, strict=True):
            assert np.corrcoef(trial[0], stimulus[0])[0, 1] > 0.98


@pytest.fixture
def openneuro(server, tmp_path, monkeypatch):
    root, manifest = tmp_path / "served", {}
    (root / "stimuli").mkdir(parents=True)
    names = list(cap_positions(128))
    for run in RUNS:
        audio = envelope(run, 4000) * np.sin(np.arange(16_000)) / 2
        soundfile.write(root / broderick._paths(0, run)[0], audio, 4000)
        for subject in SUBJECTS:
            table, _, header, _ = (root / path for path in broderick._paths(subject, run))
            eeg = 1e-5 * recording(subject, run, 512)[:, :128].T
            bad = "A1" if run == 2 else "B7"
            eeg[names.index(bad)] = 1e-3 * np.random.default_rng(0).standard_normal(eeg.shape[1])
            pybv.write_brainvision(
                data=eeg, sfreq=512, ch_names=names, fname_base=header.stem, folder_out=table.parent
            )
            lines = [f"{name}\tEEG\tV\t{'bad' if name == bad else 'good'}" for name in names]
            table.write_text("\n".join(["name\ttype\tunits\tstatus", *lines]))
    for key in broderick._manifest():
        paths = [path for path in broderick._paths(*key) if (root / path).exists()]
        served = [server.offer(path, (root / path).read_bytes()) for path in paths]
        manifest[key] = served or broderick._manifest()[key]
    monkeypatch.setattr(broderick, "_manifest", lambda: manifest)
    monkeypatch.setitem(CATALOGUE, "broderick", replace(broderick.ENTRY, address=server.address))
    return server


@pytest.fixture
def dryad(tmp_path):
    root = tmp_path / "Natural Speech"
    for folder in ("Stimuli/Envelopes", "Stimuli/Text", "EEG/Subject1", "EEG/Subject12"):
        (root / folder).mkdir(parents=True)
    for run in RUNS:
        savemat(root / f"Stimuli/Envelopes/audio{run}_128Hz.mat", {"env": envelope(run, 128)})
        savemat(root / f"Stimuli/Text/Run{run}.mat", {"onset_time": [1, 2], "offset_time": [2, 3]})
        for s in SUBJECTS:
            eeg, mastoids = np.hsplit(recording(s, run, 128), [128])
            content = {"eegData": eeg, "mastoids": mastoids, "fs": 128}
            savemat(root / f"EEG/Subject{s}/Subject{s}_Run{run}.mat", content)
    return root


def test_the_manifest_is_openneuros(shared):
    lines = (shared / "data/ds004408/manifest.tsv").read_text().splitlines()[1:]
    carried = broderick._remote_files(broderick.ENTRY.subjects, broderick.ENTRY.runs)
    assert {f"{f.path}\t{f.size}\tsha256:{f.sha256}" for f in carried} == set(lines)


def test_openneuro_runs_are_fetched_mended_and_flagged(openneuro):
    entry = CATALOGUE["broderick"]
    assert entry.bytes_to_download(SUBJECTS, RUNS) == sum(map(len, openneuro.files.values()))
    openneuro.faults[broderick._paths(12, 10)[1]] += ["truncated", "wrong"]
    data = datasets.load("broderick", SUBJECTS, runs=iter(RUNS))
    assert_lined_up(data)
    np.testing.assert_allclose(np.mean(data.eeg, axis=2), 0, atol=1e-9)
    assert "average reference" in data.notes[0]
    assert entry.subjects_on_disk(RUNS) == SUBJECTS
    assert datasets.load("broderick", [12], runs=[10], download=False).subjects == ("S12",)


def test_a_file_that_openneuro_lacks_is_named(openneuro):
    del openneuro.files["stimuli/audio10.wav"]
    with pytest.raises(InputError, match=r"404 .*audio10\.wav"):
        datasets.load("broderick", SUBJECTS, runs=RUNS)


@pytest.mark.parametrize("zipped", [False, True])
def test_dryad_is_referenced_to_its_mastoids(dryad, zipped):
    path = shutil.make_archive(dryad, "zip", dryad.parent, dryad.name) if zipped else dryad
    data = datasets.load("broderick", path=path)
    assert_lined_up(data)
    height = cap_positions(128)["A1"][2]
    np.testing.assert_allclose(data.eeg[0][0][0], height * (envelope(2, 32) - 1), atol=0.02)
    assert not any("Text" in note or "Departure" in note for note in data.notes)


def test_cnd_is_read_by_subject_and_run(tmp_path):
    def cell(arrays):
        row = np.empty((1, len(arrays)), object)
        for index, array in enumerate(arrays):
            row[0, index] = array
        return row

    stimuli = cell([envelope(run, 128)[:, None] for run in range(1, 11)])
    savemat(tmp_path / "dataStim.mat", {"stim": {"data": stimuli, "fs": 128}})
    for subject in (*SUBJECTS, 3):
        runs = [recording(subject, run, 128) for run in range(1, 11)]
        mastoids = {"description": "Mastoids", "data": cell([run[:, 128:] for run in runs])}
        eeg = {"data": cell([run[:, :128] for run in runs]), "fs": 128, "extChan": cell([mastoids])}
        savemat(tmp_path / f"dataSub{subject}.mat", {"eeg": eeg})
    data = datasets.load("broderick", SUBJECTS, runs=RUNS, path=tmp_path)
    assert_lined_up(data)
    assert "mastoids." in data.notes[0]


def test_an_incomplete_copy_says_what_it_lacks(dryad):
    with pytest.raises(InputError, match=r"no subject 5\. Choose among 1, 12"):
        datasets.load("broderick", [1, 5], path=dryad)
    with pytest.raises(InputError, match="No recording of the Broderick"):
        datasets.load("broderick", path=dryad / "Stimuli")
    (dryad / "EEG/Subject12/Subject12_Run2.mat").unlink()
    assert "S12 lacks Run 2" in datasets.load("broderick", path=dryad).cautions[0]
    assert datasets.load("broderick", path=dryad, missing="drop-run").trial_names == ("Run 10",)
    (dryad / "Stimuli/Envelopes/audio10_128Hz.mat").unlink()
    with pytest.raises(InputError, match="stimulus of run 10 is missing"):
        datasets.load("broderick", path=dryad)
