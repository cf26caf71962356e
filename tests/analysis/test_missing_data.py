"""What one subject lacks is missing for that subject alone, from the filter to the exports."""

import io
import json
import warnings
import zipfile
from itertools import combinations

import numpy as np
import pytest

import sigcca
from sigcca import Dataset, DataWarning, InputError, Settings
from sigcca.experiments.folder import Folder
from sigcca.experiments.plan import make_plan
from sigcca.experiments.runner import run
from sigcca.experiments.summary import Summary
from sigcca.export import apply_filters, open_analysis, write_all
from sigcca.export.description import methods_paragraph
from sigcca.export.reopening import from_bytes
from sigcca.export.saved import MANIFEST, to_bytes
from sigcca.methods import METHODS
from sigcca.plots.gallery import draw, exhibits
from sigcca.plots.view import View
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.results.tables import tables
from sigcca.results.verdict import verdict
from sigcca.stats.correlation import mean_isc
from sigcca.ui.explore.live_fit import LiveFit
from tests.groups import SFREQ, make_arrays

pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning", "error::RuntimeWarning")

PLAIN = Settings(band=None, sfreq=None, trial_duration=None, n_permutations=200)
EVERY = PLAIN.replace(methods=tuple(METHODS), n_components=2)


def gappy_arrays():
    """Trials 0–2 test. Subject 1 lacks a test trial and a training one; all have short gaps."""
    eeg, stimulus = make_arrays((5,) * 5, n_trials=15)
    random = np.random.default_rng(1)
    for own in eeg:
        for trial in own:
            start = random.integers(80)
            trial[:, start : start + 12] = np.nan
    eeg[0][[1, 9]] = np.nan
    eeg[1][2, :, 20:] = np.nan
    return eeg, stimulus


def group(eeg, stimulus):
    return Dataset.from_arrays(eeg, stimulus, SFREQ)


@pytest.fixture(scope="module")
def result():
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        data = group(*gappy_arrays())
        return sigcca.analyse(data, EVERY, with_paper_line=True, with_decoding=True)


def by_hand(z):
    """Of (subjects, trials, samples)."""
    each = [
        (np.corrcoef(x[both], y[both])[0, 1], both.sum())
        for first, second in combinations(z, 2)
        for x, y in zip(first, second, strict=True)
        if (both := np.isfinite(x + y)).sum() >= 3
    ]
    return np.average([r for r, _ in each], weights=[n for _, n in each])


def test_every_method_keeps_its_isc_and_weights_pairs_by_their_samples(result):
    complete = sigcca.analyse(group(*make_arrays((5,) * 5, n_trials=15)), EVERY)
    missing = np.isnan(np.array(gappy_arrays()[0])[:, :3, 0])
    for key, found in result.methods.items():
        np.testing.assert_array_equal(np.isnan(found.outputs[:, :, 0]), missing)
        assert found.isc[0] == pytest.approx(by_hand(found.outputs[:, :, 0]), abs=1e-6)
        assert found.significance.isc[0] == pytest.approx(found.isc[0], abs=1e-6)
        same_samples = np.where(missing, np.nan, complete.methods[key].outputs[:, :, 0])
        assert found.isc[0] == pytest.approx(by_hand(same_samples), rel=0.1)
        assert found.significance.p_value[0] < 0.01
    curve, rho = result.methods["sigcca"].curve, result.methods["sigcca"].model.rho
    assert curve.test[curve.rhos.index(rho)] == pytest.approx(result.methods["sigcca"].isc[0], 1e-3)


def test_what_stood_in_a_gap_has_no_effect_even_through_the_filter():
    eeg, stimulus = make_arrays((5,) * 4, n_trials=10)
    settings, found = PLAIN.replace(band=(0.5, 3)), []
    for stood in (0, 1e6):
        own = [view.copy() for view in eeg]
        own[1][:, :, 30:40] += stood
        own[1][:, 2, 30:40] = np.nan
        found.append(sigcca.analyse(group(own, stimulus), settings).methods["sigcca"].isc)
    np.testing.assert_allclose(*found, atol=1e-5)


@pytest.mark.parametrize("gap", [slice(200, 330), slice(310, 330), slice(330)])
def test_steps_and_drifts_at_gaps_that_coincide_are_no_shared_response(gap):
    random = np.random.default_rng(0)
    eeg = random.standard_normal((5, 15, 4, 640)) + 1e4
    eeg[..., 330:] += 50 * random.uniform(0.5, 1, (5, 15, 4, 1))
    eeg += np.linspace(0, 30, 640)
    eeg[..., gap] = np.nan
    data = Dataset.from_arrays(eeg, None, 64)
    found = sigcca.analyse(data, Settings(trial_duration=10, methods=["gcca"])).methods["gcca"]
    assert abs(found.isc[0]) < 0.1


@pytest.mark.parametrize("n_trials", [2, 8])
@pytest.mark.parametrize("coinciding", [False, True])
def test_both_nulls_hold_their_level_with_gaps(n_trials, coinciding):
    random, hits = np.random.default_rng(n_trials), []
    for _ in range(300):
        z = random.standard_normal((4, n_trials, 1, 40))
        starts = random.integers(40, size=(1 if coinciding else 4, n_trials, 1, 1))
        z = np.where((np.arange(40) - starts) % 40 < 20, np.nan, z)
        hits.append(sigcca.permutation_test(z, 199).significant[0])
    assert 0.02 <= np.mean(hits) <= 0.085


