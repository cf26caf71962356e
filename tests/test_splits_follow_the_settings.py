"""Each setting of a split does what it says, and nothing that tests is trained on."""

import csv
import sys

import numpy as np
import pytest

import sigcca
from sigcca import cli
from tests.groups import make_arrays, make_group

SETTINGS = sigcca.Settings(
    band=None, sfreq=None, trial_duration=None, methods=["gcca"], n_permutations=20
)


def split(**changes):
    """Of forty trials of 6 s."""
    return sigcca.analyse(make_group((2, 2), 40, 48), SETTINGS.replace(**changes)).split


def test_test_and_validation_each_take_their_own_share():
    found = split(test_share=0.25, validation_share=0.1)
    assert (len(found.train), len(found.validation), len(found.test)) == (26, 4, 10)


@pytest.mark.parametrize(("seconds", "trials"), [(1, 1), (20, 3), (22, 4)])
def test_the_training_duration_goes_to_the_nearest_trial(seconds, trials):
    assert len(split(training_duration=seconds).train) == trials


def test_the_seed_draws_the_training_trials_and_no_others():
    first, second = (split(training_duration=36, seed=seed) for seed in (0, 1))
    assert first.train != second.train
    assert (first.validation, first.test) == (second.validation, second.test)


def test_cut_repeats_stay_repeats_without_a_stimulus_to_show_it():
    eeg, _ = make_arrays(n_trials=3)
    data = sigcca.Dataset.from_arrays(eeg, sfreq=8, stimulus_ids=["a", "b", "a"])
    ids = sigcca.preprocess(data, None, None, 6).stimulus_ids
    assert ids[:2] == ids[4:]
    assert len(set(ids)) == 4


def test_the_papers_line_comes_from_trials_that_were_not_trained_on():
    """Filters this wide fit their own noise, which would then pass for a response."""
    data = make_group((30, 30), n_trials=5, n_samples=40, strength=0)
    settings = SETTINGS.replace(shrinkage="none", n_permutations=2000)
    assert sigcca.analyse(data, settings, with_paper_line=True).paper_line < 0.5


def test_an_experiments_draws_differ_and_test_on_four_fifths_of_the_rest(tmp_path, monkeypatch):
    eeg, _ = make_arrays((3, 3, 3), n_trials=1, n_samples=26 * 60)
    for k, (signal,) in enumerate(eeg, 1):
        np.savez(tmp_path / f"sub{k}.npz", eeg=signal, fs=6)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.formatwarning", None)
    line = (
        "experiment training . --trial-duration 10 --amounts 1 --draws 3 --methods gcca --out run"
    )
    monkeypatch.setattr(sys, "argv", ["sigcca", *line.split(), "--permutations", "20"])
    with pytest.raises(SystemExit) as ended:
        cli.main()
    assert not ended.value.code
    rows = list(csv.DictReader((tmp_path / "run/results.csv").read_text().splitlines()))
    tested = {frozenset(row["trial"] for row in rows if row["draw"] == draw) for draw in "012"}
    assert list(map(len, tested)) == [16, 16, 16]
