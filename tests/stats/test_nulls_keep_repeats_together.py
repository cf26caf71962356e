"""Every route to a p-value moves the repeats of a segment together, and follows the seed."""

import csv
import sys

import numpy as np
import pytest

import sigcca
from sigcca import cli
from tests.groups import SFREQ, make_arrays, make_group

SETTINGS = sigcca.Settings(
    band=None, sfreq=None, trial_duration=None, methods=["sigcca"], n_permutations=1000, seed=3
)


def copied(times, n_segments=30):
    """Exact copies add no evidence, so they must not lower any threshold."""
    eeg, stimulus = make_arrays(n_trials=n_segments, n_samples=48)
    return np.repeat(eeg, times, axis=1), np.repeat(stimulus, times, axis=0)


@pytest.fixture(scope="module")
def data():
    return make_group(n_trials=60, n_samples=48, repeats=3)


@pytest.fixture(scope="module")
def result(data):
    return sigcca.analyse(data, SETTINGS)


def assert_null_of(found, ids):
    together, apart = (sigcca.permutation_test(found.outputs, 1000, 3, i) for i in (ids, None))
    np.testing.assert_allclose(found.significance.null, together.null, atol=1e-6)
    assert together.threshold > apart.threshold + 0.01


def test_an_analysis(data, result):
    assert_null_of(result.methods["sigcca"], data.select(trials=result.split.test).stimulus_ids)


def test_applied_filters(data, result):
    new = data.select(trials=range(15))
    assert_null_of(sigcca.export.apply_filters(result, new)["sigcca"], new.stimulus_ids)


def test_decoding():
    def threshold(times):
        data = sigcca.Dataset.from_arrays(*copied(times), SFREQ)
        result = sigcca.analyse(data, SETTINGS, with_decoding=True)
        return result.decoding["channels"].subjects.threshold

    assert threshold(4) == pytest.approx(threshold(1), rel=0.1)


def test_the_papers_line_pairs_no_trial_with_its_own_repeat():
    """Three segments are too few to permute. As twelve trials, a third would meet a repeat."""
    data = make_group(n_trials=12, n_samples=200, repeats=4, strength=3)
    result = sigcca.analyse(data, SETTINGS, with_paper_line=True)
    assert result.methods["sigcca"].isc[0] > 0.8
    assert result.paper_line < 0.2


def test_an_experiment(tmp_path, monkeypatch):
    eeg, stimulus = copied(4, n_segments=5)
    for k, trials in enumerate(eeg, 1):
        np.savez(
            tmp_path / f"sub{k}.npz", eeg=np.hstack(trials), stimulus=np.hstack(stimulus), fs=6
        )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.formatwarning", None)
    line = "experiment group . --trial-duration 8 --amounts 4 --draws 1 --methods gcca --out run"
    monkeypatch.setattr(sys, "argv", ["sigcca", *line.split(), "--permutations", "50"])
    with pytest.raises(SystemExit) as ended:
        cli.main()
    assert not ended.value.code
    rows = list(csv.DictReader((tmp_path / "run/results.csv").read_text().splitlines()))
    # Each fold tests four copies of one segment, which have nothing to change places with.
    assert len(rows) == 20
    assert {row["null"] for row in rows} == {"circular shift"}
