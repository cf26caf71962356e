import sys
import warnings
from importlib import import_module

import pytest

import sigcca
from tests.released.study import group, write_study


@pytest.fixture(scope="session")
def analysed():
    settings = sigcca.Settings(
        band=None,
        sfreq=None,
        trial_duration=None,
        methods=["gcca", "sigcca", "pooled", "corrca", "sicorrca", "ridge"],
        n_components=2,
        n_permutations=500,
    )
    return sigcca.analyse(group(), settings, with_paper_line=True, with_decoding=True)


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "study")


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs the entry point `sigcca.cli:main` in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.formatwarning", warnings.formatwarning)
    monkeypatch.setenv("SIGCCA_DEBUG", "1")

    def run(line):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["sigcca", *line.split()])
        with pytest.raises(SystemExit) as ended:
            import_module("sigcca.cli").main()
        assert not ended.value.code
        return capsys.readouterr().out

    return run
