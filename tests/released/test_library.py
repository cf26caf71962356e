"""The estimators, a whole analysis and its exports."""

import json
import warnings

import numpy as np
import pytest
from scipy.io import loadmat

import sigcca
from sigcca import export
from tests.released.study import CHANNELS, SUBJECTS, arrays, group, holds, near, same


@pytest.fixture(scope="module")
def parts():
    return [group().select(None, trials) for trials in (range(6), [6, 7], range(8, 15))]


def test_a_dataset_keeps_its_fields():
    eeg, stimulus = arrays(3)
    data = sigcca.Dataset.from_arrays(
        eeg, stimulus, 8, CHANNELS, ["a", "b", "a"],
        subjects=SUBJECTS, trial_names=["x", "y", "z"], positions={"Cz": (0, 0, 0.1)},
        name="Pilot", simulated=True,
    )  # fmt: skip
    np.testing.assert_array_equal(data.eeg[2][1], eeg[2, 1])
    np.testing.assert_array_equal(data.stimulus[1], stimulus[1:2])
    same(
        (data.sfreq, data.n_subjects, data.n_trials, data.trial_lengths, data.duration),
        (8.0, 4, 3, (96, 96, 96), 36.0),
    )
    same(
        (data.subjects, data.ch_names[3], data.trial_names, data.stimulus_ids),
        (
            ("Ann", "Ben", "Cy", "Di"),
            ("Fz", "Cz", "Pz", "C3", "C4"),
            ("x", "y", "z"),
            ("a", "b", "a"),
        ),
    )
    same(
        (dict(data.positions), data.name, data.simulated, data.notes),
        ({"Cz": (0.0, 0.0, 0.1)}, "Pilot", True, ()),
    )
    assert data.nbytes >= eeg.nbytes + stimulus.nbytes
    part = data.select([3, 0], [2])
    same((part.subjects, part.trial_names, part.stimulus_ids), (("Di", "Ann"), ("z",), ("a",)))


def test_arrays_without_a_rate_are_at_64_hz():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        data = sigcca.Dataset.from_arrays(arrays(2)[0])
    same(
        (data.sfreq, data.stimulus, data.subjects[0], data.ch_names[0][0], data.trial_names),
        (64.0, None, "Subject 1", "Ch 1", ("Trial 1", "Trial 2")),
    )


def test_errors_and_warnings_keep_their_kinds():
    assert issubclass(sigcca.InputError, ValueError)
    assert issubclass(sigcca.ConvergenceWarning, UserWarning)
    assert issubclass(sigcca.DataWarning, UserWarning)
    with pytest.raises(sigcca.InputError):
        sigcca.Settings(rho=-1)


def test_preprocessing():
    data = sigcca.Dataset.from_arrays(*arrays(2, 1920), sfreq=16)
    same(sigcca.preprocess(data).trial_lengths, (480, 480, 480, 480))
    cut = sigcca.preprocess(data, (1, 3), 8, 50)
    same(
        (cut.sfreq, cut.trial_lengths, cut.trial_names, cut.stimulus_ids),
        (
            8.0,
            (400, 400, 400, 400),
            ("Trial 1, 0–50 s", "Trial 1, 50–100 s", "Trial 2, 0–50 s", "Trial 2, 50–100 s"),
            (0, 1, 2, 3),
        ),
    )
    near(cut.eeg[1][3][2, 100:104], [-49.07232, 102.8914, 42.67104, -110.88509], 1e-3)
    near(cut.stimulus[3][0, 100:104], [-2.87989, 17.52951, -0.45016, -8.99736], 1e-3)


