"""Loading, line-up tables, and the digests by which experiment folders resume."""

import json
from contextlib import closing

import mne
import numpy as np
import pytest

import sigcca
from sigcca import io
from tests.released.study import CHANNELS, arrays, group, has_digest, near, same

LINEUP = """\
recording,subject,run,stimulus,onset,occurrence,offset,duration,sfreq,stimulus_sfreq,time_axis,use
sub-01_run-1.npz,Ann,1,envelope1_16Hz.npy,start of file,1,0.0,,,,,True
sub-01_run-2.npz,Ann,2,envelope2_16Hz.npy,start of file,1,0.5,40,16,16,,True
sub-02_run-1.npz,Ben,1,envelope1_16Hz.npy,start of file,1,2.0,,,,,True
sub-02_run-2.npz,Ben,2,envelope2_16Hz.npy,start of file,1,0.0,,,,,True
sub-03_run-1.npz,Cy,1,envelope1_16Hz.npy,start of file,1,0.0,,,,,False
"""


def sample_of(data):
    return [*data.eeg[1][1][0, 100:103], *data.stimulus[1][0, 100:103]]


@pytest.mark.parametrize("form", ["csv", "json", "rows"])
def test_a_line_up_table(study, tmp_path, form):
    rows = io.LineUp.from_text(LINEUP).to_rows()
    (tmp_path / "csv").write_text(LINEUP)
    (tmp_path / "json").write_text(json.dumps(rows))
    data = sigcca.load(study, lineup=rows if form == "rows" else tmp_path / form)
    eeg, stimulus = arrays(2, 960)
    same(
        (data.subjects, data.trial_names, data.trial_lengths),
        (("Ann", "Ben"), ("Run 1", "Run 2"), (928, 640)),
    )
    np.testing.assert_array_equal(data.eeg[0][1], eeg[0, 1, :, 8:648])
    np.testing.assert_array_equal(data.eeg[1][0], eeg[1, 0, :, 32:])
    np.testing.assert_array_equal(data.stimulus[0][0], stimulus[0, :928])


def test_the_stages_one_by_one(study):
    with closing(io.Workspace()) as workspace:
        for path in sorted(study.iterdir()):
            workspace.add(path.name, path.read_bytes())
        workspace.add("broken.npz", b"no archive")
        workspace.remove("sub-04_run-2.npz")
        assert len(workspace.names) == 10
        inventory = io.scan(workspace, None, cache=False)
        source, (problem,) = inventory.find("sub-02_run-1.npz"), inventory.problems
        assert isinstance(inventory, io.Inventory)
        assert isinstance(source, io.Source)
        assert isinstance(problem, io.Problem)
        same(
            (len(inventory.recordings), len(inventory.stimuli), problem.file), (7, 2, "broken.npz")
        )
        same(
            (source.name, source.format, source.sfreq, source.n_samples, source.duration),
            ("sub-02_run-1.npz", "npz", 16.0, 960, 60.0),
        )
        same(
            (source.channels, source.data_channels, io.marker_counts(source)),
            (("Fz", "Cz", "Pz", "C3", "C4"), ("Fz", "Cz", "Pz", "C3", "C4"), {}),
        )

        lineup = io.guess_lineup(inventory, offset=0.25)
        assert isinstance(lineup.rows[3], io.Row)
        assert lineup.to_rows()[3].items() >= {"recording": "sub-02_run-2.npz", "run": "2"}.items()
        same(
            (lineup.rows[3].subject, lineup.rows[3].stimulus, lineup.rows[3].offset),
            ("sub-02", "envelope2_16Hz.npy", 0.25),
        )
        assert io.LineUp.from_text(lineup.to_csv()).rows == lineup.rows
        (question,) = io.open_questions(inventory, lineup, "ask")
        assert isinstance(question, io.Question)
        same((question.topic, question.rows), ("missing", (6,)))

        preparation = io.Preparation(missing="drop-subject", reference="average")
        same(preparation.to_keywords(), {"reference": "average", "missing": "drop-subject"})
        loaded = io.assemble(inventory, lineup, preparation, cache=False, name="Pilot")
        inventory.close()
    assert isinstance(loaded, io.Loaded)
    assert isinstance(loaded.cuts[0], io.Cut)
    same(
        (loaded.data.name, loaded.data.subjects, len(loaded.problems)),
        ("Pilot", ("sub-01", "sub-02", "sub-03"), 1),
    )
    same(tuple(loaded.cuts[0])[:6], ("sub-01", "Run 1", "sub-01_run-1.npz", 0.25, 59.75, 0.0))
    assert "biosemi64" in io.montage_names()


