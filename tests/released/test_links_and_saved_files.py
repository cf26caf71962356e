"""What was given out: links, and the files of format version 1.

Users open links and experiment folders in the dashboard, so those have no public function.
"""

from pathlib import Path
from urllib.parse import parse_qsl

import pytest

import sigcca
from sigcca.experiments.folder import Folder
from sigcca.experiments.summary import Summary
from sigcca.export import link
from tests.export.sample import sample_data
from tests.released.study import near, same

KEPT = Path(__file__).parents[1] / "export" / "version_1"
LINKS = {
    "": ("cvep", {}),
    "dataset=dtu&training_duration=none&view=maps": ("dtu", {"training_duration": None}),
    "dataset=cvep&rho=1.7782794100389228&pooling=0.35&methods=gcca%2Ccorrca&n_components=3": (
        "cvep",
        {"rho": 10**0.25, "pooling": 0.35, "methods": ["gcca", "corrca"], "n_components": 3},
    ),
    "dataset=broderick&subjects=1%2C3&runs=2%2C4&band=0.5%2C8.0&sfreq=16.0&trial_duration=30.0": (
        "broderick",
        {"subjects": [1, 3], "runs": [2, 4], "band": (0.5, 8), "sfreq": 16, "trial_duration": 30},
    ),
    "dataset=simulated&simulated_channels=16&simulated_minutes=6&band=none&shrinkage=none": (
        "simulated",
        {"simulated_channels": 16, "simulated_minutes": 6, "band": None, "shrinkage": "none"},
    ),
    "lags=-0.05%2C0.0&stimulus_lags=-0.5%2C0.1&test_share=0.25&validation_share=0.1": (
        "cvep",
        {"lags": (-0.05, 0), "stimulus_lags": (-0.5, 0.1), "test_share": 0.25,
         "validation_share": 0.1},
    ),
    "dataset=dtu&fold=2&n_permutations=500&seed=7": (
        "dtu",
        {"fold": 2, "n_permutations": 500, "seed": 7},
    ),
    'left_out_subjects=["S4"]&left_out_trials=["Zo%C3%AB+%231"]&left_out_channels=[["S1","Oz"]]': (
        "cvep",
        {"left_out_subjects": ["S4"], "left_out_trials": ["Zoë #1"],
         "left_out_channels": [("S1", "Oz")]},
    ),
}  # fmt: skip


@pytest.mark.parametrize("query", LINKS)
def test_a_link_keeps_its_meaning(query):
    dataset, changes = LINKS[query]
    opened = link.from_query(dict(parse_qsl(query)), "cvep")
    assert opened == sigcca.datasets.defaults(dataset).replace(**changes)


def test_the_defaults_that_links_leave_out():
    def own(name):
        usual, settings = sigcca.Settings().to_dict(), sigcca.datasets.defaults(name).to_dict()
        return {key: value for key, value in settings.items() if value != usual[key]}

    same(
        own("cvep"),
        {
            "dataset": "cvep",
            "subjects": (1, 2, 3, 4, 5),
            "band": (2.0, 25.0),
            "sfreq": 60.0,
            "trial_duration": 10.5,
            "lags": (-0.03333333333333333, 0.03333333333333333),
            "stimulus_lags": (-0.3, 0.0),
            "training_duration": 63.0,
        },
    )
    same(
        own("dtu"),
        {
            "dataset": "dtu",
            "subjects": (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12),
            "trial_duration": 10.0,
            "training_duration": 300.0,
        },
    )
    same(
        own("broderick"),
        {
            "dataset": "broderick",
            "subjects": (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19),
        },
    )
    same(
        own("simulated"),
        {"dataset": "simulated", "subjects": (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)},
    )


def test_a_version_1_analysis_gives_the_same_numbers_opened_applied_and_run_again():
    opened, data = sigcca.export.open_analysis(KEPT / "analysis.sigcca"), sample_data()
    again = sigcca.analyse(data, opened.settings, with_paper_line=True, with_decoding=True)
    applied = sigcca.export.apply_filters(opened, data.select(trials=opened.split.test))
    for methods in (opened.methods, again.methods, applied):
        near(
            [each.significance.isc for each in methods.values()],
            [[0.90029, 0.87808], [0.89321, 0.86236], [0.90477, 0.904]],
        )
        near(
            [each.significance.threshold for each in methods.values()],
            [[0.60083, 0.46372], [0.58064, 0.40844], [0.59797, 0.42984]],
        )
        near(
            [each.significance.p_value for each in methods.values()],
            [[0.00498, 0.00498], [0.00498, 0.00498], [0.00498, 0.00498]],
            1e-2,
        )
    for result in (opened, again):
        same(
            (result.split.train, result.split.validation, result.split.test),
            ((8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19), (4, 5, 6, 7), (0, 1, 2, 3)),
        )
        near(
            [[each.model.rho, each.model.pooling] for each in result.methods.values()],
            [[0.0, 0.0], [10.0, 0.0], [10.0, 0.0]],
        )
        near([result.paper_line, result.decoding["channels"].subjects.mean], [0.30814, 0.94594])
        near(
            result.methods["sigcca"].curve.validation,
            [0.818, 0.8166, 0.82261, 0.82665, 0.82811, 0.82817, 0.82798, 0.82788, 0.82784, 0.82783],
            1e-3,
        )


def test_a_version_1_experiment_gives_the_same_numbers():
    curve = Summary.of(Folder.open(KEPT / "experiment")).curve("sigcca")
    same(list(curve.level), [2, 8])
    near(list(curve["mean"]), [0.70759, 0.83659])
