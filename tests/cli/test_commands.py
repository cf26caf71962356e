import json
import runpy
import subprocess
import sys

import numpy as np
import pytest

import sigcca
from sigcca import cli
from tests.groups import make_arrays
from tests.waiting import until

SMALL = ["simulated", "--subjects", "1-4", "--simulated-channels", "16", "--simulated-minutes", "6"]
QUICK = ["--methods", "gcca,sigcca", "--permutations", "200"]
STUCK_AFTER_A_TASK = """
import threading
from sigcca.cli import main
from sigcca.experiments.folder import Folder
save = Folder.save
Folder.save = lambda *task: (save(*task), threading.Event().wait())
main()
"""


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs `sigcca` in an empty folder; gives what it printed, or its error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.formatwarning", None)

    def run(*arguments):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["sigcca", *arguments])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        printed = capsys.readouterr().out
        return ended.value.code or printed

    return run


@pytest.fixture
def study(tmp_path):
    eeg, stimulus = make_arrays(n_trials=1, n_samples=1600)
    (tmp_path / "study").mkdir()
    for number, (signal,) in enumerate(eeg, 1):
        np.savez(tmp_path / "study" / f"sub{number}.npz", eeg=signal, fs=16)
    np.save(tmp_path / "envelope_16Hz.npy", stimulus[0, 0])
    return ["study", "--stimulus", "envelope_16Hz.npy"]


def test_fit_prints_the_librarys_numbers(command):
    options = ["--rho", "3", "--pooling", "0.6", "--lags", "-50", "50", "--minutes", "0.35"]
    printed = json.loads(command("fit", "cvep", *options, "--json"))
    settings = sigcca.datasets.defaults("cvep").replace(
        rho=3, pooling=0.6, lags=(-0.05, 0.05), training_duration=21
    )
    expected = sigcca.analyse(sigcca.datasets.load("cvep"), settings).summary()
    assert printed["methods"] == expected["methods"]


def test_files_go_from_inspect_through_fit_to_script_and_apply(command, study):
    about = json.loads(command("inspect", "study/sub1.npz", "study/sub2.npz", "--json"))
    assert [(f["n_channels"], f["sfreq"], f["n_samples"]) for f in about] == [(5, 16, 1600)] * 2
    assert "There is a shared response" in command("fit", *study, *QUICK, "--out", "out")
    saved = sigcca.export.open_analysis("out/analysis.sigcca")
    assert runpy.run_path("out/analysis.py")["result"].summary() == saved.summary()
    applied = json.loads(command("apply", "out/analysis.sigcca", *study, "--json"))
    assert applied["methods"]["sigcca"]["p_value"][0] < 0.05


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["fit", "nowhere"], "neither a file"),
        (["fit", "cvep", "--rho", "high"], "--rho takes a number"),
        (["fit", "cvep", "--minutes", "99"], "Lower the training duration"),
        (["fit", "cvep", "--subjects", "1"], "at least two subjects"),
        (["experiment", "size", "cvep"], "training"),
        (["experiment", "group", *SMALL, "--scheduler", "x", "--workers", "2"], "not both"),
        (["apply", "absent.sigcca", "cvep"], "cannot be read"),
    ],
)
def test_bad_input_is_one_clear_line(command, arguments, words):
    message = command(*arguments)
    assert message.startswith("Error: ")
    assert words in message


def test_the_paper_command_sets_its_figures_beside_the_papers(command, tmp_path):
    printed = command("experiment", "paper", *SMALL, *QUICK, "--draws", "2", "--out", "run")
    for words in ("This run (simulated data)", "+0.011", "+0.023", "not independent"):
        assert words in printed
    assert all((tmp_path / "run" / kind / f"{kind}.png").exists() for kind in ("training", "group"))


def test_a_killed_run_resumes_on_workers_to_the_serial_results(command, tmp_path):
    arguments = ["experiment", "training", *SMALL, *QUICK, "--draws", "3", "--out"]
    stuck = [sys.executable, "-c", STUCK_AFTER_A_TASK, *arguments, "killed"]
    with subprocess.Popen(stuck) as process:
        try:
            until(lambda: list(tmp_path.glob("killed/tasks/*.csv")))
        finally:
            process.kill()
    assert len(list(tmp_path.glob("killed/tasks/*.csv"))) == 1
    assert not (tmp_path / "killed" / "results.csv").exists()
    resume = [sys.executable, "-m", "sigcca", *arguments, "killed", "--workers", "2"]
    subprocess.run(resume, check=True)
    command(*arguments, "whole")
    killed, whole = ((tmp_path / name / "results.csv").read_text() for name in ("killed", "whole"))
    assert killed == whole


def test_importing_the_package_loads_no_heavy_library():
    code = "import sigcca, sys; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"streamlit", "mne", "plotly", "pandas", "statsmodels", "dask"}


def test_a_preset_is_where_the_other_options_start(command, study):
    def settings(*arguments):
        return json.loads(command("fit", *arguments, "--permutations", "20", "--json"))["settings"]

    film = settings(*study, "--preset", "film", "--components", "2")
    assert (film["band"], film["lags"], film["n_components"]) == ([1, 8], [0, 0], 2)
    assert "corrca" in film["methods"]
    assert "no preset" in command("fit", *SMALL, "--preset", "film")
    assert "speech" in command("fit", *study, "--preset", "opera")


def test_dense_lags_are_named_once_with_the_option_that_mends_them(command, monkeypatch, recwarn):
    said = []
    monkeypatch.setattr(sys.modules["sigcca.cli.fit"], "say", lambda text, **_: said.append(text))
    command("fit", *SMALL, "--methods", "corrca", "--permutations", "20", "--sfreq", "24", "--json")
    assert said[0].endswith("Lower the rate with --sfreq 8.")
    assert not [warning for warning in recwarn if "lags" in str(warning.message)]


def test_fit_compares_and_apply_scores_new_people(command, tmp_path):
    study = ["simulated-study", "--methods", "corrca", "--permutations", "499", "--subjects", "1-8"]
    design = sigcca.datasets.design("simulated-study", range(1, 9))
    design.to_excel(tmp_path / "design.xlsx", index=False)
    asked = ["--design", "design.xlsx", "--by", "condition", "--by", "recall"]
    printed = json.loads(command("fit", *study, *asked, "--json"))
    data = sigcca.datasets.load("simulated-study", range(1, 9))
    result = sigcca.analyse(data, sigcca.Settings.from_dict(printed["settings"]))
    assert result.folds
    expected = [sigcca.compare(result, design, by).summary() for by in ("condition", "recall")]
    assert printed["comparisons"] == expected
    assert "The ISC was higher for attend" in command("fit", *study, "--by", "run")
    assert "condition, group, recall" in command("fit", *study, "--design", "design.xlsx")

    sigcca.export.save_analysis(result, "group.sigcca")
    new = ["apply", "group.sigcca", "simulated-study", "--subjects", "9,10"]
    scores = sigcca.score_subjects(result, sigcca.datasets.load("simulated-study", [9, 10]))
    rows = json.loads(command(*new, "--json"))["subjects"]
    assert [row["isc"] for row in rows] == pytest.approx(scores["isc"].tolist())
    assert "S10" in command(*new, "--new-subjects", "--out", "scores.csv")
    assert "S9,attend,1," in (tmp_path / "scores.csv").read_text()
