"""fold="all": every trial is held out once, and the folds make one Result."""

import json
from dataclasses import replace

import numpy as np
import pytest

import sigcca
from sigcca import Dataset, InputError, Settings
from sigcca.estimators.averaging import match_components, mean_model
from sigcca.export import apply_filters
from sigcca.export.bundles import table_files
from sigcca.export.description import methods_paragraph
from sigcca.export.link import from_query, to_query
from sigcca.export.reopening import from_bytes
from sigcca.export.saved import to_bytes
from sigcca.export.settings_text import settings_in_words
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.results.verdict import Difference, data_text, finding, verdict
from sigcca.splits import Split, fixed_split, fold_settings, widening
from sigcca.ui.explore.live_fit import LiveFit
from tests.groups import SFREQ, make_arrays, make_group

ONE = Settings(
    band=None, sfreq=None, trial_duration=None, pooling=0.6, n_permutations=500, n_components=2
)
ALL = ONE.replace(fold="all")


@pytest.fixture(scope="module")
def data():
    """Repeats lie far apart, so the folds' order is not the data's."""
    group = make_group(n_trials=20, repeats=2, n_samples=64)
    return group.select(trials=[*range(0, 20, 2), *range(1, 20, 2)])


@pytest.fixture(scope="module")
def singles(data):
    return [sigcca.analyse(data, ONE.replace(fold=k), with_decoding=True) for k in range(5)]


@pytest.fixture(scope="module")
def result(data):
    return sigcca.analyse(data, ALL, with_decoding=True)


def test_the_numbers_are_the_means_of_the_single_folds(result, singles):
    assert result.split.test == tuple(range(20))
    assert result.folds == tuple(single.split for single in singles)
    for key, found in result.methods.items():
        each = [single.methods[key] for single in singles]
        np.testing.assert_allclose(found.isc, np.mean([own.isc for own in each], axis=0))
        np.testing.assert_allclose(found.significance.isc, found.isc)
        for own, single in zip(each, singles, strict=True):
            trials = list(single.split.test)
            np.testing.assert_array_equal(np.abs(found.outputs[:, trials]), np.abs(own.outputs))
            np.testing.assert_array_equal(found.trial_isc[trials], own.trial_isc)
            np.testing.assert_array_equal(result.stimulus[trials], single.stimulus)
        if found.curve:
            np.testing.assert_allclose(found.curve.test, np.mean([o.curve.test for o in each], 0))
        decoded = [single.decoding[key].subjects.mean for single in singles]
        assert result.decoding[key].subjects.mean == pytest.approx(np.mean(decoded))


def test_signs_agree_between_folds(data):
    result = sigcca.analyse(data, ALL.replace(lags=(0, 0)))
    for found in result.methods.values():
        for signal in (found.shared[:, 0], found.outputs[:, :, 0].mean(axis=0)):
            lagged = [
                np.sum(np.roll(signal, lag, axis=1) * result.stimulus[:, 0], axis=1)
                for lag in range(-3, 4)
            ]
            strongest = max(lagged, key=lambda each: np.abs(each).sum())
            assert abs(np.sign(strongest).sum()) == 20


def test_the_mean_model_undoes_any_order_and_sign(singles):
    model = singles[0].methods["sigcca"].model
    turned = replace(
        model,
        filters=tuple(own[..., ::-1] * [1, -1] for own in model.filters),
        patterns=tuple(own[..., ::-1] * [1, -1] for own in model.patterns),
    )
    subjects, models = model.layout.subjects, [model, turned, turned]
    matches = match_components(models, subjects)
    assert matches[1].own_signs.tolist() == [1, -1]
    mean = mean_model(models, matches, subjects)
    np.testing.assert_allclose(mean.filters, model.filters)
    np.testing.assert_allclose(mean.patterns, model.patterns)


def test_the_mean_filters_serve_on_new_data():
    data = make_group(n_trials=25)
    result = sigcca.analyse(data.select(trials=range(20)), ALL)
    for key, applied in apply_filters(result, data.select(trials=range(20, 25))).items():
        assert applied.significance.isc[0] > result.methods[key].isc[0] - 0.03 > 0.5