def test_an_estimator_and_its_test(parts):
    train, _, test = parts
    model = sigcca.SIGCCA(rho=1.0, n_components=2).fit(train)
    z = model.transform(test)
    same(
        (z.shape, sigcca.isc(z).shape, model.shared_signal(test).shape),
        ((4, 7, 2, 96), (7, 2), (7, 2, 96)),
    )
    same(
        (len(model.filters_), model.filters_[0].shape, model.patterns_[0].shape),
        (4, (5, 5, 2), (5, 5, 2)),
    )
    same((model.stimulus_filter_.shape, model.converged_), ((1, 11, 2), True))
    near(sigcca.isc(z).mean(axis=0), [0.18509, 0.20358])
    near(model.eigenvalues_, [2.31206, 2.29326])
    near(model.lags_, [-0.25, -0.125, 0.0, 0.125, 0.25])
    near(
        model.stimulus_lags_,
        [-1.25, -1.125, -1.0, -0.875, -0.75, -0.625, -0.5, -0.375, -0.25, -0.125, 0.0],
    )
    near(model.filters_[1][:, 2, 0], [0.06518, 0.07571, 0.0836, 0.02386, -0.03064], 1e-3)
    near(model.patterns_[1][:, 2, 0], [0.20736, 0.24064, 0.33501, -0.03284, -0.13458], 1e-3)
    near(model.stimulus_filter_[0, -4:, 0], [0.24007, 0.04805, 0.03791, 0.23193], 1e-3)
    near(z[2, 1, 0, 10:14], [0.02402, -0.00598, 0.00934, 0.00528], 1e-3)
    near(model.shared_signal(test)[1, 0, 10:14], [-0.01995, 0.0049, -0.02041, -0.01815], 1e-3)

    chance = sigcca.permutation_test(z, 500, 3, test.stimulus_ids)
    same(
        (chance.method, chance.null.shape, chance.significant.tolist()),
        ("permutation", (500, 2), [True, True]),
    )
    near(chance.isc, [0.18509, 0.20358])
    near(chance.p_value, [0.002, 0.002], 5e-3)
    near(
        [chance.threshold, chance.corrected_threshold, chance.trial_threshold],
        [[0.05602, 0.05083], [0.06176, 0.05593], [0.12605, 0.11265]],
    )
    assert "permutes" in chance.note

    shifted = sigcca.permutation_test(z[:2, :2], n_permutations=500, seed=3)
    same(shifted.method, "circular shift")
    near([shifted.threshold, shifted.trial_threshold], [[0.15407, 0.14558], [0.20787, 0.22471]])


def test_each_argument_of_an_estimator(parts):
    train, _, test = parts

    def held_out(*arguments, **keywords):
        model = sigcca.SIGCCA(*arguments, **keywords).fit(train)
        return [*sigcca.isc(model.transform(test)).mean(axis=0), *model.eigenvalues_]

    assert sigcca.SIGCCA(0).fit(train).stimulus_filter_ is None
    near(held_out(), [0.18509, 2.31206])
    near(held_out(rho=0), [0.1838, 1.31605])
    near(held_out(3, 2, (0, 0.25), (-0.5, 0), "per-view", 0.3), [0.20457, 0.22423, 4.35149, 4.2282])
    near(held_out(shrinkage="none"), [0.17275, 2.5891])
    near(held_out(pooling=1), [0.19228, 2.63145])
    near(held_out(shared_filter=True), [0.19656, 2.65392])
    near(held_out(ridge=0.5), [0.20581, 1.59078])


def test_an_estimator_that_validates(parts):
    train, validation, test = parts

    def chosen(model):
        isc = sigcca.isc(model.fit(train, validation).transform(test)).mean()
        return [model.rho_, model.pooling_, model.ridge_, isc]

    near(chosen(sigcca.SIGCCACV()), [0.1, 0.0, 0.0, 0.18697])
    near(chosen(sigcca.SIGCCACV(pooling="auto")), [0.0, 0.6, 0.0, 0.19784])
    near(chosen(sigcca.SIGCCACV(ridge="auto")), [1000.0, 0.0, 0.001, 0.18297])
    near(
        chosen(sigcca.SIGCCACV(rho=[0, 2], pooling=[0, 0.5], ridge=[0, 1])),
        [0.0, 0.5, 0.0, 0.18862],
    )
    near(chosen(sigcca.SIGCCACV(shared_filter=True)), [0.0, 0.0, 0.0, 0.18655])
    tuned = sigcca.SIGCCACV([0.5, 5], 2, (0, 0.25), (-0.5, 0), "none", 0.2).fit(train, validation)
    near(sorted(tuned.validation_isc_.items()), [[0.5, 0.21264], [5.0, 0.21523]])
    same(
        (tuned.filters_[0].shape, tuned.stimulus_filter_.shape, tuned.converged_),
        ((5, 3, 2), (1, 5, 2), True),
    )


