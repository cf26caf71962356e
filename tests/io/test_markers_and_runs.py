"""Markers start and end each run, and none is lost, misread or passed over in silence."""

import numpy as np
import pytest
import soundfile
from typer.testing import CliRunner

from sigcca import InputError, load
from sigcca.cli.file_options import FileOptions
from sigcca.cli.root import app
from sigcca.io import LineUp, guess_lineup, naming, open_questions, scan
from sigcca.io.lineup.markers import paired_ends
from tests.io.timed import NAMES, RATE, assert_holds, recording, wave
from tests.io.writers import assert_same, noise, raw_of, write

STORIES = {11: "owl", 12: "fox", 13: "bee"}
ORDERS = [(11, 12, 13), (13, 11, 12), (12, 13, 11)]


def marked(seconds, **times):
    marks = [(time, 0, label) for label, own in times.items() for time in np.atleast_1d(own)]
    return recording((0, seconds), marks=marks)


def told(data):
    return " ".join(data.cautions)


def runs_of(raws, subject, **answers):
    lineup = guess_lineup(scan(raws), **answers)
    return [row.run for row in lineup.rows if row.subject == f"Subject {subject}" and row.use]


@pytest.fixture
def stories(tmp_path):
    for subject, order in enumerate(ORDERS, 1):
        signal = np.hstack([noise(99, subject), *(noise(code, 5) for code in order)])
        markers = [(subject + 5 * n, str(code)) for n, code in enumerate(order)]
        write(tmp_path / f"p{subject}_raw.fif", signal, markers=markers)
    for code, name in STORIES.items():
        soundfile.write(tmp_path / f"{name}.wav", np.sin(np.arange(1000 * (code - 9))) / 2, 1000)
    return tmp_path


@pytest.mark.parametrize(
    ("onset", "end", "pairs"),
    [
        ("video_start", "video_end", True),
        ("start", "stop", True),
        ("StoryOn", "StoryOff", True),
        ("begin film 2", "end film 2", True),
        ("owl", "owl_end", True),
        ("clip3_start", "clip_end", True),
        ("video_start", "rest_end", False),
        ("clip1_start", "clip2_end", False),
        ("video_start", "end", False),
    ],
)
def test_names_that_pair(onset, end, pairs):
    onset, end = naming.marker_key(onset), naming.marker_key(end)
    assert paired_ends([onset], [onset, end]) == ({onset: end} if pairs else {})


def test_the_rest_after_the_end_marker_is_left_out():
    raws = [marked(40 + n, film_start=n, film_end=n + 10) for n in (1, 2)]
    assert_holds(load(raws).eeg[1][0], 2, 12)
    assert_holds(load(raws, offset=1).eeg[1][0], 3, 12)
    assert load(raws, end="end of file").duration == 40
    assert "ended at the marker “film_end”" in " ".join(load(raws).history.sentences)
    with pytest.raises(InputError, match="No recording has the marker 'fin'"):
        load(raws, end="fin")
    with pytest.raises(InputError, match="No marker 'film_start' follows"):
        load(raws, onset="film_end", end="film_start")


def test_one_code_may_mark_both_start_and_end():
    data = load([marked(40, go=[n, n + 5, n + 20, n + 28]) for n in (1, 2)], onset="go", end="go")
    assert_holds(data.eeg[1][0], 2, 7)
    assert_holds(data.eeg[1][1], 22, 30)


def test_a_lost_end_marker_is_named_and_the_next_runs_is_not_taken():
    raws = [marked(40, a=[1, 20], z=ends) for ends in ([11, 30], [11, 30], [30])]
    data = load(raws, onset="a", end="z")
    assert_holds(data.eeg[2][0], 1, 11)
    assert "Subject 3 has no end marker 'z' for run 1" in told(data)
    assert "drift" not in told(data)


@pytest.mark.parametrize("columns", [{}, {"duration": 280}, {"offset": 0.25}])
def test_end_markers_correct_the_clock(columns):
    raws = []
    for pace in (1, 1, 1.0008):
        signal = wave(np.arange(310 * RATE) / RATE / pace)
        raws.append(raw_of(signal, NAMES, [(2 * pace, "a"), (302 * pace, "z")], RATE))
    rows = [
        {"recording": f"Subject {n}", "subject": n, "onset": "a", "end": "z", **columns}
        for n in (1, 2, 3)
    ]
    data = load(
        raws,
        np.ones(300 * RATE),
        lineup=[{**r, "stimulus": "Stimulus", "stimulus_sfreq": RATE} for r in rows],
    )
    start = 2 + columns.get("offset", 0)
    assert data.duration == columns.get("duration", 302 - start)
    for subject in (0, 2):
        assert_holds(data.eeg[subject][0][:, : 270 * RATE], start, start + 270)


