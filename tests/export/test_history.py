"""What was done to a Dataset reaches its methods paragraph, its script and its filters."""

import inspect
import json
import runpy
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import sigcca
from sigcca import export
from sigcca.cli.root import app
from sigcca.data.history import LOAD, Call, History
from sigcca.export.description import methods_paragraph
from sigcca.export.script import script
from sigcca.io import LoadOptions
from tests.io.writers import NAMES, noise, write

SETTINGS = sigcca.Settings(methods=["gcca"], trial_duration=5, band=(1, 8), sfreq=32, lags=(0, 0))
SETTINGS = SETTINGS.replace(n_permutations=100)
CHOICES = {
    "reference": "Oz",
    "band": (0.5, 6),
    "channels": NAMES[:5],
    "bads": {"sub-2": ["Pz"]},
    "bad_channels": "drop",
    "onset": "go",
    "offset": 0.5,
}
pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A shared response, and on every channel an artefact that only re-referencing removes."""
    folder = tmp_path_factory.mktemp("study")
    response = 3 * np.array([[1], [2], [-1], [0], [1], [3]]) * noise(9, 62, 1)
    for s in range(3):
        signal = response + noise(s, 62) + 100 * noise(20 + s, 62, 1)
        write(folder / f"sub-{s + 1}_raw.fif", signal, markers=[(0.25, "early"), (1, "go")])
    return folder


def load(folder, **options):
    return sigcca.load(folder, cache=False, **{"onset": "go"} | options)


@pytest.fixture(scope="module")
def chosen(folder):
    return sigcca.analyse(load(folder, **CHOICES), SETTINGS)


def repeated(result, tmp_path):
    (tmp_path / "analysis.py").write_text(script(result), encoding="utf-8")
    return runpy.run_path(tmp_path / "analysis.py")["result"]


def test_the_methods_paragraph_names_every_loading_choice(chosen):
    paragraph = methods_paragraph(chosen)
    assert "from the marker “go” + 0.5 s" in paragraph
    assert "limited to Fz, Cz, Pz, Oz, C3" in paragraph
    assert "Bad channels were left out (sub-2: Pz)" in paragraph
    assert "re-referenced to Oz" in paragraph
    assert "filtered to 0.5–6 Hz and then to 1–8 Hz" in paragraph


def test_the_script_of_write_all_gives_the_same_numbers(chosen, tmp_path):
    export.write_all(chosen, tmp_path)
    assert runpy.run_path(tmp_path / "analysis.py")["result"].summary() == chosen.summary()


def test_the_script_repeats_what_was_done_after_loading(folder, tmp_path):
    data = sigcca.preprocess(load(folder).select(subjects=[2, 0]), (1, 10), 64, 5)
    result = sigcca.analyse(data.select(trials=range(1, 12)), SETTINGS)
    assert repeated(result, tmp_path).summary() == result.summary()


def test_the_script_takes_files_in_place_of_hidden_paths(chosen, folder, tmp_path, monkeypatch):
    history = chosen.about.history
    history = replace(history, loading=history.loading.without_folders())
    result = replace(chosen, about=replace(chosen.about, history=history))
    assert str(folder) not in script(result)
    monkeypatch.setattr(sys, "argv", ["analysis.py", str(folder)])
    assert repeated(result, tmp_path).summary()["methods"] == chosen.summary()["methods"]


@pytest.mark.parametrize(
    ("options", "selection", "subjects"),
    [({}, {}, (2, 5, 7)), ({}, {"subjects": [2, 0]}, (7, 2)), ({"seed": 3}, {}, None)],
)
def test_a_result_names_the_subjects_that_were_analysed(options, selection, subjects, tmp_path):
    data = sigcca.datasets.load("simulated", [2, 5, 7], n_channels=16, minutes=2, **options)
    settings = SETTINGS.replace(dataset="simulated", subjects=(1, 2, 3), trial_duration=10)
    result = sigcca.analyse(data.select(**selection), settings)
    assert result.settings.subjects == subjects
    assert repeated(result, tmp_path).summary() == result.summary()


def test_own_recordings_are_not_taken_for_the_dataset_in_the_settings(folder):
    result = sigcca.analyse(load(folder), SETTINGS.replace(dataset="broderick", runs=(1, 2)))
    assert (result.settings.dataset, result.settings.runs) == (None, None)
    assert "broderick" not in (script(result) + methods_paragraph(result)).lower()


@pytest.mark.parametrize(
    ("fitted", "given"),
    [
        ({"reference": "Oz"}, {}),
        ({"reference": "Oz"}, {"reference": "average"}),
        ({"reference": "average"}, {}),
        ({"reference": "average", "band": (2, 5)}, {}),
        (CHOICES, {"offset": 0.5}),
    ],
)
def test_filters_bring_their_reference_and_band(folder, fitted, given):
    data = load(folder, **fitted)
    result = sigcca.analyse(data, SETTINGS)
    expected = export.apply_filters(result, data)["gcca"].trial_isc
    assert expected.mean() > 0.8
    applied = export.apply_filters(result, load(folder, **given))["gcca"].trial_isc
    np.testing.assert_allclose(applied, expected, atol=2e-3)


@pytest.mark.parametrize(
    ("fitted", "given", "reason"),
    [
        ({}, {"reference": "average"}, "the recordings' own reference"),
        ({"reference": "Oz"}, {"channels": ["Fz", "Cz", "Pz", "C3", "C4"]}, "lacks Oz"),
        ({}, {"band": (3, 6)}, "band 1–8 Hz, but this data holds 3–6 Hz"),
    ],
)
def test_filters_refuse_what_cannot_be_undone(folder, fitted, given, reason):
    result = sigcca.analyse(load(folder, **fitted), SETTINGS)
    with pytest.raises(sigcca.InputError, match=reason):
        export.apply_filters(result, load(folder, **given))


def test_an_estimator_brings_its_reference(folder):
    train, other = (
        sigcca.preprocess(load(folder, reference=to), (1, 8), 32, 5) for to in ("average", "none")
    )
    model = sigcca.SIGCCA(rho=0, lags=(0, 0)).fit(train)
    expected = sigcca.isc(model.transform(train))
    np.testing.assert_allclose(sigcca.isc(model.transform(other)), expected, atol=2e-3)


def test_the_command_line_records_its_options(folder, tmp_path):
    options = "--onset go --reference Oz --methods gcca --trial-duration 5 --json --out"
    run = CliRunner().invoke(app, ["fit", str(folder), *options.split(), str(tmp_path)])
    assert run.exit_code == 0, run.output
    again = runpy.run_path(tmp_path / "analysis.py")["result"]
    assert again.summary()["methods"] == json.loads(run.stdout)["methods"]
    assert "re-referenced to Oz" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_command_line_applies_the_reference_or_refuses(folder, tmp_path):
    def applied(fitted, given):
        result = sigcca.analyse(load(folder, reference=fitted), SETTINGS)
        export.save_analysis(result, tmp_path / "a.sigcca")
        options = ["--onset", "go", "--reference", given, "--json"]
        return CliRunner().invoke(app, ["apply", str(tmp_path / "a.sigcca"), str(folder), *options])

    assert json.loads(applied("Oz", "none").stdout)["methods"]["gcca"]["isc"][0] > 0.8
    assert "the recordings' own reference" in str(applied("none", "average").exception)


def test_a_saved_analysis_keeps_the_history(chosen, folder, tmp_path):
    export.save_analysis(chosen, tmp_path / "a.sigcca")
    opened = export.open_analysis(tmp_path / "a.sigcca")
    assert opened.about.history == chosen.about.history
    assert script(opened) == script(chosen)
    assert export.apply_filters(opened, load(folder))["gcca"].trial_isc.mean() > 0.8


def test_a_version_1_file_claims_no_history():
    opened = export.open_analysis(Path(__file__).parent / "version_1" / "analysis.sigcca")
    assert opened.about.history == History()
    assert "reference" not in methods_paragraph(opened)
    compile(script(opened), "analysis.py", "exec")


@pytest.mark.parametrize("call", [["print", {}], [LOAD, {"a=print(1), b": 0}]])
def test_a_saved_history_puts_no_code_in_a_script(call):
    with pytest.raises(ValueError, match="step"):
        History.from_dict(History().to_dict() | {"loading": call})


def test_the_history_is_no_part_of_the_digest(folder):
    data = load(folder)
    assert replace(data, history=History(loading=Call.of(LOAD))).digest == data.digest


def test_the_help_of_load_explains_every_option():
    lines = inspect.getdoc(sigcca.load).splitlines()
    explained = {
        name for line in lines if " : " in line for name in line.split(" : ")[0].split(", ")
    }
    options = {*inspect.signature(sigcca.load).parameters, *(f.name for f in fields(LoadOptions))}
    assert options - explained == {"preparation"}


def test_arrays_without_a_rate_warn():
    with pytest.warns(sigcca.DataWarning, match="64 Hz is assumed"):
        assert sigcca.Dataset.from_arrays([[noise(0)], [noise(1)]]).sfreq == 64