def test_settings_keep_their_defaults_and_round_trip():
    released = {
        "dataset": None,
        "subjects": None,
        "runs": None,
        "simulated_channels": 64,
        "simulated_minutes": 20,
        "band": (1.0, 4.0),
        "sfreq": 8.0,
        "trial_duration": 60.0,
        "left_out_subjects": (),
        "left_out_trials": (),
        "left_out_channels": (),
        "methods": ("gcca", "sigcca", "pooled"),
        "rho": None,
        "pooling": None,
        "n_components": 1,
        "lags": (-0.25, 0.25),
        "stimulus_lags": (-1.25, 0.0),
        "shrinkage": "joint",
        "training_duration": None,
        "test_share": 0.2,
        "validation_share": 0.2,
        "fold": 0,
        "n_permutations": 10000,
        "seed": 0,
    }
    assert sigcca.Settings().to_dict().items() >= released.items()
    assert sigcca.Settings(**released) == sigcca.Settings.from_dict(released) == sigcca.Settings()
    assert sigcca.Settings().replace(rho=2).rho == 2


def test_an_analysis_finds_the_same(analysed):
    found = analysed.methods.values()
    same(list(analysed.methods), ["gcca", "sigcca", "pooled", "corrca", "sicorrca", "ridge"])
    same(
        (analysed.split.train, analysed.split.validation, analysed.split.test),
        ((6, 7, 8, 9, 10, 11, 12, 13, 14), (3, 4, 5), (0, 1, 2)),
    )
    near(
        [each.isc for each in found],
        [
            [0.30989, 0.22379],
            [0.15371, 0.26353],
            [0.31322, 0.25801],
            [0.30832, 0.23511],
            [0.25312, 0.23777],
            [0.15127, 0.244],
        ],
    )
    near(
        [[each.model.rho, each.model.pooling, each.model.ridge] for each in found],
        [
            [0.0, 0.0, 0.0],
            [10.0, 0.0, 0.0],
            [1000.0, 0.3, 0.0],
            [0.0, 0.0, 0.0],
            [1000.0, 0.0, 0.0],
            [10.0, 0.0, 0.001],
        ],
    )
    near(
        [each.model.eigenvalues for each in found],
        [
            [1.36093, 1.3444],
            [10.95864, 10.92929],
            [1105.18304, 1093.42037],
            [2.04004, 1.86307],
            [1105.05414, 1093.27491],
            [11.14374, 11.10357],
        ],
    )
    near(
        [each.significance.p_value for each in found],
        [
            [0.002, 0.002],
            [0.00599, 0.002],
            [0.002, 0.002],
            [0.002, 0.002],
            [0.002, 0.002],
            [0.00599, 0.002],
        ],
        5e-3,
    )
    # These thresholds are not version 1's, whose null took a recording's opening for evidence.
    near(
        [each.significance.threshold for each in found],
        [
            [0.0674, 0.07466],
            [0.07982, 0.04205],
            [0.0519, 0.04365],
            [0.04135, 0.04856],
            [0.0496, 0.04042],
            [0.08181, 0.03817],
        ],
    )
    near(
        [each.significance.trial_threshold for each in found],
        [
            [0.14577, 0.11187],
            [0.12788, 0.10974],
            [0.13178, 0.09643],
            [0.16142, 0.09407],
            [0.10045, 0.09522],
            [0.1303, 0.10703],
        ],
    )
    near(analysed.paper_line, 0.14771)
    same(
        list(analysed.decoding),
        ["gcca", "sigcca", "pooled", "corrca", "sicorrca", "ridge", "channels"],
    )
    near(
        [[each.subjects.mean, each.group.mean] for each in analysed.decoding.values()],
        [
            [0.26307, 0.38379],
            [0.40706, 0.66451],
            [0.40305, 0.62109],
            [0.24623, 0.34747],
            [0.40132, 0.62291],
            [0.40911, 0.66616],
            [0.43952, 0.66796],
        ],
    )