@pytest.mark.parametrize("share", [0.05, 0.1, 0.15, 0.2, 0.3, 1 / 3, 0.45, 0.7])
@pytest.mark.parametrize(("n_trials", "repeats"), [(7, 1), (23, 1), (12, 3), (49, 1)])
def test_every_trial_is_tested_once_whatever_the_shares(share, n_trials, repeats):
    data = make_group((2, 2), n_trials, 16, repeats=repeats)
    folds = fold_settings(data, ALL.replace(test_share=share))
    tested = [trial for fold in folds for trial in fixed_split(data, fold).test]
    assert sorted(tested) == list(range(n_trials))


def test_a_training_duration_that_only_some_folds_have_is_taken_where_it_can_be():
    data = make_group((2, 2), 12, 16)
    lengths = [
        len(fixed_split(data, f).train)
        for f in fold_settings(data, ALL.replace(training_duration=16))
    ]
    assert sorted(set(lengths)) == [7, 8]
    with pytest.raises(InputError, match="training duration"):
        sigcca.analyse(data, ALL.replace(training_duration=20, lags=(0, 0), stimulus_lags=(0, 0)))


def test_the_null_is_widened_by_how_much_the_folds_train_each_other(result, singles):
    def ring(*trained):
        return [Split(tuple((k + d) % 5 for d in trained), (), (k,)) for k in range(5)]

    factors = [widening(ring(*trained)) ** 2 for trained in ([1], [2, 3, 4], [1, 2, 3, 4])]
    assert factors == pytest.approx([1, 5 / 3, 2])
    each = [single.methods["gcca"].significance.null[:, 0] for single in singles]
    null = result.methods["gcca"].significance.null[:, 0]
    assert null.mean() == pytest.approx(np.mean(each), abs=1e-6)
    assert null.var() == pytest.approx(5 / 3 * np.var(each, axis=1).sum() / 25, rel=0.2)


@pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
def test_someone_whom_one_fold_cannot_train_stays_in_the_others():
    eeg, stimulus = make_arrays()
    eeg[0][4:] = np.nan
    data = Dataset.from_arrays(eeg, stimulus, SFREQ)
    result = sigcca.analyse(data, ALL.replace(methods=["gcca"]), with_decoding=True)
    assert result.about.subjects == data.subjects
    has = np.isfinite(result.methods["gcca"].outputs[0, :, 0, 0])
    assert np.flatnonzero(has).tolist() == [2, 3]
    assert any(note.startswith("Fold 1: Subject 1 has data for 0%") for note in result.about.notes)
    assert not any("hold no data" in note for note in result.about.notes)
    assert np.isfinite(result.decoding["gcca"].subjects.correlations[0]).sum() == 2
    again = from_bytes(to_bytes(result), "saved")
    assert again.summary()["methods"] == result.summary()["methods"]
    decoded = [each.decoding["gcca"].subjects.mean for each in (again, result)]
    assert decoded[0] == pytest.approx(decoded[1], rel=1e-12)


def test_it_is_saved_linked_described_and_drawn(result):
    again = from_bytes(to_bytes(result), "saved")
    assert json.dumps(again.summary()) == json.dumps(result.summary())
    assert methods_paragraph(again) == methods_paragraph(result)
    assert "10 distinct stimulus segments" in methods_paragraph(result)
    assert "widened 1.29 times" in methods_paragraph(result)
    linked = sigcca.datasets.defaults("simulated").replace(fold="all")
    assert from_query(to_query(linked), "cvep") == linked
    for name in again.figures:
        assert len(again.table(name))
    bars = again.table("isc_by_component").query("series == 'GCCA'")
    each = [fold.isc for fold in result.methods["gcca"].folds]
    np.testing.assert_allclose(bars["sd"], np.std(each, axis=0, ddof=1))
    assert len(again.table("split")) == 5 * 20
    assert "folds.csv" in table_files(again)


