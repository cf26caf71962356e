from urllib.parse import parse_qsl, urlencode

import pytest

from sigcca import InputError, Settings, datasets
from sigcca.export import link


def opened(query):
    return link.from_query(dict(parse_qsl(query)), "cvep")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"rho": 10**0.25, "pooling": 0.35, "methods": ["corrca"], "lags": (-1 / 60, 0)},
        {"band": None, "training_duration": None, "subjects": [1, 3], "shrinkage": "none"},
        {"left_out_channels": [("S1", 'a,"b&]')], "left_out_trials": ["Zoë #1"]},
    ],
)
def test_a_link_holds_the_whole_analysis(changes):
    settings = datasets.defaults("cvep").replace(**changes)
    assert opened(urlencode(link.to_query(settings))) == settings


def test_links_that_were_given_out_keep_their_meaning():
    """A link holds only what differs from the defaults, so those must never change."""
    paper = {
        "band": (1, 4), "sfreq": 8, "trial_duration": 60, "methods": ("gcca", "sigcca", "pooled"),
        "rho": None, "pooling": None, "n_components": 1, "lags": (-0.25, 0.25),
        "stimulus_lags": (-1.25, 0), "shrinkage": "joint", "training_duration": None,
        "test_share": 0.2, "validation_share": 0.2, "fold": 0, "n_permutations": 10_000, "seed": 0,
        "simulated_channels": 64, "simulated_minutes": 20,
    }  # fmt: skip
    own = {
        "simulated": {"subjects": range(1, 13)},
        "broderick": {"subjects": range(1, 20)},
        "dtu": {"subjects": range(1, 13), "trial_duration": 10, "training_duration": 300},
        "cvep": {
            "subjects": range(1, 6), "band": (2, 25), "sfreq": 60, "trial_duration": 10.5,
            "lags": (-2 / 60, 2 / 60), "stimulus_lags": (-0.3, 0), "training_duration": 63,
        },
    }  # fmt: skip
    for name, changes in own.items():
        assert opened(f"dataset={name}") == Settings(dataset=name, **paper | changes)


@pytest.mark.parametrize("query", ["rho=high", "rho=NaN", "lags=1", "dataset=x", "methods=pca"])
def test_a_damaged_link_is_refused(query):
    with pytest.raises(InputError):
        opened(query)


def test_the_users_own_data_has_no_link():
    assert link.to_query(Settings(left_out_subjects=["Anna"])) == {}