def test_someone_with_too_little_data_is_named_and_left_out():
    eeg, stimulus = make_arrays((5,) * 5, n_trials=15)
    others = sigcca.analyse(group(eeg[:3], stimulus), PLAIN)
    eeg[3][:] = np.nan
    eeg[4][6:] = np.nan
    with pytest.warns(DataWarning, match="Subject 4 has data for 0% of the trials"):
        result = sigcca.analyse(group(eeg, stimulus), PLAIN)
    assert result.about.subjects == ("Subject 1", "Subject 2", "Subject 3")
    assert any("Subject 5 has data for 0% of the training trials" in n for n in result.about.notes)
    np.testing.assert_allclose(result.methods["gcca"].isc, others.methods["gcca"].isc, atol=1e-6)
    live = LiveFit(select_and_preprocess(group(eeg, stimulus), PLAIN), PLAIN).result(PLAIN)
    assert live.about.subjects == result.about.subjects


def test_someone_without_test_data_is_named_and_has_no_isc():
    eeg, stimulus = make_arrays((5,) * 4, n_trials=15)
    eeg[2][:3] = np.nan
    result = sigcca.analyse(group(eeg, stimulus), PLAIN.replace(methods=["gcca"]))
    assert any("test trials hold no data of Subject 3" in note for note in result.about.notes)
    assert tables(result)["subjects"]["held_out_isc"].isna().tolist() == [0, 0, 1, 0]
    for name in exhibits(result):
        draw(name, result, View())


def test_subjects_who_never_meet_are_refused():
    eeg, stimulus = make_arrays((5, 5))
    eeg[0][:, :, :48] = eeg[1][:, :, 48:] = np.nan
    with pytest.raises(InputError, match="No two subjects have data at the same time"):
        sigcca.analyse(group(eeg, stimulus), PLAIN)


def test_a_channel_that_is_mostly_missing_costs_the_others_nothing():
    eeg, stimulus = make_arrays()
    eeg[1][2:, 3] = np.nan
    result = sigcca.analyse(group(eeg, stimulus), PLAIN)
    assert np.isfinite(result.methods["gcca"].outputs).all()
    assert any("missing most of the time" in note for note in result.about.notes)


def test_figures_and_tables_show_the_weighted_numbers(result):
    figures = {name: draw(name, result, View(trial=2)) for name in exhibits(result)}
    each = [found.isc for found in result.methods.values()]
    bars = figures["isc_by_component"].data[: len(each)]
    np.testing.assert_allclose([bar.y for bar in bars], each)
    assert np.isfinite([bar.error_y.array for bar in bars]).all()
    assert np.isfinite(figures["isc_by_subject"].data[0].y).all()
    z = result.methods["gcca"].outputs[:, :, 0]
    pairs = next(trace for trace in figures["subject_pairs"].data if trace.name == "GCCA")
    assert pairs.z[0, 1] == pytest.approx(by_hand(z[:2]), abs=1e-6)
    decoded = result.decoding[next(iter(result.methods))]
    assert figures["decoding"].data[0].y[0] == pytest.approx(decoded.subjects.mean)
    assert decoded.subjects.mean > 0.3 > decoded.subjects.threshold
    levels, weights = figures["isc_over_time"].data[-1].y, result.methods["gcca"].trial_weights
    assert levels[-1] > levels[0] or weights[2] == 1
    trials = tables(result)["trials"].query("method == 'GCCA' and component == 1")
    mean = np.average(trials["held_out_isc"], weights=trials["weight"])
    assert mean == pytest.approx(result.methods["gcca"].isc[0])
    assert "nan" not in verdict(result)
    assert f"{np.isnan(z).mean():.1%} of the subjects' test samples" in methods_paragraph(result)


def test_a_saved_analysis_keeps_its_gaps(result):
    content = to_bytes(result)
    json.loads(zipfile.ZipFile(io.BytesIO(content)).read(MANIFEST), parse_constant=pytest.fail)
    again = from_bytes(content, "saved")
    assert again.summary() == result.summary()
    np.testing.assert_array_equal(again.methods["gcca"].outputs, result.methods["gcca"].outputs)
    test = group(*gappy_arrays()).select(trials=result.split.test)
    applied = apply_filters(again, test)["pooled"]
    np.testing.assert_allclose(mean_isc(applied.outputs), result.methods["pooled"].isc, atol=1e-5)


def test_everything_is_exported(tmp_path):
    result = sigcca.analyse(group(*gappy_arrays()), PLAIN.replace(methods=["sigcca"]))
    write_all(result, tmp_path)
    assert open_analysis(next(tmp_path.glob("*.sigcca"))).summary() == result.summary()
    assert ">nan<" not in next(tmp_path.glob("*.html")).read_text()


@pytest.mark.parametrize(("kind", "amounts"), [("training", (0.2, 1.6)), ("group", (2, 5))])
def test_experiments_weight_trials_and_count_what_the_gaps_cost(kind, amounts, tmp_path):
    eeg, stimulus = gappy_arrays()
    eeg[4][4:] = np.nan
    data = sigcca.preprocess(group(eeg, stimulus), None, None, None)
    plan = make_plan(kind, data, PLAIN.replace(methods=["gcca"]), amounts=amounts, draws=4)
    folder = Folder.begin(tmp_path, plan)
    list(run(data, folder))
    summary, rows = Summary.of(folder), folder.tables()[0].query("weight > 0")
    assert summary.complete
    for level, mean in zip(summary.curves["level"], summary.curves["mean"], strict=True):
        own = rows[rows["level"] == level]
        assert mean == pytest.approx(np.average(own["isc"], weights=own["weight"]))
    assert np.isfinite(summary.curves[["sd", "median_p", "paper_line"]]).all(axis=None)
    assert ("lack a subject" if kind == "training" else "are left out") in summary.caveats
