import gc
import time
import weakref
from functools import partial

import numpy as np
import pytest

import sigcca
from sigcca.analysis.abreast import fit_abreast
from sigcca.analysis.fitting import split_trials
from sigcca.solver import chunk
from sigcca.solver.convoy import abreast, served
from sigcca.solver.lagged import Lagged
from sigcca.solver.pencil import Pencil, Variant
from sigcca.solver.problem import Problem
from sigcca.solver.reuse import Reuse
from sigcca.splits import fold_settings
from sigcca.ui.explore.live_fit import LiveFit
from tests.groups import make_group

LAGS = range(-1, 3)


@pytest.fixture
def as_if_large(monkeypatch):
    for name in ("problem._SMALL", "problem._LARGE", "lagged._VALUES_A_CHUNK"):
        monkeypatch.setattr(f"sigcca.solver.{name}", 1)


def test_each_round_takes_one_request_from_every_fit_in_order_whoever_is_slow():
    rounds = []

    def serve(requests):
        rounds.append(requests)
        return [request.upper() for request in requests]

    def work(word, pause):
        return [time.sleep(pause) or served(letter, serve) for letter in word]

    found = abreast([partial(work, "abc", 0.02), partial(work, "d", 0), partial(work, "ef", 0)])
    assert found == [["A", "B", "C"], ["D"], ["E", "F"]]
    assert rounds == [["a", "d", "e"], ["b", "f"], ["c"]]


@pytest.mark.parametrize("failure", [sigcca.InputError, KeyboardInterrupt])
@pytest.mark.parametrize("where", ["a fit", "a pass"])
def test_a_failure_reaches_the_caller_and_leaves_no_fit_waiting(failure, where):
    def serve(requests):
        if where == "a pass":
            raise failure("here")
        return requests

    def work(fails):
        served(0, serve)
        if fails:
            raise failure("here")
        served(0, serve)

    with pytest.raises(failure, match="here"):
        abreast([partial(work, False), partial(work, True)])


def test_trips_abreast_read_each_trial_once_and_give_what_they_give_alone(as_if_large, monkeypatch):
    data, reuse, reads = make_group(n_trials=6), Reuse(), []
    sets = [data.select(trials=trials).eeg for trials in ([0, 1, 2], [2, 3, 1], [5])]
    own = [Lagged(eeg, LAGS, float) for eeg in sets]
    filters = [np.random.default_rng(b).normal(size=(b, own[0].width)) for b in (1, 3, 2)]
    alone = list(map(Lagged.round_trip, own, filters))
    times = chunk.Chunk.times
    monkeypatch.setattr(chunk.Chunk, "times", lambda *given: reads.append(1) or times(*given))
    shared = [Lagged(eeg, LAGS, float, reuse=reuse) for eeg in sets]
    found = abreast([partial(x.round_trip, w) for x, w in zip(shared, filters, strict=True)])
    np.testing.assert_allclose(np.vstack(found), np.vstack(alone), atol=1e-12)
    assert len(reads) == 5


def test_shared_trials_go_with_their_last_holder_and_are_never_those_of_other_lags():
    data, reuse = make_group(), Reuse()
    first, second = (Lagged(data.eeg, LAGS, float, reuse=reuse) for _ in range(2))
    assert first.chunks == second.chunks
    assert Lagged(data.eeg, range(2), float, reuse=reuse).chunks != first.chunks
    assert Lagged(data.eeg, LAGS, np.float32, reuse=reuse).chunks != first.chunks
    held = weakref.ref(first.chunks[0])
    del first, second
    gc.collect()
    assert held() is None


def test_a_large_problem_stays_in_float32(as_if_large):
    data = make_group()
    pencil = Pencil(Problem(data.eeg, LAGS, data.stimulus, range(-2, 1), []), Variant())
    images = pencil([np.ones((1, pencil.problem.eeg.width), np.float32), np.zeros((0, 3))])
    assert images[0].dtype == np.float32


def test_folds_abreast_are_the_single_folds_and_the_dashboards_to_the_last_digit(
    as_if_large, monkeypatch
):
    data, widths = make_group(n_trials=10, n_samples=200), []
    settings = sigcca.Settings(
        band=None, sfreq=None, trial_duration=None, fold="all", n_permutations=99
    )
    trips = chunk.round_trips
    monkeypatch.setattr(
        "sigcca.solver.lagged.round_trips", lambda some: widths.append(len(some)) or trips(some)
    )
    together = sigcca.analyse(data, settings)
    assert max(widths) == 5
    singles = [sigcca.analyse(data, settings.replace(fold=fold)) for fold in range(5)]
    live = LiveFit(sigcca.preprocess(data, None, None, None), settings, Reuse())
    live.result(settings.replace(rho=3, pooling=0.5))
    for key, found in together.methods.items():
        each = [single.methods[key].isc for single in singles]
        np.testing.assert_allclose([fold.isc for fold in found.folds], each, atol=1e-4)
        np.testing.assert_array_equal(live.result(settings).methods[key].outputs, found.outputs)


def test_products_are_forgotten_once_their_trials_are_gone():
    kept, gone, reuse = make_group(n_samples=200), make_group(n_samples=200, seed=1), Reuse()
    Problem(kept.eeg, LAGS, None, range(0), [], reuse=reuse)
    held = reuse.nbytes
    Problem(gone.eeg, LAGS, None, range(0), [], reuse=reuse)
    del gone
    gc.collect()
    reuse.forget_the_gone()
    assert reuse.nbytes == held > 0


def test_folds_go_one_by_one_where_memory_holds_only_one(as_if_large, monkeypatch):
    data, settings = make_group(), sigcca.Settings(fold="all", methods=["gcca"])
    splits = [split_trials(data, fold) for fold in fold_settings(data, settings)]
    assert all(fit_abreast(splits, settings, Reuse()))
    monkeypatch.setenv("SIGCCA_MEMORY_GB", "0.0003")
    assert not any(fit_abreast(splits, settings, Reuse()))
