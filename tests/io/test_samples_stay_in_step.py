"""Each sample is its own time, so a loaded trial shows where it was read."""

import numpy as np
import pytest

import sigcca
from tests.io.writers import raw_of

SFREQ = 16


@pytest.fixture
def load(tmp_path):
    """Loads rows of a line-up over two clocks of 20 s, and a stimulus that is one of 10 s."""
    for name in ("a", "b"):
        clock = np.tile(np.arange(20 * SFREQ) / SFREQ, (2, 1))
        raw = raw_of(clock, ["Cz", "Pz"], [(2, "go"), (6, "go")], SFREQ)
        raw.save(tmp_path / f"{name}_raw.fif", verbose="error")
    np.savez(tmp_path / "story.npz", envelope=np.arange(10 * SFREQ) / SFREQ, fs=SFREQ)

    def loaded(*rows):
        usual = {"stimulus": "story.npz"}
        lineup = [usual | {"recording": f"{row['subject']}_raw.fif"} | row for row in rows]
        return sigcca.load(tmp_path, lineup=lineup)

    return loaded


def spans(data, trial=0):
    """Each subject's first and last time, then the stimulus's."""
    views = [*data.eeg, data.stimulus]
    return [(view[trial][0, 0], view[trial][0, -1] + 1 / SFREQ) for view in views]


def test_a_slightly_late_start_moves_the_stimulus_and_the_others_alike(load):
    data = load({"subject": "a", "offset": -0.5}, {"subject": "b", "offset": 1})
    assert spans(data) == [(0, 9.5), (1.5, 11), (0.5, 10)]


def test_a_very_late_start_is_missing_for_that_subject_alone(load):
    data = load({"subject": "a", "offset": -3}, {"subject": "b", "offset": 1})
    assert spans(data)[1:] == [(1, 11), (0, 10)]
    times = np.arange(-3 * SFREQ, 7 * SFREQ) / SFREQ
    np.testing.assert_array_equal(data.eeg[0][0][0], np.where(times < 0, np.nan, times))
    assert data.cautions[0].startswith("a: the recording starts late or stops early, so 0–3 s")


def test_a_late_start_leaves_other_runs_of_that_stimulus_whole(load):
    data = load({"subject": "a", "run": 1, "offset": -3}, {"subject": "a", "run": 2, "offset": 10})
    assert spans(data, 0) == [(0, 7), (3, 10)]
    assert spans(data, 1) == [(10, 20), (0, 10)]


def test_an_offset_counts_on_from_the_marker_and_a_duration_from_there(load):
    data = load({"subject": "a", "onset": "go", "occurrence": 2, "offset": 0.5, "duration": 4})
    assert spans(data) == [(6.5, 10.5), (0, 4)]


def test_a_run_ends_where_the_next_begins(load):
    data = load(*({"subject": "a", "run": n, "onset": "go", "occurrence": n} for n in (1, 2)))
    assert spans(data, 0) == [(2, 6), (0, 4)]
    assert spans(data, 1) == [(6, 16), (0, 10)]


def test_a_marker_stays_on_its_sample_when_the_rate_is_corrected(load):
    data = load({"subject": "a", "onset": "go", "sfreq": 32, "stimulus_sfreq": 32})
    assert spans(data) == [(2, 12), (0, 10)]


def test_a_row_that_is_not_in_use_neither_loads_nor_cuts(load):
    data = load({"subject": "a"}, {"subject": "b", "offset": -3, "use": False})
    assert spans(data) == [(0, 10), (0, 10)]
