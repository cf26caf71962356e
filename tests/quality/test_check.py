import numpy as np
import pytest

from sigcca import Dataset, Settings, datasets
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.quality.check import check

NAMES = list("ABCDEF")


@pytest.fixture
def arrays():
    """Four subjects whose EEG is the stimulus 125 ms later, in noise, at 32 Hz."""
    rng = np.random.default_rng(0)
    stimulus = rng.standard_normal((8, 1, 320))
    eeg = rng.standard_normal((4, 8, 6, 320)) + 0.3 * np.roll(stimulus, 4, axis=-1)
    return eeg, stimulus


def problems(eeg, stimulus, names=NAMES):
    return [f for f in check(Dataset.from_arrays(eeg, stimulus, 32, names)).findings if f.problem]


def test_sound_data_in_any_unit_has_no_findings_and_peaks_at_its_delay(arrays):
    eeg, stimulus = arrays
    eeg[1] *= 1e-13
    quality = check(Dataset.from_arrays(eeg, stimulus, 32))
    assert quality.findings == ()
    np.testing.assert_array_equal(quality.alignment.peak_delays, 0.125)
    assert (len(quality.passed), quality.cautions) == (4, ())


def test_leaving_out_what_is_found_mends_it(arrays):
    eeg, stimulus = arrays
    eeg[0, :, 1], stimulus[5] = 7.0, 0
    eeg[1, :, 2] *= 20
    eeg[2, 3] *= 10
    eeg[3] = np.roll(eeg[3], 32, axis=-1)
    found = problems(eeg, stimulus)
    assert {f.kind: f.subjects + f.trials + f.channels for f in found} == {
        "flat": (("Subject 1", "B"),),
        "noisy": (("Subject 2", "C"),),
        "outlying": ("Trial 4",),
        "misaligned": ("Subject 4",),
        "silent": ("Trial 6",),
    }
    settings = Settings(band=None, sfreq=None, trial_duration=None)
    for finding in found:
        settings = finding.left_out_of(settings)
    mended = check(select_and_preprocess(Dataset.from_arrays(eeg, stimulus, 32, NAMES), settings))
    assert [f.kind for f in mended.findings] == ["missing", "missing"]


def test_a_copy_in_other_units_order_and_reference_is_found(arrays):
    eeg, stimulus = arrays
    eeg[3] = 1e6 * (eeg[1] - eeg[1][:, :1] / 2)[:, ::-1]
    (finding,) = problems(eeg, stimulus)
    assert (finding.kind, finding.about) == ("duplicate", ("Subject 2", "Subject 4"))


def test_rank_and_repeats_are_told_without_alarm(arrays):
    eeg, stimulus = arrays
    eeg[0, :, 0] = eeg[0, :, 1:].mean(axis=1)
    eeg[:, 7] += 0.3 * np.roll(stimulus[0] - stimulus[7], 4, axis=-1)
    stimulus[7] = stimulus[0]
    quality = check(Dataset.from_arrays(eeg.astype(np.float32), stimulus, 32))
    assert quality.ranks == (5, 6, 6, 6)
    assert [(f.kind, f.problem) for f in quality.findings] == [("rank", False), ("repeats", False)]


@pytest.mark.filterwarnings("error")
def test_a_dead_subject_and_a_silent_or_absent_stimulus(arrays):
    eeg, stimulus = arrays
    eeg[2] = 0
    assert [f.subjects for f in problems(eeg, stimulus)] == [("Subject 3",)]
    assert [f.kind for f in problems(eeg, 0 * stimulus)] == ["flat", "silent"]
    assert check(Dataset.from_arrays(eeg, None, 32)).alignment.with_stimulus is None


def test_cvep_has_outlying_trials_in_subjects_4_and_5_only():
    findings = check(
        select_and_preprocess(datasets.load("cvep"), datasets.defaults("cvep"))
    ).findings
    found = [(f.kind, *f.about) for f in findings if f.problem]
    assert found == [("outlying", "S4"), ("outlying", "S5")]


@pytest.mark.filterwarnings("error")
def test_gaps_are_no_fault_and_hide_none(arrays):
    eeg, stimulus = arrays
    eeg[0, 2] = eeg[1, 3, :, 1:] = eeg[2, :, :, 50:250] = stimulus[4] = np.nan
    quality = check(Dataset.from_arrays(eeg, stimulus, 32))
    assert (quality.findings, quality.ranks) == ((), (6,) * 4)
    assert np.argwhere(np.isnan(quality.trial_levels)).tolist() == [[0, 2], [1, 3]]
    np.testing.assert_allclose(quality.trial_levels[2], 1, atol=0.1)
    eeg[3] = eeg[0]
    eeg[3, :, :, :100] = np.nan
    eeg[2, 5] *= 10
    assert [(f.kind, f.about[-1]) for f in problems(eeg, stimulus)] == [
        ("duplicate", "Subject 4"),
        ("outlying", "Subject 3"),
    ]


def test_one_copied_run_is_found_and_one_common_artefact_is_no_copy(arrays):
    eeg, stimulus = arrays
    eeg[:, 1, 0, 100] += 1000
    eeg[3, 6] = eeg[0, 6]
    (copy,) = (f for f in problems(eeg, stimulus) if f.kind == "duplicate")
    assert (copy.about, copy.trials) == (("Subject 1", "Subject 4"), ("Trial 7",))


def test_only_what_could_be_looked_for_is_said_to_be_absent(arrays):
    eeg = arrays[0][:2, :2, :2]
    eeg[0, 0] = eeg[1, 1] = np.nan
    assert check(Dataset.from_arrays(eeg, None, 32)).passed == ("flat channel",)
