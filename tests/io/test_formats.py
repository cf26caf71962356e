import json
import struct

import h5py
import mne
import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from sigcca import InputError
from sigcca.io import load, scan
from tests.io.writers import NAMES, SFREQ, assert_same, noise, raw_of, write


@pytest.mark.parametrize("suffix", [".fif", ".edf", ".bdf", ".vhdr", ".set"])
def test_recorders_give_back_their_samples(tmp_path, suffix):
    data = load(write(tmp_path / f"s1_raw{suffix}", noise()))
    assert (data.sfreq, data.ch_names) == (SFREQ, (tuple(NAMES),))
    assert_same(data.eeg[0][0], noise())
    assert data.positions["C3"][0] < 0 < data.positions["C4"][0]


def test_gdf(tmp_path):
    samples = np.arange(2 * SFREQ, dtype="<i2").reshape(2, SFREQ)
    header = b"GDF 1.25" + b" " * 160 + b"2020010100000000" + struct.pack("<q", 768) + bytes(44)
    header += struct.pack("<qIII", 1, 1, 1, 2) + b"Cz".ljust(16) + b"Pz".ljust(16) + b" " * 160
    header += b"uV      " * 2 + struct.pack("<4d4q", *[-1000, -1000, 1000, 1000] * 2) + b" " * 160
    header += struct.pack("<4i", SFREQ, SFREQ, 3, 3) + bytes(64)
    (tmp_path / "a.gdf").write_bytes(header + samples.tobytes() + b"\x01" + bytes(7))
    assert_same(load(tmp_path / "a.gdf").eeg[0][0], samples * 1e-6)


@pytest.mark.parametrize("name", ["a-epo.fif", "a.set", None])
def test_epochs_are_trials_from_time_zero(tmp_path, name):
    trials = np.array([noise(seed) for seed in range(3)])
    epochs = mne.EpochsArray(trials, raw_of(noise()).info, tmin=-0.5, verbose="error")
    if name:
        (epochs.export if name.endswith("set") else epochs.save)(tmp_path / name, verbose="error")
    assert_same(load(tmp_path / name if name else epochs).eeg[0], trials[:, :, 64:])


def write_v73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            file[name] = np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def test_eeglab_v73(tmp_path):
    from eeglabio.raw import export_set

    export_set(str(tmp_path / "a.set"), noise(), SFREQ, NAMES, fmt="v7.3")
    assert_same(load(tmp_path / "a.set").eeg[0][0], noise())


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("kind", ["npz", "v5", "v7.3"])
def test_arrays_with_their_stimulus_either_way_round(tmp_path, kind, turned):
    eeg, envelope = noise(seconds=20), noise(1, 20, 1)
    content = {"eeg": eeg.T if turned else eeg, "envelope": envelope.T, "fs": 128.0}
    path = tmp_path / ("a.npz" if kind == "npz" else "a.mat")
    if kind == "v5":
        savemat(path, content)
    else:
        (np.savez if kind == "npz" else write_v73)(path, **content)
    data = load(path)
    assert_same(data.eeg[0][0], eeg)
    assert_same(data.stimulus[0], envelope)


def test_a_missing_rate_and_a_square_array_ask(tmp_path):
    square = noise()[:, :6]
    np.save(path := tmp_path / "a.npy", square)
    with pytest.raises(InputError, match=r"a\.npy does not say its sampling rate"):
        load(path)
    with pytest.raises(InputError, match="square"):
        load(path, recording_sfreq=2)
    assert_same(load(path, recording_sfreq=2, time_axis="rows").eeg[0][0], square.T)
    assert_same(load(path, recording_sfreq=2, time_axis="columns").eeg[0][0], square)


@pytest.mark.parametrize(("n_features", "n_trials"), [(1, 3), (3, 1), (1, 1)])
def test_cnd_cells_keep_their_shape_and_padding(tmp_path, n_features, n_trials):
    eeg, stim = np.empty((1, n_trials), object), np.empty((n_features, n_trials), object)
    for feature, trial in np.ndindex(stim.shape):
        eeg[0, trial], stim[feature, trial] = noise(trial).T, noise(10 * feature + trial, 3, 1).T
    savemat(tmp_path / "dataSub1.mat", {"eeg": {"data": eeg, "fs": 128, "paddingStartSample": 128}})
    savemat(tmp_path / "dataStim.mat", {"stim": {"data": stim, "fs": 128}})
    data = load(tmp_path)
    assert_same(data.eeg[0], [noise(trial)[:, 128:] for trial in range(n_trials)])
    assert_same(data.stimulus, [noise(trial, 3, 1) for trial in range(n_trials)])


