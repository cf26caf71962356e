"""Whether the stimulus helped, as `sigcca fit` words it."""

import sys

import numpy as np
import pytest

from sigcca import cli


@pytest.fixture
def verdict(tmp_path, monkeypatch, capsys):
    """One source follows the stimulus and another is shared without it; ρ decides between them."""
    monkeypatch.setattr("warnings.formatwarning", None)

    def of(response, other, n_channels):
        random = np.random.default_rng(0)
        stimulus, source = random.standard_normal((2, 2400))
        for k in range(1, 5):
            eeg = random.standard_normal((n_channels, 2400))
            eeg[0] += response * stimulus
            eeg[1] += other * source
            np.savez(tmp_path / f"sub{k}.npz", eeg=eeg, stimulus=stimulus, fs=6)
        options = "--methods gcca,sigcca --rho 100 --trial-duration 10 --fold all"
        options += " --minutes 0.5 --lags 0 0 --stimulus-lags 0 0"
        monkeypatch.setattr(sys, "argv", ["sigcca", "fit", str(tmp_path), *options.split()])
        with pytest.raises(SystemExit):
            cli.main()
        return capsys.readouterr().out

    return of


def test_a_stimulus_that_finds_a_weak_response_helped(verdict):
    assert "The stimulus helped: +0." in verdict(response=0.5, other=0, n_channels=60)


def test_a_stimulus_that_pulls_away_from_a_strong_source_did_not_help(verdict):
    assert "The stimulus did not help: -0." in verdict(response=0.5, other=2, n_channels=4)
