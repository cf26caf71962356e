import numpy as np
import openpyxl
import pandas as pd
import pytest

from sigcca import InputError
from sigcca.studies.design import as_table, matched, narrowed
from sigcca.studies.design_files import design_from_names

SUBJECTS, RUNS = ("P01", "P02", "P10"), ("one", "two")


def column(design, by, subjects=SUBJECTS):
    name, cells = narrowed(as_table(design, subjects, RUNS), by)
    return matched(cells, name, subjects, RUNS)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("subject,score\nP01,1.5\nP02,2\nP10,1250.25\n", "utf-8"),
        ("Study 4;\r\n\r\nSubject; Score\r\np1;1,5\r\n;\r\nP 02;2\r\nP10;1.250,25\r\n", "utf-16"),
        (
            "participant_id\tage\tscore\nsub-P01\tn/a\t1.5\nsub-P02\t3\t2\nsub-P10\t4\t1250.25",
            "utf-8-sig",
        ),
        ('ID,"note, long",score,,\nP01,"a, é",1.5%,,\nP02,,2%,,\nP10,,1250.25%,,', "cp1252"),
        ('subject,score\nP01,1.5\nP02,2\nP10,"1,250.25"\n', "utf-8"),
    ],
)
def test_tables_are_read_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "d.csv").write_bytes(text.encode(encoding))
    found = column(tmp_path / "d.csv", "score")
    assert (found.values.T.tolist(), found.cautions) == ([[1.5, 2, 1250.25]] * 2, ())


def test_a_workbook_is_read_from_the_sheet_that_holds_the_design(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this study"]), book.active.append(["Nothing here"])
    sheet = book.create_sheet("Design")
    for row in (["Title"], ["subject", "run", "cue"], [1, "one", "on"], [None, "two", "None"]):
        sheet.append(row)
    sheet.append([2, None, "ON"])
    sheet.merge_cells("A3:A4")
    book.save(tmp_path / "d.xlsx")
    assert "Only the sheet 'Design'" in as_table(tmp_path / "d.xlsx", (), ()).attrs["notes"][0]
    found = column(tmp_path / "d.xlsx", "cue")
    assert found.levels == ("on", "None")
    assert found.labels.codes.tolist() == [[0, 1], [0, 0], [-1, -1]]
    said = " ".join(found.cautions)
    assert "on and ON are taken as one level" in said
    assert "1 as P01, 2 as P02" in said


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "needs a header row"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or locked Excel"),
        (b"subject,score,Score\nP01,1,2", "two columns 'score'"),
        (b"subject,score\nP01,1,5\nP02,2", "more cells than the header"),
        (
            b"subject;score\n" + b"".join(b"P%d;%d\n" % (k, k) for k in range(6)) + b"P10;1,250",
            "two ways",
        ),
    ],
)
def test_files_that_cannot_be_read_for_sure_are_refused(tmp_path, content, message):
    (tmp_path / "d.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        column(tmp_path / "d.csv", "score")


def test_numbers_are_a_score_unless_there_are_two_or_they_are_categories():
    def levels(values):
        return column(pd.DataFrame({"subject": SUBJECTS, "x": values}), "x").levels

    assert levels([1, 2, 3.5]) == ()
    assert levels([1, 0, 1]) == ("1", "0")
    assert levels([True, False, True]) == ("True", "False")
    assert levels(pd.Categorical([1, 2, 3])) == ("1", "2", "3")


def test_a_number_is_never_matched_to_one_of_two_people_who_have_it():
    found = column({"subject": [1, 2, "C02"], "x": list("abc")}, "x", ("P01", "C01", "P02"))
    np.testing.assert_array_equal(found.values[:, 0], [np.nan, np.nan, 1])
    assert "ignored: 1, C02" in found.cautions[0]


def test_names_give_conditions_and_groups():
    runs = ["task-attend_run-1", "task-attend_run-2", "task-ignore_run-1"]
    table = design_from_names(["C01", "C02", "P01", "P02"], runs)
    assert table["condition"].tolist()[:3] == ["attend", "attend", "ignore"]
    assert table["group"].tolist()[::3] == ["C", "C", "P", "P"]
    assert list(design_from_names(["Ann", "Ben"], ["film1", "film2"])) == ["subject", "run"]


def test_a_name_may_be_spelled_in_two_ways_and_the_runs_left_empty():
    found = column({"subject": ["P01", "p1"], "run": ["one", "TWO"], "x": ["a", "b"]}, "x")
    assert found.labels.codes[0].tolist() == [0, 1]
    found = column({"subject": ["P01", "P02"], "run": [None, None], "x": ["a", "b"]}, "x")
    assert found.labels.codes[:2].tolist() == [[0, 0], [1, 1]]
