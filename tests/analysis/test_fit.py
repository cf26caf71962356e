import json

import numpy as np
import pytest

from sigcca import SIGCCA, SIGCCACV, Dataset, InputError, Settings, analyse, isc, permutation_test
from sigcca.analysis.rho_path import PATH_RHOS
from sigcca.methods import METHODS
from sigcca.results.verdict import choice_text, verdict
from sigcca.solver.problem import Problem
from sigcca.ui.explore.live_fit import LiveFit
from tests import pencil
from tests.groups import SFREQ, make_arrays, make_group

AS_GIVEN = Settings(band=None, sfreq=None, trial_duration=None, n_permutations=500)
ESTIMATORS = {
    "gcca": {"rho": 0},
    "sigcca": {},
    "pooled": {"pooling": "auto"},
    "corrca": {"rho": 0, "shared_filter": True},
    "sicorrca": {"shared_filter": True},
    "ridge": {"shrinkage": "none", "ridge": "auto"},
}


def parts(data, result):
    return [data.select(trials=trials) for trials in vars(result.split).values()]


def test_every_method_is_the_public_estimator():
    data = make_group(n_trials=20, strength=0.3)
    result = analyse(data, AS_GIVEN.replace(methods=tuple(METHODS), n_components=2))
    train, validation, test = parts(data, result)
    for key, options in ESTIMATORS.items():
        z = SIGCCACV(n_components=2, **options).fit(train, validation).transform(test)
        np.testing.assert_allclose(result.methods[key].trial_isc, isc(z), atol=1e-4, err_msg=key)
        expected = permutation_test(z, 500).threshold
        np.testing.assert_allclose(result.methods[key].significance.threshold, expected, atol=1e-4)


def test_values_set_by_hand_are_plain_sigcca_and_are_labelled():
    data = make_group(n_trials=20, strength=0.3)
    result = analyse(data, AS_GIVEN.replace(rho=2.0, pooling=0.45))
    train, _, test = parts(data, result)
    expected = isc(SIGCCA(2, pooling=0.45).fit(train).transform(test))
    np.testing.assert_allclose(result.methods["pooled"].trial_isc, expected, atol=1e-4)
    assert choice_text(result, "pooled") == "ρ = 2, λ = 0.45 set by hand"


def test_nothing_is_chosen_on_test_trials():
    eeg, stimulus = make_arrays(n_trials=20, strength=0.3)
    first = analyse(Dataset.from_arrays(eeg, stimulus, SFREQ), AS_GIVEN)
    for view, other in zip(eeg, make_arrays(n_trials=20, seed=5)[0], strict=True):
        view[list(first.split.test)] = other[:4]
    second = analyse(Dataset.from_arrays(eeg, stimulus, SFREQ), AS_GIVEN)
    for key, found in first.methods.items():
        np.testing.assert_array_equal(found.model.filters, second.methods[key].model.filters)
        assert found.isc != second.methods[key].isc


def test_later_components_are_prepared_as_far_as_asked_and_in_any_order_alike():
    data = make_group(n_trials=20, features=2)
    moves = [AS_GIVEN.replace(rho=rho, n_components=4) for rho in (0.178, 5.0, PATH_RHOS[-2])]
    upward, downward = LiveFit(data, AS_GIVEN), LiveFit(data, AS_GIVEN)
    upward.result(moves[0])
    assert [upward.is_ready(move) for move in moves] == [True, False, False]
    downward.result(moves[-1])
    assert all(map(downward.is_ready, moves))
    assert not downward.is_ready_for_any_move(AS_GIVEN)
    for move in moves:
        for key, found in upward.result(move).methods.items():
            np.testing.assert_array_equal(found.outputs, downward.result(move).methods[key].outputs)


