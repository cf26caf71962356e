"""Runs are stretched so that their start and end markers agree."""

import numpy as np

from sigcca.io import scan
from sigcca.io.lineup.runs import Run, Span
from sigcca.io.reading.coverage import coverage_notes, coverage_of
from sigcca.io.reading.drift import on_one_clock
from sigcca.io.reading.timeline import Placement
from tests.io.timed import NAMES, RATE, assert_holds, times, wave
from tests.io.writers import raw_of


def drifting(ppm, end=201):
    """From a marker at 1 s to one at `end`, on a clock that runs `ppm` fast."""
    pace = 1 + ppm * 1e-6
    (source,) = scan(raw_of(wave(times((0, 210)) / pace), NAMES, sfreq=RATE)).recordings
    apart = (end - 1) * pace
    return Span(source, RATE, pace, end * pace, False, ended=True, anchor=pace, apart=apart)


def placed(span):
    return Placement(span).read(span.source.in_memory, [0, 1])


def test_a_run_is_stretched_to_the_median_clock():
    spans = {"a": drifting(500), "b": drifting(0), "c": drifting(-500)}
    run, cautions = on_one_clock(Run("Run 1", None, spans))
    for span in run.recordings.values():
        assert_holds(placed(span), 1, 201)
    assert not cautions
    span = run.recordings["a"]
    notes, _ = coverage_notes([coverage_of("a", "Run 1", span, placed(span), RATE, set(NAMES))])
    assert notes == ["a: resampled to correct a clock drift of +500 ppm."]


def test_the_stimulus_sets_the_clock_where_all_drift_alike():
    (story,) = scan([], np.ones(200 * RATE)).stimuli
    stimulus = Span(story, RATE, 0, 200, False)
    run, _ = on_one_clock(Run("Run 1", stimulus, {"a": drifting(500), "b": drifting(500)}))
    assert_holds(placed(run.recordings["a"]), 1, 201)


def test_markers_too_far_apart_for_drift_are_told_and_not_followed():
    spans = {"a": drifting(0), "b": drifting(0), "c": drifting(0, end=204)}
    run, (caution,) = on_one_clock(Run("Run 1", None, spans))
    assert_holds(placed(run.recordings["c"]), 1, 204)
    assert caution.startswith("c: Run 1 lasts 203 s up to its end marker, not 200 s")
