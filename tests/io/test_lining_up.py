import json

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from sigcca import DataWarning, InputError, preprocess
from sigcca.cli.file_options import FileOptions
from sigcca.cli.inspect import inspect
from sigcca.io import LineUp, assemble, guess_lineup, limits, load, open_questions, scan
from sigcca.io.naming import guess_subjects_and_runs
from tests.io.writers import NAMES, SFREQ, assert_same, noise, raw_of, write


@pytest.fixture
def study(tmp_path):
    """Two formats, lead-ins, channel orders and spellings of one signal."""
    write(tmp_path / "s1.vhdr", np.c_[noise(1, 1), noise()], markers=[(1, "Stimulus/S  7")])
    labels = [f"EEG {name.upper()}-Ref" for name in NAMES[::-1]]
    write(
        tmp_path / "s2.edf",
        np.c_[noise(2, 2), noise()[::-1], noise(3, 1)],
        names=labels,
        markers=[(2, "7")],
    )
    np.save(tmp_path / "envelope_128Hz.npy", noise(4, 4, 1)[0])
    return tmp_path


def test_recordings_line_up_by_marker_and_cuts_are_recorded(study):
    inventory = scan(study)
    loaded = assemble(inventory, guess_lineup(inventory))
    assert loaded.data.ch_names == (tuple(NAMES), tuple(NAMES[::-1]))
    assert_same(loaded.data.eeg[0][0], noise())
    assert_same(loaded.data.eeg[1][0], noise()[::-1])
    assert [cut[3:] for cut in loaded.cuts] == [(1, 4, 0), (2, 4, 1), (0, 4, 0)]
    assert_same(load(study, onset=7, offset=0.5).eeg[0][0], noise()[:, 64:])
    with pytest.raises(InputError, match=r"s1\.vhdr has no marker '8' \(its markers: 7"):
        load(study, onset=8)


def test_a_lineup_survives_csv_and_json(study):
    lineup = guess_lineup(scan(study), offset=0.25)
    assert LineUp.from_text(lineup.to_csv()).rows == lineup.rows
    assert LineUp.from_text(json.dumps(lineup.to_rows())).rows == lineup.rows


def test_inspect_writes_a_lineup_that_loads(study, tmp_path_factory):
    app, saved = typer.Typer(), tmp_path_factory.mktemp("out") / "lineup.csv"
    app.command()(inspect)
    result = CliRunner().invoke(app, [str(study), "--json", "--write-lineup", str(saved)])
    facts = [(r["n_channels"], r["sfreq"], r["n_samples"]) for r in json.loads(result.stdout)]
    assert facts == [(6, 128, 640), (6, 128, 896), (1, 128, 512)]
    assert "subject s2, run 1, from 7" in CliRunner().invoke(app, [str(study)]).stdout
    data = load(study, **FileOptions(lineup=saved, channels="fz, cz", bads="s2:Cz").keywords())
    assert data.ch_names == (("Fz", "Cz"), ("Fz",))


def test_a_missing_run_asks_and_is_never_matched_by_position(tmp_path):
    for subject, run in [(1, 1), (1, 2), (2, 2)]:
        write(tmp_path / f"sub{subject}_run{run}_raw.fif", noise(run))
    inventory = scan(tmp_path)
    (question,) = open_questions(inventory, guess_lineup(inventory))
    assert question.message.startswith("sub2 lacks Run 1")
    assert_same(load(tmp_path, missing="drop-run").eeg, [[noise(2)], [noise(2)]])
    assert load(tmp_path, missing="drop-subject").subjects == ("sub1",)


def test_runs_heard_in_another_order_are_matched_by_stimulus(tmp_path):
    for subject, order in [(1, (1, 2)), (2, (2, 1))]:
        for run, story in enumerate(order, 1):
            eeg, envelope = noise(story), noise(story + 5, 4, 1)
            np.savez(tmp_path / f"S{subject}_run{run}.npz", eeg=eeg, envelope=envelope, fs=SFREQ)
    assert_same(load(tmp_path).eeg, [[noise(1), noise(2)]] * 2)


def test_rates_and_lengths_that_differ_are_aligned():
    def wave(sfreq, extra):
        return np.sin(2 * np.pi * 3 * np.arange(4 * sfreq + extra) / sfreq) * np.ones((6, 1))

    data = load([raw_of(wave(f, n), sfreq=f) for f, n in [(512, 500), (500, 0), (512, -1)]])
    assert (data.sfreq, data.trial_lengths) == (500, (1999,))
    np.testing.assert_allclose(data.eeg[0][0], data.eeg[1][0], atol=0.01)
    assert any(note.startswith("Subject 1: cut 0.97") for note in data.notes)