@pytest.mark.parametrize("form", ["dict", "table", "stimulus", "shell"])
def test_one_table_pairs_the_codes_of_all_subjects(stories, tmp_path_factory, form):
    table = tmp_path_factory.mktemp("codes") / "codes.csv"
    table.write_text("Marker;Stimulus;Remark\nS 11;owl.wav;\n12;FOX;long\n13;bee.wav;\n")
    given = {
        "dict": {"codes": STORIES},
        "table": {"codes": table},
        "stimulus": {"stimulus": {c: stories / f"{n}.wav" for c, n in STORIES.items()}},
        "shell": FileOptions(codes=["11=owl,12=fox", "13=bee"]).keywords(),
    }[form]
    data = load(stories, **given)
    assert data.trial_names == ("bee", "fox", "owl")
    for view in data.eeg:
        for run, code in zip(view, (13, 12, 11), strict=True):
            assert_same(run, noise(code, 5)[:, : 128 * (code - 9)])
    recorded = data.history.loading.keywords
    assert recorded["codes"] == {str(code): f"{name}.wav" for code, name in STORIES.items()}
    assert load(**recorded).digest == data.digest


def test_codes_that_cannot_be_meant_are_refused_and_left_over_ones_named(stories):
    with pytest.raises(InputError, match=r"cat for the marker 11.*bee\.wav, fox\.wav"):
        load(stories, codes={11: "cat"})
    with pytest.raises(InputError, match="No recording has the marker '21'"):
        load(stories, codes={21: "owl"})
    said = told(load(stories, codes={11: "owl", 12: "fox"}))
    assert "do not name the marker 13" in said
    assert "No run has the stimulus bee.wav" in said


def test_unused_markers_and_audio_are_asked_about(stories):
    for number, name in enumerate(STORIES.values(), 1):
        (stories / f"{name}.wav").rename(stories / f"story{number}.wav")
    with pytest.raises(InputError, match=r"share markers \(11, 12, 13\).*story1.wav, story2"):
        load(stories)
    with pytest.raises(InputError, match="share markers"):
        load(stories, False)
    for onset in ("start of file", 12):
        with pytest.raises(InputError, match="Nothing tells which stimulus"):
            load(stories, onset=onset)
    assert load(stories, codes={"start of file": "story2"}).duration == 3
    inventory = scan(stories)
    saved = LineUp.from_text(guess_lineup(inventory).to_csv())
    assert [question.topic for question in open_questions(inventory, saved)] == ["onset"]
    shown = CliRunner().invoke(app, ["inspect", str(stories), "--codes", "11=story2"]).stdout
    assert "from 11, stimulus story2.wav" in shown
    assert "Caution: The codes do not name the marker 12, 13." in shown


def test_a_guessed_onset_does_not_run_across_other_markers():
    raws = [marked(40, go=n, other=n + 25) for n in (1, 2)]
    with pytest.raises(InputError, match=r"share markers \(go, other\)"):
        load(raws)
    assert load(raws, end="other").duration == 25


def test_a_file_without_the_others_marker_is_not_read_from_its_start():
    with pytest.raises(InputError, match="Subject 3 has no marker 'go'"):
        load([marked(20, go=1), marked(20, go=2), marked(20)])


@pytest.mark.parametrize("lost", range(4))
@pytest.mark.parametrize("steps", [(20, 20, 20), (14, 27, 19)])
def test_a_lost_trigger_is_named_and_shifts_nothing(lost, steps):
    starts = np.cumsum([0, *steps])
    raws = [marked(82, go=starts + 1), marked(84, go=starts + 2)]
    raws.append(marked(85, go=np.delete(starts + 3, lost)))
    data = load(raws, onset="go")
    for run, start in enumerate(starts):
        if run == lost:
            assert np.isnan(data.eeg[2][run]).all()
        else:
            assert_holds(data.eeg[2][run][:, : 10 * RATE], start + 3, start + 13)
    assert "Subject 3: " in told(data)
    assert f"no. {lost + 1} was lost" in told(data)
    assert "missing for that subject alone" in " ".join(data.history.sentences)
    dropped = load(raws, onset="go", missing="drop-run")
    assert dropped.n_trials == 3
    assert "was left out for all" in " ".join(dropped.history.sentences)


