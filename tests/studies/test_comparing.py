import json
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sigcca
from sigcca import DataWarning, InputError, compare
from tests.studies.studies import (
    PLAIN,
    analysed,
    attention,
    correlation,
    mean_over_pairs,
    recordings,
)

pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
SUBJECTS = [f"P{k:02d}" for k in range(1, 11)]
NAN = np.nan


def by_subject(**columns):
    count = len(next(iter(columns.values())))
    return pd.DataFrame({"subject": [f"P{k:02d}" for k in range(1, count + 1)], **columns})


def by_recording(labels):
    rows = [(f"P{k + 1:02d}", "abcdefgh"[r], labels[k][r]) for k, r in np.ndindex(np.shape(labels))]
    return pd.DataFrame(rows, columns=["subject", "run", "condition"])


def test_conditions_are_read_from_the_runs_names_and_their_means_are_over_pairs():
    data, result = attention()
    found = compare(result)
    means = [mean_over_pairs([view[run] for view in data.eeg]) for run in (0, 1)]
    assert (found.kind, list(found.means)) == ("conditions", ["attend", "distract"])
    np.testing.assert_allclose(list(found.means.values()), means, atol=1e-6)
    assert found.estimate == pytest.approx(means[0] - means[1], abs=1e-6)
    assert found.p_value < 0.005
    assert "higher for attend" in found.sentence
    assert not found.cautions
    own = np.mean([correlation(data.eeg[0][1], view[1]) for view in data.eeg[1:]])
    assert found.people.query("level == 'distract'")["isc"].iloc[0] == pytest.approx(own, abs=1e-6)


def test_the_p_value_is_that_of_every_exchange_and_the_interval_the_jackknifes():
    data = recordings(np.outer(np.linspace(0.5, 1, 7), [1, 0.93]), (0, 0), seed=3)
    found = compare(sigcca.analyse(data, PLAIN.replace(n_permutations=20_000)), by="run")
    signals = np.array(data.eeg)
    table = np.array(
        [[correlation(a, b) for b in signals.reshape(14, -1)] for a in signals.reshape(14, -1)]
    )

    def difference(flips, people=range(7)):
        rows = [[2 * k + (flips[k] + level) % 2 for k in people] for level in (0, 1)]
        return np.subtract(
            *(np.mean([table[pair] for pair in combinations(own, 2)]) for own in rows)
        )

    every = np.abs([difference(flips) for flips in product((0, 1), repeat=7)])
    assert found.p_value == pytest.approx(np.mean(every >= every[0] - 1e-9), abs=0.015)
    without = [difference([0] * 7, np.delete(range(7), k)) for k in range(7)]
    margin = stats.t.ppf(0.975, 6) * np.sqrt(6 * np.var(without))
    assert found.interval == pytest.approx(
        (found.estimate - margin, found.estimate + margin), abs=1e-6
    )


def test_groups_are_permuted_over_subjects():
    data, result = attention()
    found = compare(result, by_subject(group=["low"] * 4 + ["high"] * 6), "group")
    whole = [np.hstack(view) for view in data.eeg]
    table = np.array([[correlation(a, b) for b in whole] for a in whole])

    def difference(low):
        groups = low, np.delete(range(10), low)
        return np.subtract(*(np.mean([table[p] for p in combinations(own, 2)]) for own in groups))

    every = np.array([difference(low) for low in combinations(range(10), 4)])
    assert (found.kind, found.smallest_p) == ("groups", pytest.approx(1 / 210))
    assert found.estimate == pytest.approx(every[0], abs=1e-6)
    distances = np.abs(every - every.mean())
    assert found.p_value == pytest.approx(np.mean(distances >= distances[0]), abs=0.01)
    assert "lower in low" in found.sentence
    assert found.pairs.index[4] == "P05, high"


def test_groups_that_were_loaded_as_runs_of_their_own_are_still_groups():
    result = analysed([[1, NAN]] * 5 + [[NAN, 0.4]] * 5, (0, 0), runs=["control", "patient"])
    found = compare(result)
    assert (found.kind, found.p_value < 0.02) == ("groups", True)


def test_three_levels_get_holms_correction():
    found = compare(analysed(np.tile([1, 0.5, 0.5], (9, 1)), (0, 0, 0)), by="run")
    assert found.contrasts[["first", "second"]].sum(axis=1).tolist() == ["ab", "ac", "bc"]
    assert (found.contrasts["p_value"] < 0.05).tolist() == [True, True, False]
    assert found.p_value == found.contrasts["p_value"].min() >= 3 * 2 / 2**9
    assert "corrected for 3 contrasts" in found.sentence


def test_a_condition_that_is_its_stimulus_is_said_to_be():
    found = compare(analysed(np.tile([1, 0.5], (8, 1)), (0, 1)), by="run")
    assert (found.kind, found.p_value < 0.01) == ("stimuli", True)
    assert "cannot be told" in found.sentence


def test_an_easier_stimulus_does_not_pass_for_the_condition_that_more_saw_it_under():
    result = analysed(np.tile([1.5, 0.3], (12, 1)), (0, 1))
    found = compare(result, by_recording([["x", "y"]] * 9 + [["y", "x"]] * 3))
    assert found.kind == "conditions"
    assert abs(found.estimate) < 0.04