def test_what_a_user_reaches_from_a_result(analysed):
    about, found = analysed.about, analysed.methods["sigcca"]
    same(
        (about.name, about.simulated, about.sfreq, about.trial_duration, about.subjects),
        ("Your data", False, 8.0, 12.0, ("Ann", "Ben", "Cy", "Di")),
    )
    same(
        (about.trial_names[:2], about.stimulus_ids[:2], dict(about.positions), about.notes),
        (("Trial 1", "Trial 2"), (0, 1), {}, ()),
    )
    same(about.digest, "4108613432bfdf82bfc7760c584551a81e82dab845a8c5beb4753dcaa485c143")
    holds(about.versions, "mne numpy python scipy sigcca")
    same(
        (analysed.training_duration, analysed.test_trial_names, dict(analysed.skipped)),
        (108.0, ["Trial 1", "Trial 2", "Trial 3"], {}),
    )
    same((analysed.stimulus.shape, analysed.settings.n_components), ((3, 1, 96), 2))
    assert min(analysed.nbytes, found.nbytes, found.model.nbytes) > 0

    same(
        (found.key, found.method.key, found.method.label, found.method.title),
        ("sigcca", "sigcca", "SI-GCCA", "SI-GCCA (paper)"),
    )
    same(
        (found.outputs.shape, found.shared.shape, found.significance.null.shape),
        ((4, 3, 2, 96), (3, 2, 96), (500, 2)),
    )
    near(found.trial_isc, [[0.20608, 0.20208], [0.12648, 0.19963], [0.12859, 0.38889]])
    near(found.outputs[2, 1, 0, 10:14], [0.01678, -0.00388, -0.00579, -0.03349], 1e-3)
    near(found.shared[1, 0, 10:14], [0.04853, 0.00713, -0.0154, -0.04896], 1e-3)
    near(
        [found.curve.rhos, found.curve.validation, found.curve.test],
        [
            [0.0, 0.1, 0.31623, 1.0, 3.16228, 10.0, 31.62278, 100.0, 316.22777, 1000.0],
            [0.16392, 0.15732, 0.16351, 0.17576, 0.26013, 0.26013, 0.2596, 0.2594, 0.25933, 0.2593],
            [
                0.30989,
                0.29455,
                0.29557,
                0.29297,
                0.15917,
                0.15371,
                0.15226,
                0.15182,
                0.15169,
                0.15165,
            ],
        ],
        1e-3,
    )
    assert analysed.methods["gcca"].curve is None

    model, test = found.model, group().select(trials=analysed.split.test)
    same(
        (model.lags, model.stimulus_lags, model.sfreq, model.converged),
        (range(-2, 3), range(-10, 1), 8.0, True),
    )
    same(
        (model.layout.subjects, model.layout.ch_names[0]),
        (("Ann", "Ben", "Cy", "Di"), ("Fz", "Cz", "Pz", "C3", "C4")),
    )
    near([model.lag_times[0], model.stimulus_lag_times[0]], [-0.25, -1.25])
    near(
        [model.filters[1][:, 2, 0], model.patterns[1][:, 2, 0]],
        [
            [-0.05887, -0.09073, -0.06932, 0.01965, -0.04026],
            [-0.53098, -0.98363, -0.73877, 0.16031, -0.29433],
        ],
        1e-3,
    )
    near(model.stimulus_filter[0, -4:, 0], [-0.17132, -0.13449, -0.14402, -0.20593], 1e-3)
    near(model.transform(test), found.outputs)
    near(model.shared_signal(test), found.shared)

    decoded = analysed.decoding["channels"].subjects
    same((decoded.correlations.shape, decoded.null), ((4, 3), "circular shift"))
    near([decoded.p_value, decoded.threshold], [0.002, 0.09248], 5e-3)


