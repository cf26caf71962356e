"""Subjects and sessions from folders, and line-up tables as labs keep them."""

import pytest

from sigcca import InputError, load
from sigcca.io import LineUp, guess_lineup, scan
from sigcca.io.naming import guess_subjects_and_runs
from tests.io.writers import assert_same, noise, write


@pytest.mark.parametrize(
    ("pattern", "subjects"),
    [
        ("{who}/session{n}/recording_2019-04-1{k}-13.{n}7.03.csv.csv", "subjectA-1 subjectA-2"),
        ("{who}/session{n}/recording_2019-04-1{k}-13.{n}7.03.csv", "subjectA-1 subjectB-1"),
        ("{who}/s{n}/eeg.edf", "participant_anna participant_ben"),
        ("{who}/ses-{n}/eeg.edf", "sub-A-1 sub-A-2"),
        ("study/{who}/Day {n}/x{k}{n}7.edf", "anna ben"),
        ("{who}/visit{n}/{who}_eeg.edf", "001 002"),
        ("session{n}/{who}/eeg.edf", "anna ben"),
        ("session{n}/{who}.edf", "anna ben"),
        ("{who}_session{n}.edf", "anna ben"),
        ("{who}/2024-0{n}-1{k}/eeg.edf", "anna ben"),
        ("{who}/eeg_20240{n}1{k}_101500.edf", "anna ben"),
        ("{who}/session{n}/eeg_1{k}.0{n}.2024.edf", "P01 P02"),
        ("{who}/session{n}/x{k}{n}7.edf", "P01 P02"),
        ("{who}_2024-0{n}-1{k}.edf", "sub-01 sub-02"),
        ("subject_data/{who}_run{n}.edf", "S1 S2"),
    ],
)
def test_subjects_and_sessions(pattern, subjects):
    expected = {
        pattern.format(who=who, n=n, k=k): (who, str(n))
        for k, who in enumerate(subjects.split())
        for n in (1, 2)
    }
    assert guess_subjects_and_runs(list(expected)) == expected


def test_runs_within_sessions_and_dates_that_alone_tell_subjects_apart():
    files = [f"{who}/day{d}/run{r}.edf" for who in ("anna", "ben") for d in (1, 2) for r in (1, 2)]
    found = list(guess_subjects_and_runs(files).values())
    assert found == [(who, f"{d} {r}") for who in ("anna", "ben") for d in (1, 2) for r in (1, 2)]
    dated = guess_subjects_and_runs(["eeg_2024-01-01.edf", "eeg_2024-01-02.edf"])
    assert len({subject for subject, _ in dated.values()}) == 2


def test_of_a_restarted_session_the_longest_is_used_and_the_other_named(tmp_path):
    for who, session, minute, seconds in [
        ("anna", 1, 10, 4), ("anna", 2, 20, 4), ("ben", 1, 30, 1), ("ben", 1, 35, 4),
        ("ben", 2, 40, 4),
    ]:  # fmt: skip
        name = f"{who}/session{session}/eeg_2024-05-06-10.{minute}.00_raw.fif"
        write(tmp_path / name, noise(minute, seconds))
    data = load(tmp_path)
    assert_same(data.eeg, [[noise(10), noise(20)], [noise(35), noise(40)]])
    assert "10.30.00_raw.fif is not" in data.cautions[0]


def test_the_muse_study(shared):
    folder = shared / "data" / "studies" / "muse"
    rows = guess_lineup(scan(folder, cache=False)).rows
    found = [(row.subject, row.run, row.onset) for row in rows if row.use]
    assert found == [(f"subjectA-{s}", r, "start of file") for s in (1, 2, 4) for r in "12"]


def test_a_labs_own_columns_are_ignored_and_named():
    lineup = LineUp.from_text("recording,subject,Education,user\na.edf,Ann,BA,jo\n,,,a remark\n")
    assert lineup.rows == LineUp.from_text("recording,subject\na.edf,Ann").rows
    assert lineup.notes == ("The line-up's column(s) education, user are ignored.",)


@pytest.mark.parametrize(
    "column", ["ofset", "offest", "Offset (ms)", "stimuli", "end marker", "runs"]
)
def test_a_column_that_seems_meant_as_ours_is_refused(column):
    with pytest.raises(InputError, match="Call it"):
        LineUp.from_text(f"recording,subject,{column}\na.edf,Ann,1\n")


def test_a_column_that_is_there_twice_is_refused():
    with pytest.raises(InputError, match="two columns 'offset'"):
        LineUp.from_text("recording,subject,offset,Offset\na.edf,Ann,1,2\n")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Анна", "cp1251"), ("Ян", "cp1251"), ("王伟", "gbk"), ("李", "gbk"), ("山田", "cp932"),
        ("김민수", "cp949"), ("Łukasz", "cp1250"), ("Müller", "mac_roman"), ("Müller", "cp850"),
    ],
)  # fmt: skip
def test_another_code_page_is_refused_where_it_matters(name, encoding):
    with pytest.raises(InputError, match=r"code page.*UTF-8"):
        LineUp.from_text(f"recording,subject\na.edf,{name}\n".encode(encoding))
    remark = LineUp.from_text(f"recording,subject,remark\na.edf,Ann,{name}\n".encode(encoding))
    assert remark.rows[0].subject == "Ann"
    for unicode in ("utf-8-sig", "utf-16"):
        lineup = LineUp.from_text(f"recording,subject\na.edf,{name}\n".encode(unicode))
        assert (lineup.rows[0].subject, lineup.notes) == (name, ())


@pytest.mark.parametrize("name", ["Müller", "Éloïse", "Conceição", "SØREN", "Größe", "Ö"])
def test_western_windows_text_is_read_and_said_to_be(name):
    lineup = LineUp.from_text(f"recording,subject\na.edf,{name}\n".encode("cp1252"))
    assert lineup.rows[0].subject == name
    assert "Windows-1252" in lineup.notes[0]


@pytest.mark.parametrize("name", ["=1+1", "'=1", "-x", "'t Hart"])
def test_a_saved_line_up_holds_no_formula_and_reads_back(name):
    lineup = LineUp.from_rows([{"recording": "a.edf", "subject": name, "offset": -1}])
    assert lineup.to_csv().splitlines()[1].startswith("a.edf,'")
    assert LineUp.from_text(lineup.to_csv()) == lineup


def test_a_recording_that_the_line_up_does_not_list_is_named(tmp_path):
    for name in "ab":
        write(tmp_path / f"{name}_raw.fif", noise())
    data = load(tmp_path, lineup=[{"recording": "a_raw.fif", "subject": "Ann"}])
    assert "Not in the line-up, and so not read: b_raw.fif." in data.notes


def test_groups_in_folders_share_their_runs():
    people = [("controls", "P01"), ("controls", "P02"), ("patients", "P03")]
    files = {f"{g}/{s}_{run}.edf": (s, run) for g, s in people for run in ("attend", "ignore")}
    assert guess_subjects_and_runs(list(files)) == files
