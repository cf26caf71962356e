"""Each lesson's claim, on the numbers that it draws."""

import pytest

from sigcca.lessons import LESSONS
from sigcca.lessons.chance import ABSENT
from sigcca.lessons.lesson import REAL, SIMULATED
from sigcca.lessons.rho import WRONG

NOISE, OVERFITTING, RHO, LAGS, PATTERNS, CHANCE, GROUPS = LESSONS
on_both = pytest.mark.parametrize("source", [SIMULATED, REAL])


@on_both
@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.key)
def test_each_control_at_each_end_gives_a_figure_and_a_notice(lesson, source):
    controls = lesson.controls(source)
    assert len(controls) + 1 <= 3, "the choice of data is a control too"
    assert all(lesson.texts)
    for control in controls:
        for value in (control.options[0], control.options[-1]):
            outcome = lesson.outcome(source, **{control.name: value})
            assert outcome.figure.data
            assert "nan" not in outcome.notice
            labels = [each.text for each in outcome.figure.layout.annotations]
            assert ("Simulated data" in labels) == (source == SIMULATED)


@on_both
def test_a_filter_shows_what_no_channel_does(source):
    outcome = NOISE.outcome(source)
    assert outcome.numbers["filter"] > outcome.numbers["channel"] + 0.05
    assert "cancels the noise" in outcome.notice


def test_without_a_response_the_filter_finds_none():
    outcome = NOISE.outcome(SIMULATED, response=0)
    assert abs(outcome.numbers["filter"]) < 0.03
    assert "no better" in outcome.notice


@on_both
def test_less_data_looks_better_in_training_and_is_worse_held_out(source):
    numbers = OVERFITTING.outcome(source).numbers
    training, held_out = numbers["training"], numbers["held_out"]
    assert training[0] > training[-1]
    assert held_out[0] < held_out[-1]
    assert training[0] - held_out[0] > abs(training[-1] - held_out[-1]) + 0.2


@on_both
def test_rho_leads_to_regression_and_a_wrong_stimulus_harms(source):
    right, wrong = RHO.outcome(source).numbers, RHO.outcome(source, stimulus=WRONG).numbers
    assert right["curve"][-1] == pytest.approx(right["regression"], abs=0.002)
    helps = right["curve"][4] > right["curve"][0]
    assert helps == (source == SIMULATED)
    assert ("above GCCA" if helps else "below GCCA") in RHO.outcome(source).notice
    assert wrong["curve"][0] == pytest.approx(right["curve"][0], abs=0.002)
    assert wrong["curve"][-1] < min(wrong["curve"][0], right["curve"][-1] / 2)


@on_both
def test_lags_make_up_for_delays(source):
    outcome = LAGS.outcome(source)
    curve, together = outcome.numbers["curve"], outcome.numbers["together"]
    assert curve[0] < together[0] - 0.05
    assert max(curve) > curve[0] + 0.05
    assert together[-1] - curve[-1] < (together[0] - curve[0]) / 2
    assert "out of step" in outcome.notice


@pytest.mark.parametrize("subject", range(1, 7))
def test_the_pattern_is_nearer_the_truth_than_the_filter(subject):
    numbers = PATTERNS.outcome(SIMULATED, subject=subject).numbers
    assert numbers["pattern"] > max(0.9, numbers["filter"] + 0.05)


def test_real_filters_differ_from_their_patterns():
    assert PATTERNS.outcome(REAL).numbers["alike"] < 0.9


@on_both
def test_small_groups_need_a_higher_isc(source):
    present, absent = CHANCE.outcome(source), CHANCE.outcome(source, response=ABSENT)
    for thresholds in (present.numbers["thresholds"], absent.numbers["thresholds"]):
        assert thresholds[0] == max(thresholds) > 1.3 * thresholds[-1]
    assert present.numbers["p_value"] < 0.05 < absent.numbers["p_value"]
    assert "is not significant" in absent.notice


@on_both
def test_the_t_test_finds_meaningless_groups_and_the_permutation_test_does_not(source):
    t_test, permutation = GROUPS.outcome(source).numbers["rates"]
    assert t_test > 15
    assert permutation <= 5