def test_the_summary_keeps_its_keys(analysed):
    summary = json.loads(json.dumps(analysed.summary()))
    holds(
        summary,
        "data decoding methods paper_line settings skipped split training_duration versions",
    )
    holds(summary["data"], "digest name notes sfreq simulated subjects")
    holds(
        summary["settings"],
        "band dataset fold lags left_out_channels left_out_subjects left_out_trials "
        "methods n_components n_permutations pooling rho runs seed sfreq shrinkage "
        "simulated_channels simulated_minutes stimulus_lags subjects test_share "
        "training_duration trial_duration validation_share",
    )
    holds(summary["split"], "test train validation")
    holds(
        summary["methods"]["pooled"],
        "converged eigenvalues isc label null p_value pooling rho ridge threshold trial_threshold",
    )
    holds(summary["decoding"]["channels"], "group subjects")
    holds(summary["decoding"]["channels"]["group"], "correlation p_value threshold")
    same(
        [each["label"] for each in summary["methods"].values()],
        [
            "GCCA (paper)",
            "SI-GCCA (paper)",
            "Pooled SI-GCCA (ours)",
            "CorrCA (journal version)",
            "SI-CorrCA (journal version)",
            "Ridge SI-GCCA (journal version)",
        ],
    )


def test_the_settings_of_a_split_and_of_what_is_left_out():
    settings = sigcca.Settings(
        band=(0.5, 3), trial_duration=6, methods=["pooled"], rho=2, pooling=0.4, lags=(0, 0.25),
        stimulus_lags=(-0.5, 0), shrinkage="per-view", training_duration=48, test_share=0.25,
        validation_share=0.1, fold=2, n_permutations=300, seed=5, left_out_subjects=["Ben"],
        left_out_trials=["Trial 2, 0–6 s"], left_out_channels=[("Cy", "Pz")],
    )  # fmt: skip
    result = sigcca.analyse(group(), settings)
    same(
        (result.split.train, result.split.validation, result.split.test),
        ((2, 4, 5, 6, 8, 10, 13, 26), (22, 23, 24), (15, 16, 17, 18, 19, 20, 21)),
    )
    same(
        (result.about.subjects, result.paper_line, result.decoding),
        (("Ann", "Cy", "Di"), None, None),
    )
    near(
        [result.methods["pooled"].isc, result.methods["pooled"].significance.threshold],
        [[0.23837], [0.1164]],
    )


def test_the_catalogue():
    data = sigcca.datasets.load("cvep", [1, 2, 3], download=False)
    settings = sigcca.datasets.defaults("cvep").replace(methods=["sigcca"], n_permutations=200)
    result = sigcca.analyse(data, settings)
    same(
        (result.about.subjects, result.split.train, len(result.split.test)),
        (("S1", "S2", "S3"), (16, 32, 36, 51, 58, 74), 20),
    )
    near(result.methods["sigcca"].isc, [0.28216], 1e-3)
    with pytest.raises(sigcca.InputError, match="not on this machine"):
        sigcca.datasets.load("dtu", subjects=[18], download=False)
    with pytest.raises(sigcca.InputError, match="not on this machine"):
        sigcca.datasets.load(
            "broderick", [19], download=False, runs=[20], path=None, sfreq=16, missing="drop-run"
        )


def test_the_simulator():
    truth = sigcca.datasets.simulate(
        3, 16, 2, 10.0, 16.0, 4,
        response=3, shared=0.5, latency_spread=0.01, topography_spread=0.5, transient=1,
    )  # fmt: skip
    assert isinstance(truth, sigcca.datasets.Simulation)
    same((truth.patterns.shape, truth.sources.shape), ((3, 16), (3, 2, 160)))
    same((truth.shared_patterns.shape, truth.shared_sources.shape), ((3, 16), (3, 2, 160)))
    same((truth.data.simulated, truth.data.trial_lengths), (True, (160, 160)))
    near(truth.latencies, [0.12091, 0.09875, 0.12116])
    near(
        truth.data.eeg[1][1][3, 20:24] / truth.data.eeg[1][1].std(),
        [-2.03361, -0.99637, -0.14563, -0.2064],
        1e-2,
    )