def test_where_times_do_not_tell_which_was_lost_the_user_is_asked():
    raws = [marked(82, go=[1, 21, 41, 61])] * 2 + [marked(62, go=[1, 21, 41])]
    with pytest.raises(InputError, match=r"Subject 3: the 3 marker\(s\) 'go'"):
        load(raws, onset="go")
    assert load(raws, onset="go", missing="drop-subject").n_subjects == 2
    # The same stimulus each time makes the order harmless.
    assert load(raws, np.ones(640), onset="go", stimulus_sfreq=RATE).n_trials == 4


def test_end_markers_tell_which_was_lost():
    ends = [10, 30, 50]
    raws = [marked(60, a=[1, 21, 41], z=ends)] * 2 + [marked(60, a=[1, 21], z=[10, 30, 31])]
    raws.append(marked(80, a=[21, 41], z=ends))
    assert runs_of(raws, 4, onset="a", end="z") == ["2", "3"]


def test_a_stray_trigger_shifts_nothing():
    usual = [marked(82, go=[1, 21, 41, 61])] * 2
    assert runs_of([*usual, marked(82, go=[1, 8, 21, 41, 61])], 3, onset="go") == list("1234")
    rows = guess_lineup(scan([*usual, marked(82, go=[1, 8, 21, 41, 61])]), onset="go").rows
    assert [row.occurrence for row in rows if not row.use] == [2]
    assert runs_of([*usual, marked(82, go=[1, 8, 21, 61])], 3, onset="go") == ["?"] * 4


@pytest.mark.parametrize(
    ("usual", "own"), [([1, 15, 42, 61], [15, 42, 61, 80]), ([1, 21, 41, 61], [21, 41, 61, 80])]
)
def test_a_stray_last_trigger_does_not_make_up_for_a_lost_first(usual, own):
    raws = [marked(82, go=usual)] * 3
    assert runs_of([*raws, marked(82, go=own)], 4, onset="go") == ["?"] * 4
    early_start = marked(102, go=np.add(usual, 20))
    pause = marked(102, go=np.add(usual, [0, 0, 20, 20]))
    for harmless in (early_start, pause):
        lineup = guess_lineup(scan([*raws, harmless]), onset="go")
        assert ([row.run for row in lineup.rows[-4:]], lineup.cautions) == (list("1234"), ())


def test_most_may_have_lost_a_trigger():
    raws = [marked(82, go=np.delete([1, 15, 42, 61], lost)) for lost in ([], 0, 2)]
    found = ["".join(runs_of(raws, subject, onset="go")) for subject in (1, 2, 3)]
    assert found == ["1234", "234", "124"]
    assert "runs are mixed up" in told(load(raws[1:], onset="go"))


def test_where_all_have_lost_a_trigger_the_end_markers_number_the_runs():
    starts = np.array([1, 21, 41, 61])
    raws = [marked(82, go=np.delete(starts, lost), go_end=starts + 10) for lost in (0, 1, 3)]
    data = load(raws, onset="go")
    assert_holds(data.eeg[0][1], 21, 31)
    assert_holds(data.eeg[1][2], 41, 51)
    assert np.isnan(data.eeg[2][3]).all()
    assert "Subject 2 has 3 markers 'go' for 4 end markers" in told(data)


def test_a_lost_code_is_named():
    raws = [marked(30, a=1, b=15), marked(30, b=1, a=15), marked(30, b=15)]
    assert "Subject 3 has no marker 'a'" in told(load(raws, onset=["a", "b"]))


def test_thousands_of_markers_are_matched_and_each_is_read_once(monkeypatch):
    random = np.random.default_rng(0)
    starts = np.cumsum(random.uniform(0.2, 0.6, 1500))
    lost = random.choice(1500, 20, replace=False)
    info = {"names": NAMES, "sfreq": RATE}
    raws = [
        raw_of(np.zeros((2, 700 * RATE)), markers=[(t, "1") for t in own], **info)
        for own in (starts, starts + 2, np.delete(starts, lost) + 5)
    ]
    inventory, calls = scan(raws), []
    key = naming.marker_key
    monkeypatch.setattr(naming, "marker_key", lambda label: calls.append(0) or key(label))
    lineup = guess_lineup(inventory, onset=1)
    assert not open_questions(inventory, lineup, "keep")
    found = [int(row.run) - 1 for row in lineup.rows if row.subject == "Subject 3"]
    assert found == np.delete(np.arange(1500), lost).tolist()
    assert len(calls) < 10 * len(lineup.rows)