def test_the_headline_is_corrected_for_the_methods_that_it_may_name():
    lucky = 0
    for seed in range(40):
        data = make_group((4,) * 3, n_trials=20, n_samples=32, strength=0, seed=seed)
        settings = ONE.replace(methods=["gcca", "corrca"], n_components=1, lags=(0, 0))
        result = sigcca.analyse(data, settings)
        own = [found.significance.p_value[0] for found in result.methods.values()]
        if min(own) < 0.15 and np.argmin(own) == 0:
            lucky += 1
            assert 1.3 * min(own) < finding(result).p_value < 2.3 * min(own) + 0.005
    assert lucky >= 3


def test_help_rests_on_all_folds_and_on_segments(result, singles):
    pair = result.methods["sigcca"], result.methods["gcca"]
    by_segment = (pair[0].trial_isc - pair[1].trial_isc)[:, 0].reshape(2, 10).mean(axis=0)
    by_fold = by_segment.reshape(5, 2).mean(axis=1)
    margins = 2.2622 * by_segment.std(ddof=1) / 10**0.5, 2.7764 * by_fold.std(ddof=1) / 5**0.5
    assert Difference.between(result, *pair).margin == pytest.approx(max(margins), rel=1e-3)
    assert "over 10 segments" in verdict(result)
    informed = ONE.replace(rho=10, methods=["gcca", "sigcca"])
    few = make_group(n_trials=20, repeats=5)
    assert "it takes all folds to tell" in verdict(sigcca.analyse(few, informed))
    assert "cannot tell from 4 segments" in verdict(
        sigcca.analyse(few, informed.replace(fold="all"))
    )


def test_pairs_out_of_step_lie_at_zero_and_the_null_above(result):
    table = result.table("isc_against_rho")
    level = table[table["series"].str.startswith("Pairs out of step")]["isc"].iloc[0]
    z, found = result.methods["sigcca"].outputs[:, :, 0], []
    for fold in result.folds:
        for t, u in ((t, u) for t in fold.test for u in fold.test if t % 10 != u % 10):
            found += [np.corrcoef(z[a, t], z[b, u])[0, 1] for a in range(4) for b in range(a)]
    assert level == pytest.approx(np.mean(found), abs=1e-5)


def test_the_dashboard_fills_in_to_the_same_result(data, result):
    live = LiveFit(select_and_preprocess(data, ALL), ALL)
    *partial, whole = live.filling_in(ALL)
    assert [len(each.folds) for each in partial] == [1, 2, 3, 4]
    assert all(each.partial and "so far" in verdict(each) for each in partial)
    assert whole.summary() == replace(result, decoding=None).summary()
    np.testing.assert_array_equal(
        *(
            each.methods["gcca"].templates[4].shared
            for each in (live.result(ALL, "templates"), result)
        )
    )
    (moved,) = live.filling_in(ALL.replace(rho=3))
    assert moved.summary() == sigcca.analyse(data, ALL.replace(rho=3)).summary()


def test_the_report_names_what_applied_and_nothing_else(data):
    left_out = {"left_out_subjects": ["Subject 2", "Nobody"], "methods": ["gcca"], "lags": (0, 0)}
    result = sigcca.analyse(data, ONE.replace(**left_out))
    paragraph, settings = methods_paragraph(result), settings_in_words(result)
    assert "Left out by choice, subject(s): Subject 2." in paragraph
    assert not [w for w in ("Nobody", "missing", "stimulus lags", "Pooled") if w in paragraph]
    assert settings["Folds"] == "only fold 1"
    assert not {"Stimulus lags", "Shifts", "EOG regressed out"} & set(settings)


def test_folds_with_different_nulls_are_described_as_that():
    settings = ALL.replace(methods=["gcca"], n_components=1)
    result = sigcca.analyse(make_group(n_trials=18), settings)
    test = result.methods["gcca"].significance
    assert test.method == "permutation and circular shift"
    assert "In the other folds it permutes whole segments" in test.note
    assert "stimulus segments (circular time shifts in folds whose" in methods_paragraph(result)
    assert "on average over 5 folds" in data_text(result)