def test_rho_and_q_move_without_the_training_data_and_maps_do_not_flip(monkeypatch):
    fit = LiveFit(make_group(n_trials=20, features=2), AS_GIVEN)
    fit.result(AS_GIVEN)
    fit.prepare_any_move(AS_GIVEN)
    monkeypatch.setattr("sigcca.ui.explore.live_fit.fit_methods", None)
    passes, original = [], Problem.times_coupling
    monkeypatch.setattr(Problem, "times_coupling", lambda *a: passes.append(1) or original(*a))
    for rho in PATH_RHOS[1::2]:
        fit.result(AS_GIVEN.replace(rho=rho, n_components=3))
    assert not passes
    results = [fit.result(AS_GIVEN.replace(rho=rho, n_components=3)) for rho in PATH_RHOS]
    maps = np.array([result.methods["sigcca"].model.pattern_rows for result in results])
    maps /= np.linalg.norm(maps, axis=2, keepdims=True)
    assert np.sum(maps[1:] * maps[:-1], axis=2).min() > -0.3


def test_an_answer_does_not_depend_on_earlier_questions():
    data, wanted = make_group(n_trials=20), AS_GIVEN.replace(rho=0.7, n_components=2)
    fit = LiveFit(data, AS_GIVEN)
    fit.result(AS_GIVEN.replace(rho=55.0, n_components=7, pooling=0.2))
    assert fit.result(wanted).summary() == LiveFit(data, wanted).result(wanted).summary()


def test_without_a_stimulus_gcca_still_runs_and_the_verdict_says_why_rho_is_off():
    result = analyse(Dataset.from_arrays(make_arrays(n_trials=20)[0], None, SFREQ), AS_GIVEN)
    assert list(result.methods) == ["gcca", "pooled"]
    assert "no stimulus" in result.skipped["sigcca"]
    assert verdict(result).startswith("There is a shared response: GCCA")
    assert verdict(result).endswith("so ρ is off.")


def test_noise_gets_no_verdict():
    assert "no shared response" in verdict(analyse(make_group(n_trials=30, strength=0), AS_GIVEN))


def test_where_no_method_can_run_the_reason_is_given():
    with pytest.raises(InputError, match=r"Pooled SI-GCCA cannot run.*unnamed channels"):
        analyse(make_group((3, 4)), AS_GIVEN.replace(methods=["pooled"]))


def test_the_papers_line_is_a_single_trials_and_the_summary_is_json():
    result = analyse(
        make_group(n_trials=40, strength=0), AS_GIVEN, with_paper_line=True, with_decoding=True
    )
    test = result.methods["gcca"].significance
    assert result.paper_line == pytest.approx(test.trial_threshold[0], rel=0.3)
    assert result.paper_line > 2 * test.threshold[0]
    assert json.loads(json.dumps(result.summary()))["paper_line"] == result.paper_line


def test_decoding_from_channels_is_a_held_out_backward_ridge_model():
    data = make_group(n_trials=30, strength=0.4)
    result = analyse(data, AS_GIVEN, with_decoding=True)
    train, validation, test = parts(data, result)
    x, y = pencil.hankel(train.eeg[0], range(3)), pencil.hankel(train.stimulus, [0])

    def correlations(part, ridge):
        w = np.linalg.solve(x.T @ x + ridge * np.sum(x**2) / 15 * np.eye(15), x.T @ y)
        guesses = (pencil.hankel(part.eeg[0], range(3)) @ w).reshape(part.n_trials, -1)
        return [np.corrcoef(g, s[0])[0, 1] for g, s in zip(guesses, part.stimulus, strict=True)]

    best = max(np.logspace(-4, 2, 13), key=lambda ridge: np.mean(correlations(validation, ridge)))
    channels, components = result.decoding["channels"], result.decoding["sigcca"]
    np.testing.assert_allclose(
        channels.subjects.correlations[0], correlations(test, best), atol=1e-5
    )
    assert components.group.mean > components.subjects.mean > components.subjects.threshold


def test_decoding_a_wrong_stimulus_stays_at_chance():
    eeg, _ = make_arrays(n_trials=30)
    data = Dataset.from_arrays(eeg, make_arrays(n_trials=30, seed=3, features=2)[1], SFREQ)
    found = analyse(data, AS_GIVEN, with_decoding=True).decoding["sigcca"].group
    assert found.p_value > 0.05
    assert found.mean < found.threshold
