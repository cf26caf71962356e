import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import sigcca
from sigcca import InputError, datasets
from sigcca._utils.progress import following
from sigcca.datasets import cvep, dtu
from sigcca.datasets.caps import cap_positions
from sigcca.datasets.catalogue import CATALOGUE, default_dataset, load_for
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.quality.check import check


def test_the_first_screen_imports_nothing_heavy():
    heavy = {"mne", "pooch", "requests", "scipy.signal", "pyntbci"}
    code = f"import sys, sigcca.datasets as d; d.load('cvep'); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_cvep_positions_are_mnes():
    for name, position in cvep.POSITIONS.items():
        np.testing.assert_allclose(position, cap_positions(64)[name], atol=1e-5)


def test_every_cvep_subject_follows_the_code_of_its_trial():
    data = datasets.load("cvep")
    assert data.stimulus_ids == tuple(range(20)) * 5
    assert data.stimulus[0].shape == (1, 2520)
    alignment = check(select_and_preprocess(data, datasets.defaults("cvep"))).alignment
    assert np.all((alignment.peak_delays > 0.05) & (alignment.peak_delays < 0.2))
    assert alignment.with_stimulus.max(axis=1).min() > 10


def test_the_cycles_of_a_code_count_as_repeats():
    cycles = sigcca.preprocess(datasets.load("cvep", [1]), None, None, trial_duration=2.1)
    assert (cycles.n_trials, len(set(cycles.stimulus_ids))) == (500, 20)


def test_without_the_examples_the_simulator_is_the_default(monkeypatch):
    assert default_dataset() == "cvep"
    monkeypatch.setattr(cvep, "find_spec", lambda name: None)
    assert default_dataset() == "simulated"
    assert CATALOGUE["cvep"].subjects_on_disk() == ()
    with pytest.raises(InputError, match=r"pip install pyntbci==1\.8\.3"):
        datasets.load("cvep")


def test_settings_choose_the_simulated_group():
    settings = datasets.defaults("simulated").replace(
        subjects=(5, 2), simulated_channels=16, simulated_minutes=3
    )
    data = load_for(settings, download=False)
    assert (data.subjects, data.duration, len(data.ch_names[0])) == (("S5", "S2"), 180, 16)
    assert data.simulated


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "eeg"}, "cvep, dtu, broderick, simulated"),
        ({"name": "cvep", "subjects": [0]}, "at least 1 and at most 5"),
        ({"name": "cvep", "subjects": []}, "No subjects"),
        ({"name": "cvep", "subjects": 3}, "must be a list"),
        ({"name": "dtu", "runs": [1]}, "no option 'runs'"),
        ({"name": "dtu", "subjects": [2, 3], "download": False}, r"2, 3 are not .*17 MB"),
        ({"name": "broderick", "runs": [21]}, "at most 20"),
    ],
)
def test_a_bad_request_names_the_remedy(arguments, message):
    with pytest.raises(InputError, match=message):
        datasets.load(**arguments)


def test_dtu_is_downloaded_by_subject_after_its_licence(server, monkeypatch, capsys):
    rng, registry = np.random.default_rng(0), {}
    envelope = rng.random((64, 1))
    for name in dtu._registry():
        np.savez(content := io.BytesIO(), eeg=rng.random((64, 64)), envelope=envelope)
        registry[name] = server.offer(name, content.getvalue())
    monkeypatch.setattr(dtu, "_registry", lambda: registry)
    monkeypatch.setitem(CATALOGUE, "dtu", entry := replace(dtu.ENTRY, address=server.address))
    stages = []
    settings = datasets.defaults("dtu").replace(subjects=(18, 2))
    with following(lambda stage, done: stages.append(stage)):
        data = load_for(settings, download=True)

    assert "non-commercial" in capsys.readouterr().err
    assert stages[0].startswith("Downloading")
    assert (len(server.requests), entry.subjects_on_disk()) == (20, (2, 18))
    path = entry.folder / "DTU_S18_003.npz"
    np.testing.assert_array_equal(data.eeg[0][3], np.load(path)["eeg"].T)
    path.write_bytes(path.read_bytes()[::-1])
    with pytest.raises(InputError, match=r"DTU_S18_003\.npz is damaged"):
        datasets.load("dtu", [18])


def test_real_dtu_files_are_found_in_place(shared, monkeypatch):
    monkeypatch.setenv("SIGCCA_DATA", str(shared / "data"))
    assert CATALOGUE["dtu"].bytes_to_download() == 0
    data = select_and_preprocess(datasets.load("dtu", [1, 7, 11]), datasets.defaults("dtu"))
    assert (data.n_trials, len(set(data.stimulus_ids))) == (50, 5)
    quality = check(data)
    assert [f.channels for f in quality.findings if f.problem] == [(("S11", "T8"),)]
    assert quality.ranks == (63, 63, 63)