def test_markers_of_mne_objects():
    eeg, stimulus = arrays(1, 320)
    raws = []
    for k, (signal,) in enumerate(eeg):
        raw = mne.io.RawArray(signal, mne.create_info(CHANNELS, 16, "eeg"), verbose="error")
        raws.append(raw.set_annotations(mne.Annotations([1 + k, 9], 0, ["Stimulus/S  7", "x"])))
    data = sigcca.load(raws, stimulus[0, :160], onset=7, offset=0.5, stimulus_sfreq=16)
    np.testing.assert_array_equal(data.eeg[2][0], eeg[2, 0, :, 56:216])


def test_answers_for_files_that_do_not_say(tmp_path):
    eeg = arrays(1, 5)[0][:2, 0]
    for k, square in enumerate(eeg, 1):
        np.save(tmp_path / f"sub{k}.npy", square)
    data = sigcca.load(tmp_path, False, recording_sfreq=4, time_axis="rows", cache=tmp_path / ".c")
    assert data.sfreq == 4
    np.testing.assert_array_equal(data.eeg[1][0], eeg[1].T)


def test_the_digest_of_arrays():
    same(group().digest, "16fdae8b5629b7365c785d76dbdfb11ad700ba0b587369f2fe40f95d18fd0f82")
    same(
        group().select([2, 0], [1, 5]).digest,
        "74e27281915c03c3bfe889f0b04bdccb9dfb023014e3c5c156ae466ea55cfec3",
    )
    same(
        sigcca.Dataset.from_arrays(arrays(2)[0], sfreq=8).digest,
        "e11002dca48c67de85132293c7c84ade9b1d48b9f76bc32ed3efc793001270b4",
    )
    given = sigcca.Dataset.from_arrays(
        *arrays(2), 8, None, ["a", "a"], positions={"Ch 1": (0, 0, 0.1)}, name="P", simulated=True
    )
    same(given.digest, "84f4c58f376aa52fe0afe12bc0ea610b130fdad0770b8c523751a5a9f2aa70bf")
    same(
        sigcca.preprocess(group(), None, None, 6).digest,
        "ef8e525a8dd1b03424a528d076af106ce3b4df6a64782cbd3a2d1b0ccb01b523",
    )
    has_digest(
        sigcca.preprocess(group().select([0, 1], [0]), (1, 3), 6, 5),
        (
            6.0,
            (("Fz", "Cz", "Pz", "C3", "C4"),) * 2,
            (0, 1),
            ("Ann", "Ben"),
            ("Trial 1, 0–5 s", "Trial 1, 5–10 s"),
            "Your data",
            False,
            (
                (
                    "Dropped 2 s a subject: the remainders of 1 recording(s) after cutting into "
                    "trials of 5 s."
                ),
            ),
        ),
        (False, True, True),
    )


def test_the_digest_of_files(study):
    same(
        sigcca.load(study, montage="none").digest,
        "dca1d86773b08129e28da4e21cd129f4397f368579c0f9cffd750eb72b6705b0",
    )
    has_digest(
        sigcca.load(study),
        (
            16.0,
            (("Fz", "Cz", "Pz", "C3", "C4"),) * 4,
            (0, 1),
            ("sub-01", "sub-02", "sub-03", "sub-04"),
            ("Run 1", "Run 2"),
            "study",
            False,
            (
                "envelope1_16Hz.npy (and 1 more): Its rate is taken from its name.",
                "Positions are those of the biosemi64 cap, going by the channel names.",
            ),
        ),
        (False, True, True),
    )


