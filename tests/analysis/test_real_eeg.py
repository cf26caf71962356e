"""What the method must show on real recordings, with every setting chosen on validation trials."""

from dataclasses import replace

import numpy as np
import pytest

from sigcca import analyse, datasets
from sigcca.preprocessing.selection import select_and_preprocess


@pytest.fixture
def dtu(shared, monkeypatch):
    monkeypatch.setenv("SIGCCA_DATA", str(shared / "data"))
    return select_and_preprocess(datasets.load("dtu", download=False), datasets.defaults("dtu"))


def five_folds(data, name, **changes):
    prepared = {"band": None, "sfreq": None, "trial_duration": None, "n_permutations": 1000}
    settings = datasets.defaults(name).replace(**prepared, **changes)
    results = [analyse(data, settings.replace(fold=fold)) for fold in range(5)]
    means = {k: np.mean([r.methods[k].isc[0] for r in results]) for k in settings.methods}
    return results, means


def test_five_minutes_of_speech_eeg_show_a_shared_response(dtu):
    results, means = five_folds(dtu, "dtu")
    assert results[0].methods["sigcca"].significance.p_value[0] < 0.05
    assert means["gcca"] == pytest.approx(0.016, abs=0.008)
    assert means["sigcca"] == pytest.approx(0.035, abs=0.008)
    assert means["pooled"] > 1.4 * means["sigcca"] > 1.4 * means["gcca"]
    for result in results:
        roles = [{dtu.stimulus_ids[t] for t in trials} for trials in vars(result.split).values()]
        assert sorted(map(len, roles)) == [1, 1, 3]
        assert len(set.union(*roles)) == 5


def test_pooling_doubles_the_isc_of_one_and_two_minutes(dtu):
    methods = ("sigcca", "pooled")
    means = [five_folds(dtu, "dtu", methods=methods, training_duration=s)[1] for s in (60, 120)]
    assert sum(m["pooled"] for m in means) > 2 * sum(m["sigcca"] for m in means)


def test_subjects_out_of_step_stay_at_chance(dtu):
    shifted = [[np.roll(t, 6 * k, axis=1) for t in view] for k, view in enumerate(dtu.eeg)]
    data = replace(dtu, eeg=tuple(map(tuple, shifted)))
    _, means = five_folds(data, "dtu", methods=["pooled"], training_duration=120)
    assert abs(means["pooled"]) < 0.01


@pytest.mark.parametrize("trials", [1, 6])
def test_pooling_does_no_harm_on_cvep(trials):
    data = select_and_preprocess(datasets.load("cvep"), datasets.defaults("cvep"))
    methods = ("sigcca", "pooled", "sicorrca")
    _, means = five_folds(data, "cvep", methods=methods, training_duration=10.5 * trials)
    assert means["pooled"] > max(means["sigcca"], means["sicorrca"])
