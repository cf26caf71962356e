"""Each subject is confirmed, off by so much, or cannot be told, and never reassured in vain."""

from dataclasses import replace

import numpy as np
import pytest

from sigcca import Dataset, datasets, preprocess
from sigcca.preprocessing.cleaning import shifted
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.quality.alignment import CANNOT_TELL, CONFIRMED, OFF, align
from sigcca.quality.check import check

SFREQ = 32
pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")


def listeners(late, strength=0.4, seed=0):
    """Six runs of 40 s. `late` is in seconds, for each subject or each subject and run."""
    random = np.random.default_rng(seed)
    late = np.broadcast_to(np.reshape(late, (len(late), -1)), (len(late), 6))
    story = random.standard_normal((6, 1, 120 * SFREQ))
    eeg = random.standard_normal((len(late), 6, 5, 40 * SFREQ))
    for (k, run), seconds in np.ndenumerate(late):
        start = round((40 - 0.125 - seconds) * SFREQ)
        eeg[k, run] += strength * np.linspace(0.2, 1, 5)[:, None] * story[run, :, start:][:, :1280]
    return eeg, story[..., 40 * SFREQ : 80 * SFREQ]


def trials(eeg, stimulus):
    return preprocess(Dataset.from_arrays(eeg, stimulus, SFREQ), (1, 4), 8, 5)


def verdicts(alignment):
    return [answer.verdict for answer in alignment.answers]


@pytest.mark.parametrize("with_stimulus", [True, False])
@pytest.mark.parametrize("late", [0.5, -10, 12.06])
def test_one_subject_is_found_off_even_by_more_than_a_trial(late, with_stimulus):
    eeg, stimulus = listeners([0, late, 0, 0])
    eeg[1, :, :, 300:420] = eeg[:, 2, :, 700:800] = eeg[3, 4] = np.nan
    found = align(trials(eeg, stimulus if with_stimulus else None))
    assert verdicts(found) == [CONFIRMED, OFF, CONFIRMED, CONFIRMED]
    assert found.answers[1].shift == pytest.approx(late, abs=0.05)


@pytest.mark.parametrize("late", [[3, 3, 3, 3], [-9, 1.06, 4.5, 9.5]])
def test_the_stimulus_places_a_group_in_which_nobody_is_on_time(late):
    found = align(trials(*listeners(late)))
    np.testing.assert_allclose([answer.shift for answer in found.answers], late, atol=0.05)


def test_without_a_stimulus_or_a_majority_only_the_differences_are_told():
    late = np.array([-4, 1, 4.5, 8])
    found = align(trials(listeners(late, 0.8)[0], None))
    assert sorted(verdicts(found)) == [CANNOT_TELL, OFF, OFF, OFF]
    assert np.ptp(late - [answer.shift for answer in found.answers]) < 0.1
    assert "all subjects share cannot be seen" in found.scope(240)


def test_a_peak_between_two_samples_does_not_lose_to_its_side_lobes():
    data = datasets.simulate(6, 16, 5, 60, seed=0, response=5, shared=5).data
    late = [1.0625, -4.1875, 6.125, -1.6875, -1.4375, -3.5]
    data = shifted(data, [(name, -own) for name, own in zip(data.subjects, late, strict=True)])
    found = align(preprocess(data))
    np.testing.assert_allclose([answer.shift for answer in found.answers], late, atol=0.07)


@pytest.mark.parametrize("seed", range(4))
def test_without_a_response_nobody_is_confirmed_though_gaps_and_drifts_coincide(seed):
    eeg, stimulus = listeners([0] * 4, 0, seed)
    eeg = eeg.cumsum(axis=-1)
    eeg[..., 500:600] = np.nan
    for data in (trials(eeg, stimulus), Dataset.from_arrays(eeg, None, SFREQ)):
        quality = check(data)
        assert verdicts(quality.alignment) == [CANNOT_TELL] * 4
        assert quality.cautions[0].startswith("No subject's alignment could be confirmed")


def test_what_lies_beyond_the_search_is_not_confirmed_and_raises_a_caution():
    one = check(trials(*listeners([0, 0, 0, 35], 0.8)))
    assert verdicts(one.alignment) == [CONFIRMED] * 3 + [CANNOT_TELL]
    assert "Subject 4 shows nothing of the others' clear response" in one.cautions[0]
    everyone = check(trials(*listeners([35] * 4, 0.8)))
    assert verdicts(everyone.alignment) == [CANNOT_TELL] * 4
    assert "no response to the stimulus shows" in everyone.cautions[0]


def test_one_run_that_is_off_is_named_and_moves_no_other():
    late = np.zeros((4, 6))
    late[2, 4] = 3
    quality = check(trials(*listeners(late, 1.5)))
    assert quality.shifts == ()
    assert "Subject 3 matches" in quality.cautions[0]
    assert verdicts(quality.alignment) == [CONFIRMED, CONFIRMED, CANNOT_TELL, CONFIRMED]


def test_no_shift_rests_on_the_test_trials():
    eeg, stimulus = listeners([0, 0, 0, 2], 1)
    whole = trials(eeg, stimulus)
    assert check(whole).holding_out(whole, range(16)).shifts == (("Subject 4", 2),)
    eeg[3, 2:] = np.nan
    data = trials(eeg, stimulus)
    assert check(data).shifts == (("Subject 4", 2),)
    held = check(data).holding_out(data, range(16))
    assert held.shifts == ()
    assert "Subject 4 does not line up" in held.cautions[0]


def test_a_copy_does_not_vouch_for_its_original():
    eeg, _ = listeners([0] * 3, 0)
    eeg[2] = eeg[0]
    assert verdicts(check(trials(eeg, None)).alignment) == [CANNOT_TELL] * 3


def test_cvep_is_confirmed_and_a_planted_shift_is_found_without_its_stimulus():
    data, settings = datasets.load("cvep"), datasets.defaults("cvep")
    assert verdicts(align(select_and_preprocess(data, settings))) == [CONFIRMED] * 5
    late = select_and_preprocess(
        replace(data, stimulus=None), settings.replace(shifts={"S2": -0.7})
    )
    (answer,) = (answer for answer in align(late).answers if answer.verdict != CONFIRMED)
    assert (answer.subject, answer.shift) == ("S2", pytest.approx(0.7, abs=0.03))
    assert "repeats of 2.1 s" in answer.reason


@pytest.mark.parametrize("seed", range(3))
def test_subjects_whose_patterns_differ_are_placed_without_a_stimulus(seed):
    random = np.random.default_rng(seed)
    eeg = np.linalg.qr(random.standard_normal((5, 1, 5, 5)))[0] @ listeners([0, 0, 0, 4, 0], 3)[0]
    assert verdicts(align(trials(eeg, None))) == [CONFIRMED] * 3 + [OFF, CONFIRMED]


def test_of_a_films_unrelated_features_the_one_that_is_followed_is_used():
    data = datasets.simulate(5, 16, 4, 60, response=8).data
    random = np.random.default_rng(0)
    features = [
        np.vstack([own, 9 * random.standard_normal((2, own.size))]) for own in data.stimulus
    ]
    quality = check(preprocess(replace(data, stimulus=tuple(features))))
    assert [answer.verdict for answer in quality.alignment.answers] == [CONFIRMED] * 5