def test_files_with_a_reference_and_a_band(study):
    data = sigcca.load(study, reference="average", band=(1, 4), sfreq=8)
    near(sample_of(data), [-45.81218, -4.08094, 75.83244, -3.71742, 11.72588, 0.65972], 1e-3)
    has_digest(
        data,
        (
            8.0,
            (("Fz", "Cz", "Pz", "C3", "C4"),) * 4,
            (0, 1),
            ("sub-01", "sub-02", "sub-03", "sub-04"),
            ("Run 1", "Run 2"),
            "study",
            False,
            (
                "envelope1_16Hz.npy (and 1 more): Its rate is taken from its name.",
                "Positions are those of the biosemi64 cap, going by the channel names.",
            ),
        ),
        (False, True, True),
    )
    settings = sigcca.Settings(trial_duration=30, methods=["gcca"], n_permutations=20)
    about = sigcca.analyse(data, settings).about
    prepared = sigcca.preprocess(data, trial_duration=30)
    has_digest(
        prepared,
        (
            8.0,
            (("Fz", "Cz", "Pz", "C3", "C4"),) * 4,
            (0, 1, 2, 3),
            ("sub-01", "sub-02", "sub-03", "sub-04"),
            ("Run 1, 0–30 s", "Run 1, 30–60 s", "Run 2, 0–30 s", "Run 2, 30–60 s"),
            "study",
            False,
            (
                "envelope1_16Hz.npy (and 1 more): Its rate is taken from its name.",
                "Positions are those of the biosemi64 cap, going by the channel names.",
            ),
        ),
        (False, True, True),
    )
    assert about.digest == prepared.digest


def test_files_with_chosen_and_bad_channels(study):
    data = sigcca.load(
        study, channels=["Fz", "Cz", "Pz", "C3"], features=None, montage="biosemi64",
        bads={"sub-02": ["Pz"]}, bad_channels="drop", reference=["C4"], missing="drop-run",
        max_sfreq=8, cache=False,
    )  # fmt: skip
    same((data.sfreq, data.ch_names[:2]), (8.0, (("Fz", "Cz", "Pz", "C3"), ("Fz", "Cz", "C3"))))
    near(sample_of(data), [-12.29085, 78.3511, 212.69604, -4.30718, 15.05224, 4.31348], 1e-3)
    near(data.positions["Fz"], [0.0, 0.06834, 0.10614])
    has_digest(
        data,
        (
            8.0,
            (
                ("Fz", "Cz", "Pz", "C3"),
                ("Fz", "Cz", "C3"),
                ("Fz", "Cz", "Pz", "C3"),
                ("Fz", "Cz", "Pz", "C3"),
            ),
            (0, 1),
            ("sub-01", "sub-02", "sub-03", "sub-04"),
            ("Run 1", "Run 2"),
            "study",
            False,
            (
                "envelope1_16Hz.npy (and 1 more): Its rate is taken from its name.",
                "sub-02: left out the bad channel(s) Pz.",
            ),
        ),
        (False, True, True),
    )


def test_the_digest_of_the_catalogue():
    same(
        sigcca.datasets.load("cvep", subjects=[1, 2]).digest,
        "7d06b21fddff59223f92eaf7580acc4e13103d0577853639272d655b4952c0e3",
    )
    simulated = sigcca.datasets.load("simulated", [1, 3], n_channels=16, minutes=2, seed=1)
    has_digest(
        simulated,
        (
            16.0,
            (
                (
                    "Fp1",
                    "Fp2",
                    "F4",
                    "Fz",
                    "F3",
                    "T7",
                    "C3",
                    "Cz",
                    "C4",
                    "T8",
                    "P4",
                    "Pz",
                    "P3",
                    "O1",
                    "Oz",
                    "O2",
                ),
            )
            * 2,
            (0, 1),
            ("S1", "S3"),
            ("Trial 1", "Trial 2"),
            "Simulated listeners",
            True,
            (),
        ),
        (False, True, True),
    )
