"""The commands, their flags and their JSON."""

import csv
import json
import re
import shutil
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from tests.released.study import holds, near, same, write_study

FILES = "--stimulus --onset --offset --recording-sfreq --stimulus-sfreq --time-axis"
DATA = (
    f"{FILES} --lineup --channels --features --montage --bads --reference --missing "
    "--subjects --runs --copy --simulated-channels --simulated-minutes"
)
FIT = (
    "--band --sfreq --trial-duration --methods --rho --pooling --lags --stimulus-lags "
    "--shrinkage --permutations --seed"
)
FLAGS = {
    "": "--host --port --shared --folder --allow-downloads --allow-cluster --browser --no-browser "
    "--version",
    "fit": f"{DATA} {FIT} --components --minutes --test-share --validation-share --fold --json "
    "--out --decoding --paper-line",
    "inspect": f"{FILES} --json --write-lineup",
    "experiment": f"{DATA} {FIT} --preset --amounts --draws --out --workers --scheduler",
    "apply": f"{DATA} --json",
}
STOPPED = Path(__file__).parent / "stopped_experiment"
RESUME = (
    "experiment training slow --montage none --amounts 1,2 --draws 1 --methods gcca,sigcca "
    "--permutations 100 --out run"
)


def table(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_both_ways_to_start():
    (script,) = entry_points(group="console_scripts", name="sigcca")
    assert script.value == "sigcca.cli:main"
    printed = subprocess.check_output([sys.executable, "-m", "sigcca", "--version"], text=True)
    assert re.fullmatch(r"sigcca \d\S+\s", printed)


@pytest.mark.parametrize("name", FLAGS)
def test_flags(command, monkeypatch, name):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 200)
    plain = re.sub(r"\x1b\[[\d;]*m", "", command(f"{name} --help"))
    holds(re.findall(r"--[a-z-]+", plain), FLAGS[name])


def test_inspect_then_fit_by_the_line_up(command, study):
    reports = json.loads(command("inspect study --json --write-lineup lineup.csv"))
    first = next(report for report in reports if report["file"] == "sub-01_run-1.npz")
    holds(
        first,
        "bads ch_names duration file format kind lineup markers n_channels n_samples "
        "n_trials notes other_channels sfreq",
    )
    holds(
        first["lineup"][0],
        "duration occurrence offset onset recording run sfreq stimulus stimulus_sfreq "
        "subject time_axis use",
    )
    holds(
        table("lineup.csv")[0],
        "duration occurrence offset onset recording run sfreq stimulus stimulus_sfreq "
        "subject time_axis use",
    )
    same(
        [first[key] for key in ("kind", "n_channels", "sfreq", "n_samples", "duration")],
        ["recording", 5, 16.0, 960, 60.0],
    )
    printed = json.loads(command("fit study --lineup lineup.csv --permutations 100 --json"))
    same(
        (list(printed["methods"]), printed["settings"]["trial_duration"]),
        (["gcca", "sigcca", "pooled"], 10.0),
    )
    near([each["isc"] for each in printed["methods"].values()], [[0.09971], [0.17037], [0.18112]])


