import pytest

from sigcca import Settings
from sigcca.experiments.plan import make_plan
from tests.groups import make_group

SETTINGS = Settings(band=None, sfreq=None, trial_duration=None, n_permutations=200)


@pytest.fixture(scope="module")
def data():
    return make_group((4,) * 5, n_trials=15, strength=0.3)


@pytest.fixture
def plan_of(data):
    def plan(kind="training", amounts=(0.2, 0.6, 1.6), draws=2, **settings):
        chosen = SETTINGS.replace(**{"methods": ("gcca", "sigcca"), **settings})
        return make_plan(kind, data, chosen, amounts=amounts, draws=draws)

    return plan
