"""The user's edits of a line-up outlast a new guess."""

from dataclasses import replace

from sigcca.io import Row, guess_lineup, scan
from sigcca.io.lineup.edits import Edits
from tests.io.timed import recording

MARKS = [(2, 0, "a"), (12, 0, "b")]


def guess(**answers):
    return guess_lineup(scan([recording((0, 20), marks=MARKS)] * 2), **answers)


def edited(edits, lineup, changes):
    rows = [(n, replace(row, **changes.get(n, {}))) for n, row in edits.rows(lineup)]
    return edits.updated(lineup, rows)


def test_a_new_offset_reaches_the_cells_that_were_not_edited():
    first = guess(onset=["a", "b"])
    edits = edited(Edits(), first, {0: {"run": "owl"}, 3: {"offset": 0.5}})
    for offset in (0.5, 0.25):
        later = guess(onset=["a", "b"], offset=offset)
        edits = edited(edits, later, {})
    found = [(row.run, row.offset) for row in edits.applied(later).rows]
    assert found == [("owl", 0.25), ("b", 0.25), ("a", 0.25), ("b", 0.5)]
    assert edits.count(later) == 2
    assert edited(edits, later, {0: {"run": "a"}, 3: {"offset": 0.25}}).applied(later) == later


def test_a_subjects_name_follows_the_recording_to_other_onsets_and_an_offset_does_not():
    first, later = guess(onset="start of file"), guess(onset=["a", "b"])
    edits = edited(Edits(), first, {0: {"subject": "Ann", "offset": 2.0}})
    edits = edited(edits, later, {})
    assert [(row.subject, row.offset) for row in edits.applied(later).rows[:2]] == [("Ann", 0)] * 2
    assert edits.applied(first).rows[0].offset == 2


def test_added_and_deleted_rows_stay_so_and_cautions_are_not_lost():
    first, added = guess(onset="a"), Row(recording="Subject 1", subject="Bo")
    edits = Edits().updated(first, [(1, first.rows[1]), (None, added)])
    later = edits.applied(replace(guess(onset="a", offset=1), cautions=("A trigger was lost.",)))
    assert [row.subject for row in later.rows if row.use] == ["Subject 2", "Bo"]
    assert later.cautions == ("As guessed, without your edits: A trigger was lost.",)