def test_mne_objects(analysed):
    evoked = export.patterns_as_evoked(analysed, "sigcca")
    epochs = export.components_as_epochs(analysed, "sigcca")
    assert list(evoked) == list(epochs) == SUBJECTS
    same(
        (len(evoked["Ben"]), evoked["Ben"][0].ch_names, epochs["Ben"].ch_names),
        (2, ["Fz", "Cz", "Pz", "C3", "C4"], ["Component 1", "Component 2"]),
    )
    near(evoked["Ben"][0].times, [-0.25, -0.125, 0.0, 0.125, 0.25])
    near(evoked["Ben"][0].data[:, 2], [-0.53098, -0.98363, -0.73877, 0.16031, -0.29433], 1e-3)
    near(epochs["Cy"].get_data()[1, 0, 10:14], [0.01678, -0.00388, -0.00579, -0.03349], 1e-3)


def test_saving_reopening_and_applying(analysed, tmp_path):
    export.save_analysis(analysed, tmp_path / "pilot.sigcca")
    reopened = export.open_analysis(tmp_path / "pilot.sigcca")
    assert reopened.summary()["methods"] == analysed.summary()["methods"]
    applied = export.apply_filters(reopened, group().select(trials=range(10, 15)))["sigcca"]
    same(applied.outputs.shape, (4, 5, 2, 96))
    near(applied.trial_isc[:, 0], [0.322, 0.26203, 0.12497, 0.31239, 0.16369])
    near(
        [applied.significance.isc, applied.significance.threshold],
        [[0.23701, 0.29396], [0.09435, 0.10299]],
    )


def test_everything_to_take_away_keeps_its_name_and_columns(tmp_path):
    settings = sigcca.Settings(band=None, trial_duration=12, methods=["sigcca"], n_permutations=50)
    export.write_all(sigcca.analyse(group(), settings, with_decoding=True), tmp_path)
    holds(
        [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")],
        "analysis.py analysis.sigcca figures/decoding.png figures/decoding.svg "
        "figures/filters.png figures/filters.svg figures/group_pattern.png "
        "figures/group_pattern.svg figures/isc_against_rho.png "
        "figures/isc_against_rho.svg figures/isc_by_component.png "
        "figures/isc_by_component.svg figures/isc_by_subject.png "
        "figures/isc_by_subject.svg figures/isc_by_trial.png figures/isc_by_trial.svg "
        "figures/isc_over_time.png figures/isc_over_time.svg "
        "figures/null_distribution.png figures/null_distribution.svg figures/patterns.png "
        "figures/patterns.svg figures/shared_signal.png figures/shared_signal.svg "
        "figures/split.png figures/split.svg figures/stimulus_filter.png "
        "figures/stimulus_filter.svg figures/subject_pairs.png figures/subject_pairs.svg "
        "filters.mat mne/sigcca/01_Ann_components-epo.fif "
        "mne/sigcca/01_Ann_patterns-ave.fif mne/sigcca/02_Ben_components-epo.fif "
        "mne/sigcca/02_Ben_patterns-ave.fif mne/sigcca/03_Cy_components-epo.fif "
        "mne/sigcca/03_Cy_patterns-ave.fif mne/sigcca/04_Di_components-epo.fif "
        "mne/sigcca/04_Di_patterns-ave.fif report.html tables/decoding.csv "
        "tables/maps.csv tables/rho.csv tables/subjects.csv tables/summary.csv "
        "tables/trials.csv",
    )

    def columns(name):
        text = (tmp_path / "tables" / f"{name}.csv").read_text("utf-8-sig")
        return text.splitlines()[0].split(",")

    holds(
        columns("summary"),
        "component data eigenvalue held_out_isc method p_value pooling rho ridge "
        "simulated threshold_of_mean threshold_of_one_trial",
    )
    holds(columns("trials"), "component data held_out_isc method simulated trial")
    holds(columns("subjects"), "component data held_out_isc method simulated subject")
    holds(columns("rho"), "data method rho simulated test_isc validation_isc")
    holds(columns("maps"), "channel component data filter lag_ms method pattern simulated subject")
    holds(columns("decoding"), "correlation data null p_value signal simulated source threshold")
    holds(
        loadmat(tmp_path / "filters.mat")["sigcca"].dtype.names,
        "channels eigenvalues filters lags patterns pooling rho stimulus_filter stimulus_lags",
    )