def test_runs_that_are_said_to_share_a_stimulus_share_their_folds():
    data = recordings(np.tile([1, 0.5], (8, 1)), (0, 0), stimulus_ids=None)
    assert compare(sigcca.analyse(data, PLAIN), by="run").kind == "stimuli"
    result = sigcca.analyse(data, PLAIN.replace(same_stimulus=[["a", "b"]]))
    assert [fold.test for fold in result.folds] == [(k, k + 5) for k in range(5)]
    assert compare(result, by="run").kind == "conditions"
    with pytest.raises(InputError, match="no run 'c'"):
        sigcca.analyse(data, PLAIN.replace(same_stimulus=[["a", "c"]]))


def test_every_fold_trains_on_every_condition():
    long = analysed(np.ones((4, 3)), (0, 1, 2))
    assert all({trial // 5 for trial in fold.train} == {0, 1, 2} for fold in long.folds)
    assert sorted(trial for fold in long.folds for trial in fold.test) == list(range(15))
    short, runs = recordings(np.ones((4, 15)), range(15), list(map(str, range(15))), 10), range(15)
    design = pd.DataFrame({"run": runs, "condition": np.repeat(list("xyz"), 5)})
    assert "trained on nothing of" in compare(sigcca.analyse(short, PLAIN), design).cautions[0]
    assert not compare(sigcca.analyse(short, PLAIN.replace(interleaved=True)), design).cautions


def test_a_score_is_correlated_with_each_subjects_isc():
    result, scores = attention()[1], [3, 1, 4, 6, 5, 9, 8, 12, 10, 14]
    found = compare(result, by_subject(recall=scores), "recall")
    isc = result.subject_isc().groupby("subject")["isc"].mean()
    assert (found.kind, found.means) == ("score", {})
    assert found.estimate == pytest.approx(np.corrcoef(isc, scores)[0, 1], abs=1e-6)
    assert 0 < found.interval[0] < found.estimate < found.interval[1] < 1
    assert found.p_value < 0.005
    assert found.pairs.index[0] == "P02"


def test_a_score_that_only_follows_the_runs_is_no_relation():
    random, runs = np.random.default_rng(0), ["attend", "distract"]
    design = pd.DataFrame(product(SUBJECTS, runs), columns=["subject", "run"])
    design["recall"] = np.tile([30, 10], 10) + random.standard_normal(20)
    assert abs(compare(attention()[1], design, "recall").estimate) < 0.5
    design = pd.DataFrame({"run": list("abc"), "loudness": [1.5, 2.5, 4]})
    with pytest.raises(InputError, match="cannot be told from the stimulus"):
        compare(analysed(np.ones((4, 3)), (0, 1, 2)), design, "loudness")


def test_a_design_that_is_too_small_says_so():
    result = analysed(np.tile([2, 0.2], (5, 1)), (0, 0))
    found = compare(result, by="run")
    assert found.p_value >= found.smallest_p == 2 / 32
    assert "too small to reach p < 0.05" in found.sentence
    two_and_three = compare(result, by_subject(group=list("xxyyy")), "group")
    assert two_and_three.smallest_p == pytest.approx(0.1)
    assert json.loads(json.dumps(two_and_three.summary(), allow_nan=False))["interval"] is None


def test_the_measure_can_be_the_sum_of_components():
    data = sigcca.datasets.simulate(6, 16, 2, 50, response=8, shared=8).data
    result = sigcca.analyse(data, PLAIN.replace(n_components=3))
    found = compare(result, by="run", components=2)
    each = result.methods["corrca"].trial_isc[:, :2].sum(axis=1).reshape(2, 5).mean(axis=1)
    np.testing.assert_allclose(list(found.means.values()), each, atol=1e-6)
    with pytest.raises(InputError, match="the fit has 3"):
        compare(result, by="run", components=4)


def test_whoever_is_left_out_is_named():
    groups = ["x"] * 3 + ["y"] * 4 + ["z", None, "x"]
    design = by_subject(group=groups).replace({"P10": "P99"})
    with pytest.warns(DataWarning) as caught:
        found = compare(attention()[1], design, "group")
    said = str(caught[0].message)
    for words in ("ignored: P99", "no row for them: P10", "with no group: P09", "level(s) z"):
        assert words in said
    assert found.people["subject"].tolist() == SUBJECTS[:7]
    lacking = compare(analysed([[1, 1]] * 7 + [[3, NAN]], (0, 0)), by="run")
    assert "only one level of run where others have more: P08" in lacking.cautions[0]
    assert abs(lacking.estimate) < 0.05


def test_one_fold_is_said_to_be_part_of_the_data():
    result = sigcca.analyse(attention()[0], PLAIN.replace(fold=0))
    assert "rests on 2 of 10 trials" in compare(result).cautions[0]


@pytest.mark.parametrize(
    ("design", "by", "message"),
    [
        (
            by_subject(group=list("xxxxxxxxxy")),
            "group",
            "needs two levels of group, and has only x",
        ),
        (by_subject(group=list("xy")), "age", "no column 'age'.*one of group"),
        ({"name": ["P01"], "group": ["x"]}, "group", "needs a column `subject`"),
        (
            {"subject": ["Ann", "Ben"], "group": ["x", "y"]},
            "group",
            "None of the design's subjects",
        ),
        (
            {"subject": ["P01", "P01"], "group": ["x", "y"]},
            "group",
            "gives P01 two values of group",
        ),
        (by_subject(age=[*map(str, range(9)), "ill"]), "age", "'ill' is not a plain number"),
        (
            by_subject(age=[1.5, None, None, None, 3, None, None, None, None, None, 4]),
            "age",
            "Fewer than 3",
        ),
        ([1, 2], "group", "must be a DataFrame"),
    ],
)
def test_bad_designs_are_refused_by_their_cause(design, by, message):
    with pytest.raises(InputError, match=message):
        compare(attention()[1], design, by)
