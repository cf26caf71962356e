import pytest

from sigcca.io import LoadOptions, assemble, guess_lineup, scan
from sigcca.io.lineup.runs import schedule_runs
from sigcca.io.reading.coverage import expected_coverage
from sigcca.plots.timeline import timeline
from tests.io.timed import recording


def spans(figure, name):
    (trace,) = [trace for trace in figure.data if trace.name == name]
    return [(y, a, a + length) for y, a, length in zip(trace.y, trace.base, trace.x, strict=True)]


def test_the_headers_foretell_what_loading_keeps_and_all_is_drawn_at_its_time():
    runs = [(2, 0, "a"), (12, 0, "z"), (20, 0, "b"), (30, 0, "z")]
    inventory = scan(
        {
            "<b>Ann": recording((0, 40), marks=[*runs, (4, 2, "BAD_x"), (5, 2, "BAD_y")]),
            "Bo": recording((0, 40), marks=[*runs[:3], (22, 4, "boundary"), (26, 0, "z")]),
            "Cy": recording((0, 40), marks=runs[2:]),
        }
    )
    lineup = guess_lineup(inventory, onset=["a", "b"], end="z")
    expected = expected_coverage(schedule_runs(inventory, lineup, "keep").runs)
    loaded = assemble(inventory, lineup, LoadOptions(missing="keep")).coverage
    kept = {(own.subject, own.trial): own.kept for own in loaded}
    assert {(own.subject, own.trial): own.kept for own in expected} == pytest.approx(kept)

    figure = timeline(inventory, lineup, expected)
    assert spans(figure, "a") == [(0, 2, 12), (1, 2, 12)]
    assert spans(figure, "Gap") == [(1, 22, 26)]
    assert spans(figure, "Marked as bad") == [(0, 4, 6), (0, 5, 7)]
    assert figure.data[-1].x[4:8] == (2, 12, 20, 30)
    shares = [note.text for note in figure.layout.annotations]
    assert shares == ["85% kept", "80% kept", "50% kept<br>lacks 1 run"]
    assert figure.layout.yaxis.ticktext[0] == "&lt;b&gt;Ann"


def test_a_subjects_files_follow_each_other_and_dense_markers_are_thinned():
    dense = [(n / 100, 0, "x") for n in range(1900)]
    inventory = scan([[recording((0, 20), marks=dense), recording((0, 30))]])
    figure = timeline(inventory, guess_lineup(inventory, onset="start of file"), ())
    assert spans(figure, "Not in a run") == [(0, 0, 20), (0, 20.5, 50.5)]
    assert 300 < len(figure.data[-1].x) < 500