@pytest.mark.parametrize("shape", [(512,), (512, 1), (1, 512)])
def test_a_stimulus_array_in_any_shape(shape):
    envelope = noise(1, 4, 1)
    assert_same(load([raw_of(noise())] * 2, envelope.reshape(shape)).stimulus[0], envelope)


def test_nan_stays_in_its_own_trial():
    signal = noise()
    signal[2, 300] = np.nan
    with pytest.warns(DataWarning, match="Subject 1 has no data in Run 1 at 2.3"):
        assert preprocess(load(raw_of(signal), sfreq=64), (1, 8), 32, 1).n_trials == 4


def test_interpolation_and_reference_agree_with_mne():
    raw = raw_of(noise()).set_montage("biosemi64")
    raw.info["bads"] = ["Cz"]
    data = load(raw, reference="average")
    raw.interpolate_bads(origin=(0, 0, 0.04)).set_eeg_reference()
    assert_same(data.eeg[0][0], raw.get_data())
    assert_same(load(raw_of(noise()), reference="fz").eeg[0][0], noise()[1:] - noise()[0])


def test_size_lowers_the_rate_and_then_refuses(monkeypatch):
    monkeypatch.setattr(limits, "COMFORTABLE_BYTES", 7000)
    assert load(raw_of(noise())).notes[0].startswith("Loaded at 64 Hz")
    monkeypatch.setattr(limits, "DATASET_BYTES", 7000)
    with pytest.raises(InputError, match="Lower the rate"):
        load(raw_of(noise()), sfreq=128)
    with pytest.raises(InputError, match="Nyquist"):
        load(raw_of(noise()), band=(1, 100))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ("anna/a.edf anna/b.edf ben/a.edf", [("anna", "a"), ("anna", "b"), ("ben", "a")]),
        ("anna_run1.edf ben_run01.edf", [("anna", "1"), ("ben", "1")]),
        ("P1_20240301.bdf P2_20240408.bdf", [("P1", ""), ("P2", "")]),
        ("eeg_1.edf eeg_2.edf", [("eeg_1", ""), ("eeg_2", "")]),
    ],
)
def test_names(files, expected):
    assert list(guess_subjects_and_runs(files.split()).values()) == expected


def test_one_recording_holds_several_runs_in_any_order(tmp_path):
    for subject, order in [(1, ("owl", "fox")), (2, ("fox", "owl"))]:
        signal = np.hstack([noise(ord(story[0])) for story in order])
        write(tmp_path / f"p{subject}.edf", signal, markers=list(zip((0, 4), order, strict=True)))
    stimuli = {story: noise(ord(story[1]), 4, 1) for story in ("owl", "fox")}
    data = load(tmp_path, stimuli, stimulus_sfreq=SFREQ)
    assert_same(data.eeg, [[noise(ord("f")), noise(ord("o"))]] * 2)
    assert_same(data.stimulus, [stimuli["fox"], stimuli["owl"]])


def test_a_repeated_marker_gives_a_run_each_time():
    raw = raw_of(noise(), markers=[(0.5, "go"), (2, "go")])
    data = load([raw, raw], [noise(1, 1, 1), noise(2, 1, 1)], onset="go", stimulus_sfreq=SFREQ)
    assert_same(data.eeg[1], [noise()[:, 64:192], noise()[:, 256:384]])
    assert_same(data.stimulus[1], noise(2, 1, 1))


def test_an_uploaded_montage_gives_positions(tmp_path):
    (tmp_path / "cap.csv").write_text("Name;X;Y;Z\nfz;0;0,07;0,1\n")
    assert load(raw_of(noise()), montage=tmp_path / "cap.csv").positions == {"Fz": (0, 0.07, 0.1)}


def test_the_ending_that_mne_asks_for_makes_no_run_of_its_own():
    files = [f"sub-01_{run}.vhdr" for run in ("attend", "ignore")]
    files += [f"sub-02_{run}_raw.fif" for run in ("attend", "ignore")]
    runs = [run for _, run in guess_subjects_and_runs(files).values()]
    assert runs == ["attend", "ignore"] * 2
