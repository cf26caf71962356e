from dataclasses import replace

import numpy as np
import pytest

import sigcca
from sigcca import InputError, Settings, score_subjects
from sigcca.export.reopening import from_bytes
from sigcca.export.saved import to_bytes
from sigcca.results.people import over_runs
from tests.studies.studies import PLAIN, SFREQ, analysed, attention, correlation, recordings

pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
LISTENERS = Settings(trial_duration=10, pooling=0.6, fold="all", n_permutations=9).replace(
    methods=["sigcca", "pooled", "corrca"], lags=(-0.125, 0.125), stimulus_lags=(-0.5, 0)
)


def test_each_subject_has_an_isc_in_each_run():
    data = recordings([[1, 1]] * 3 + [[1, np.nan]], (0, 1))
    table = sigcca.analyse(data, PLAIN).subject_isc()
    assert list(table) == ["subject", "run", "component", "isc", "seconds"]
    expected = np.mean([correlation(data.eeg[0][1], data.eeg[k][1]) for k in (1, 2)])
    assert table.iloc[1].tolist() == ["P01", "b", 1, pytest.approx(expected, abs=1e-6), 50]
    assert table.iloc[-1].tolist() == ["P04", "b", 1, pytest.approx(np.nan, nan_ok=True), 0]


def test_reliability_is_high_only_where_people_differ():
    assert attention()[1].subject_isc().attrs["reliability"][0] > 0.75
    gains = np.tile([2.0, 0.3], (30, 1))
    gains[:10, 0] = np.nan
    assert analysed(gains, (0, 1)).subject_isc().attrs["reliability"][0] < 0.5


def test_the_timeline_is_the_isc_of_each_window():
    data, result = attention()
    table = result.time_course(window=5)
    assert list(table) == ["run", "time", "component", "isc", "threshold"]
    own = table[table["run"] == "distract"].set_index("time")
    assert own.index.tolist() == np.arange(2.5, 48).tolist()
    pairs = np.corrcoef([view[1][0, 12 * SFREQ : 17 * SFREQ] for view in data.eeg])
    assert own.loc[14.5, "isc"] == pytest.approx(pairs[np.triu_indices(10, 1)].mean(), abs=1e-5)
    by_condition = result.time_course(window=5, by="condition")
    assert set(by_condition["run"]) == {"attend + distract"}
    np.testing.assert_allclose(
        by_condition.query("level == 'distract'")["isc"], own["isc"], atol=1e-6
    )
    with pytest.raises(InputError, match="at most 50"):
        result.time_course(window=60)


def test_only_a_planted_moment_passes_the_threshold_which_rises_where_people_are_missing():
    gains = np.zeros((10, 2, 100 * SFREQ))
    gains[:, 0, 40 * SFREQ : 46 * SFREQ] = 1
    gains[3:, 1, 60 * SFREQ : 90 * SFREQ] = np.nan
    table = analysed(gains, (0, 1), seconds=100, seed=1).time_course(window=5)
    passed = table[table["isc"] > table["threshold"]]
    assert set(passed["run"]) == {"a"}
    assert 37 < passed["time"].min() < 42 < 44 < passed["time"].max() < 49
    thresholds = table[table["run"] == "b"].set_index("time")["threshold"]
    assert thresholds[75.5] / thresholds[10.5] == pytest.approx(np.sqrt(45 / 3))
    one_window = 1.645 / np.sqrt(45 * 39)
    assert 2 * one_window < thresholds[10.5] < 3.5 * one_window


@pytest.fixture(scope="module")
def listeners():
    data = sigcca.datasets.simulate(8, 16, 4, 50, response=6, topography_spread=0.5).data
    return data, sigcca.analyse(data.select(range(6)), LISTENERS)


def test_new_people_score_as_they_do_inside_the_fit(listeners):
    data, group = listeners
    inside, saved = sigcca.analyse(data, LISTENERS), from_bytes(to_bytes(group), "saved")
    for key in group.methods:
        table = score_subjects(saved, data.select([6, 7]), key)
        assert list(table) == list(inside.subject_isc(key))
        expected = over_runs(inside.subject_isc(key))[["S7", "S8"]]
        np.testing.assert_allclose(over_runs(table), expected, atol=0.04)
        assert expected.min() > 0.08


def test_someone_with_no_response_scores_nothing_and_channels_go_by_name(listeners):
    data, group = listeners
    deaf = sigcca.datasets.simulate(8, 16, 4, 50, response=0, shared=0).data.select([7])
    assert abs(over_runs(score_subjects(group, deaf, "pooled")).item()) < 0.04
    one = data.select([7])
    turned = replace(
        one, eeg=(tuple(run[::-1] for run in one.eeg[0]),), ch_names=(one.ch_names[0][::-1],)
    ).select(trials=[3, 2, 1, 0])
    each = [score_subjects(group, own, "pooled")["isc"] for own in (one, turned)]
    np.testing.assert_allclose(*each, atol=1e-6)


def test_one_fold_scores_its_test_trials(listeners):
    data, _ = listeners
    group = sigcca.analyse(data.select(range(6)), LISTENERS.replace(fold=0, methods=["pooled"]))
    table = score_subjects(group, data.select([7]))
    assert table["seconds"].sum() == 40
    assert table["isc"].item() > 0.1


def test_another_stimulus_is_refused_and_a_namesake_is_not_correlated(listeners):
    data, group = listeners
    with pytest.raises(InputError, match="stimulus of Trial 1 is not that of"):
        score_subjects(group, sigcca.datasets.simulate(1, 16, 4, 50, seed=1).data)
    table = score_subjects(group, data.select([0]))
    assert "also has S1" in table.attrs["cautions"][0]
    assert over_runs(table).item() == pytest.approx(over_runs(group.subject_isc())["S1"], abs=0.04)


def test_folds_that_settle_on_different_delays_do_not_lower_a_newcomers_score():
    """Without a stimulus, every delay of a white response is as good as any other."""
    data = recordings(np.ones((8, 2)), (0, 1), seconds=100)
    settings = PLAIN.replace(lags=(-0.25, 0.25), methods=["corrca", "gcca"], n_permutations=9)
    group = sigcca.analyse(data.select(range(7)), settings)
    for key, found in group.methods.items():
        scored = over_runs(score_subjects(group, data.select([7]), key)).item()
        assert scored == pytest.approx(found.isc[0], abs=0.04)