def test_dryad_layout(tmp_path):
    for folder in ("EEG/Subject1", "EEG/Subject2", "Stimuli/Envelopes"):
        (tmp_path / folder).mkdir(parents=True)
    for run in (2, 10):
        savemat(tmp_path / f"Stimuli/Envelopes/audio{run}_128Hz.mat", {"env": noise(run, 3, 1).T})
        for s in (1, 2):
            both = noise(s * run, 4, 130)
            content = {"eegData": both[:128].T, "mastoids": both[128:].T, "fs": 128}
            savemat(tmp_path / f"EEG/Subject{s}/Subject{s}_Run{run}.mat", content)
    data = load(tmp_path, reference="mastoids")
    assert (data.subjects, data.trial_names) == (("Subject1", "Subject2"), ("Run 2", "Run 10"))
    assert_same(data.eeg[1][1], (both[:128] - both[128:].mean(axis=0))[:, :384])
    assert_same(data.stimulus[1], noise(10, 3, 1))
    assert len(data.positions) == 128


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3"])
def test_audio_gives_its_envelope(tmp_path, suffix):
    times = np.arange(4 * 16_000) / 16_000
    tone = (0.4 + 0.3 * np.sin(2 * np.pi * 3 * times)) * np.sin(2 * np.pi * 440 * times)
    soundfile.write(tmp_path / f"story{suffix}", np.c_[tone, tone], 16_000)
    envelope = load(raw_of(noise()), tmp_path / f"story{suffix}").stimulus[0][0]
    expected = 0.4 + 0.3 * np.sin(2 * np.pi * 3 * np.arange(512) / SFREQ)
    np.testing.assert_allclose(envelope[9:-9], expected[9:-9], atol=0.03)


def test_bids_runs_go_with_numbered_audio_and_inherit_bad_channels(tmp_path):
    (tmp_path / "stimuli").mkdir()
    (tmp_path / "dataset_description.json").write_text(json.dumps({"Name": "x"}))
    (tmp_path / "task-a_channels.tsv").write_text("name\ttype\tstatus\nCz\tEEG\tbad\nOz\tEOG\tgood")
    for run in (1, 2):
        write(tmp_path / f"sub-001/eeg/sub-001_task-a_run-0{run}_eeg.vhdr", noise(run))
        soundfile.write(tmp_path / f"stimuli/audio0{run}.wav", np.zeros(8000 * run), 8000)
    data = load(tmp_path, bad_channels="drop")
    assert (data.trial_lengths, data.ch_names[0]) == ((128, 256), ("Fz", "Pz", "C3", "C4"))


def test_bids_events_name_the_stimulus_and_may_precede_the_recording(tmp_path):
    write(tmp_path / "sub-01/eeg/sub-01_task-a_eeg.edf", noise())
    events = "onset\tduration\tstim_file\n-1\tn/a\tb.npz\n2\tn/a\ta.npz\n3\tn/a\tn/a\n"
    (tmp_path / "sub-01/eeg/sub-01_task-a_events.tsv").write_text(events)
    (tmp_path / "stimuli").mkdir()
    for seed, name in enumerate("ab"):
        np.savez(tmp_path / f"stimuli/{name}.npz", env=noise(seed, 2, 1), fs=SFREQ)
    data = load(tmp_path)
    assert_same(data.eeg[0][0], noise()[:, 256:])
    assert_same(data.eeg[0][1], noise()[:, :128])
    assert_same(data.stimulus[1], noise(1, 2, 1)[:, 128:])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bdf/test_bdf_stim_channel.bdf", (3, 500, 5000)),
        ("brainvision/test.vhdr", (26, 1000, 7900)),
        ("edf/duplicate_channel_labels.edf", (3, 250, 2500)),
        ("edf/test_edf_stim_channel.edf", (19, 128, 1228)),
        ("fif/test_ctf_comp_raw.fif", (274, 480, 241)),
        ("bids/tiny_bids", (64, 5000, 10_000)),
        ("cnd", (4, 128, 11)),
        ("csv/muse_lsl_SSAEP.csv", (4, 256, 30_729)),
        ("csv/OpenBCI_GUI-v6-blinks-jawClench-alpha_head.txt", (8, 250, 7490)),
    ],
)
def test_real_files(shared, name, expected):
    data = load(shared / "data/formats" / name)
    assert (len(data.ch_names[0]), data.sfreq, data.trial_lengths[0]) == expected


def test_real_dtu_trials_are_repeats(shared):
    files = sorted((shared / "data/dtu").glob("DTU_S[12]_00[01].npz"))
    data = load(files, recording_sfreq=64)
    assert (data.subjects, data.stimulus_ids) == (("S1", "S2"), (0, 0))
    assert len(scan(files).recordings) == 4


def test_a_split_fif_is_one_recording_and_names_a_missing_part(tmp_path):
    signal = noise(seconds=500)
    raw_of(signal).save(tmp_path / "a_raw.fif", split_size="2MB", verbose="error")
    assert_same(load(tmp_path).eeg, [[signal]])
    (tmp_path / "a_raw-1.fif").unlink()
    with pytest.raises(InputError, match=r"a_raw-1\.fif, which is missing"):
        load(tmp_path)


def test_bids_stim_tables_start_when_their_sidecar_says(tmp_path):
    about = {"SamplingFrequency": SFREQ, "StartTime": 1, "Columns": ["loudness"]}
    (tmp_path / "task-a_stim.json").write_text(json.dumps(about))
    for subject in ("01", "02"):
        stem = tmp_path / f"sub-{subject}/eeg/sub-{subject}_task-a"
        write(stem.with_name(f"{stem.name}_eeg.edf"), noise())
        np.savetxt(f"{stem}_stim.tsv.gz", noise(1, 2, 1).T)
    data = load(tmp_path)
    assert_same(data.eeg, [[noise()[:, 128:384]]] * 2)
    assert_same(data.stimulus[0], noise(1, 2, 1))