def test_fit_with_every_setting(command, study):
    printed = json.loads(
        command(
            "fit study --channels Fz,Cz,Pz,C3 --reference average --montage biosemi64 "
            "--missing drop-run --offset 0.25 --band 1 6 --sfreq 16 --trial-duration 5 "
            "--methods gcca,SI-GCCA,pooled --rho 2 --pooling auto --lags -375 125 "
            "--stimulus-lags -500 0 --shrinkage per-view --permutations 200 --seed 3 "
            "--components 2 --minutes 1 --test-share 0.25 --validation-share 0.1 --fold 2 "
            "--decoding --paper-line --json"
        )
    )
    settings = {
        "band": [1, 6],
        "sfreq": 16,
        "trial_duration": 5,
        "methods": ["gcca", "sigcca", "pooled"],
        "rho": 2,
        "pooling": None,
        "lags": [-0.375, 0.125],
        "stimulus_lags": [-0.5, 0],
        "shrinkage": "per-view",
        "n_permutations": 200,
        "seed": 3,
        "n_components": 2,
        "training_duration": 60,
        "test_share": 0.25,
        "validation_share": 0.1,
        "fold": 1,
    }
    assert printed["settings"].items() >= settings.items()
    same(
        [printed["split"][role] for role in ("train", "validation", "test")],
        [[0, 1, 2, 4, 5, 14, 15, 16, 17, 19, 20, 21], [11, 12], [6, 7, 8, 9, 10]],
    )
    near(
        [each["isc"] for each in printed["methods"].values()],
        [[0.05666, 0.05015], [0.09758, 0.08869], [0.11484, 0.08883]],
    )
    near(
        [each["threshold"] for each in printed["methods"].values()],
        [[0.07233, 0.07043], [0.11126, 0.06777], [0.06646, 0.06715]],
    )
    near(
        [printed["paper_line"], printed["decoding"]["sigcca"]["group"]["correlation"]],
        [0.10081, 0.52043],
    )


def test_fit_on_the_catalogue(command):
    printed = json.loads(
        command(
            "fit simulated --subjects 1-2,5 --simulated-channels 16 --simulated-minutes 5 "
            "--methods gcca --minutes all --permutations 50 --json"
        )
    )
    same(
        [printed["settings"][key] for key in ("dataset", "subjects", "simulated_channels")],
        ["simulated", [1, 2, 5], 16],
    )
    same((printed["data"]["simulated"], printed["training_duration"]), (True, 180.0))


def test_fit_then_apply(command, study):
    assert "There is a shared response" in command("fit study --methods sigcca --out out")
    printed = json.loads(command("apply out/analysis.sigcca study --json"))
    holds(printed, "methods simulated")
    holds(printed["methods"]["sigcca"], "isc p_value")
    near(printed["methods"]["sigcca"]["isc"], [0.24208])


def test_an_experiment_on_group_size(command, study):
    command("experiment group study --amounts 2,4 --draws 1 --methods sigcca --out run")
    holds(
        [path.name for path in Path("run").iterdir()],
        "curves.csv experiment.json group.png group.svg results.csv tasks",
    )
    holds(
        table("run/results.csv")[0],
        "amount converged data_digest draw fold isc level members method mne_version null "
        "numpy_version p_value plan_digest pooling python_version rho ridge scipy_version "
        "seed sigcca_version simulated threshold trial",
    )
    holds(
        table("run/curves.csv")[0],
        "amount level mean median_p method paper_line sd simulated splits threshold",
    )
    near(
        [float(row["isc"]) for row in table("run/results.csv")],
        [
            0.39553,
            0.15385,
            0.22321,
            0.33121,
            0.20578,
            0.20766,
            0.3775,
            0.21993,
            0.15618,
            0.12565,
            0.10437,
            0.28409,
            0.0832,
            0.18897,
        ],
    )


def test_a_stopped_experiment_resumes(command, tmp_path):
    """Below 8 Hz nothing is filtered, so the digest in this folder holds on every processor."""
    write_study(tmp_path / "slow", sfreq=6)
    shutil.copytree(STOPPED, "run")
    command(RESUME)
    (done,) = (STOPPED / "tasks").iterdir()
    assert [path.name for path in Path("run/tasks").glob(f"{done.name[:24]}*")] == [done.name]
    near(
        [float(row["isc"]) for row in table("run/results.csv")],
        [
            0.15876,
            0.25357,
            0.27973,
            0.1967,
            0.23063,
            0.21079,
            0.15673,
            0.24254,
            0.27551,
            0.19632,
            0.23568,
            0.2231,
            0.18253,
            0.09449,
            0.23412,
            0.08741,
            0.22268,
            0.18253,
            0.09449,
            0.23412,
            0.08741,
            0.22268,
        ],
    )
    holds(
        table("run/comparisons.csv")[0],
        "baseline difference high low method p_value problem simulated",
    )
