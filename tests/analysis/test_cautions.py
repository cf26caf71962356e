"""What could change a conclusion goes wherever the result goes."""

import io
import json
import shlex
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from typer.testing import CliRunner

import sigcca
from sigcca.cli.root import app
from sigcca.export import reopening, saved
from sigcca.export.report import report
from sigcca.ui import caches
from sigcca.ui.explore import fitting
from tests.groups import SFREQ, make_arrays

NAMES = ["Ann", "Ben", "<Cy>", "Di"]
SETTINGS = sigcca.Settings(
    band=None, sfreq=None, trial_duration=None, methods=["gcca"], n_permutations=200
)
pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")


def one_late(samples=16, **options):
    eeg, stimulus = make_arrays(**{"n_trials": 10, "n_samples": 240, "strength": 1.5, **options})
    eeg[2] = np.roll(eeg[2], samples, axis=-1)
    return eeg, stimulus


def group(eeg, stimulus):
    return sigcca.Dataset.from_arrays(eeg, stimulus, SFREQ, subjects=NAMES)


def test_a_shift_is_offered_not_applied_and_adds_to_one_already_given():
    data = group(*one_late())
    with pytest.warns(sigcca.DataWarning, match=r"<Cy> is 2.0\d s late"):
        result = sigcca.analyse(data, SETTINGS)
    assert result.settings.shifts == ()
    halfway = sigcca.analyse(data, SETTINGS.replace(shifts={"<Cy>": 1}))
    for each in (result, halfway):
        assert dict(each.about.offered_shifts) == {"<Cy>": pytest.approx(2, abs=0.04)}
    mended = sigcca.analyse(data, SETTINGS.replace(shifts=result.about.offered_shifts))
    assert (mended.about.cautions, mended.about.offered_shifts) == ((), ())
    assert mended.methods["gcca"].isc[0] > result.methods["gcca"].isc[0] + 0.2


def test_cautions_are_saved_optional_on_reading_and_above_the_reports_table():
    eeg, stimulus = one_late()
    eeg[3] = eeg[0]
    data = replace(group(eeg, stimulus), notes=("A pause.", "Cut."), cautions=("A pause.",))
    result = sigcca.analyse(data, SETTINGS)
    assert [caution.split()[0] for caution in result.about.cautions] == ["<Cy>", "Di", "A"]
    content = saved.to_bytes(result)
    reopened = reopening.from_bytes(content, "new")
    assert reopened.summary()["data"] == result.summary()["data"]
    top = report(reopened).partition("<body>")[2].partition("<table")[0]
    assert all(text in top for text in ("&lt;Cy&gt; is 2.0", "same recording as Ann", "A pause."))
    assert "Cut." not in top

    older = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(older, "w") as target:
        manifest = json.loads(source.read(saved.MANIFEST))
        del manifest["cautions"], manifest["offered_shifts"]
        for name in source.namelist():
            target.writestr(name, json.dumps(manifest) if ".json" in name else source.read(name))
    assert reopening.from_bytes(older.getvalue(), "older").about.cautions == ()


def test_explore_has_the_same_cautions_and_checks_once_for_all_its_sliders(monkeypatch):
    data = group(*one_late())
    first = fitting.compute(data, SETTINGS, "test").about
    expected = sigcca.analyse(data, SETTINGS).about
    assert (first.cautions, first.offered_shifts) == (expected.cautions, expected.offered_shifts)
    monkeypatch.setattr("sigcca.quality.alignment.Matcher", None)
    for change in ({"rho": 1}, {"lags": (0, 0.25)}, {"training_duration": 60}):
        assert fitting.compute(data, SETTINGS.replace(**change), "test").about.cautions
    caches.forget("test")


def test_explore_knows_its_data_though_the_split_left_a_subject_out():
    eeg, stimulus = one_late(0)
    eeg[3][4:] = np.nan
    data = group(eeg, stimulus)
    result = fitting.compute(data, SETTINGS, "test")
    assert fitting.data_of(result, data).subjects == tuple(NAMES[:3])
    caches.forget("test")


def test_fit_prints_the_flag_that_mends_it_and_apply_names_the_shift(tmp_path):
    def run(*words):
        outcome = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        assert outcome.exit_code == 0, outcome.output
        return outcome.stdout

    study, out = tmp_path / "study", tmp_path / "out"
    study.mkdir()
    for number, runs in enumerate(one_late(n_trials=1, n_samples=2400)[0], 1):
        np.savez(study / f"sub-{number}.npz", eeg=runs[0], fs=SFREQ)
    fit = ("fit", study, "--methods", "gcca", "--permutations", 200)
    text = run(*fit)
    assert text.index("Caution: sub-3 is 2.0") < text.index("Held-out ISC")
    assert "sub-3 is 2.0" in json.loads(run(*fit, "--json"))["data"]["cautions"][0]
    flags = shlex.split(text.partition("these options: ")[2].splitlines()[0])
    cleaning = ("--eog", "Ch 1", "--interpolate-bads", "--outlier-threshold", 5)
    mended = json.loads(run(*fit, *flags, *cleaning, "--json"))
    assert mended["data"]["cautions"] == []
    names = ("regress_eog", "interpolate_bads", "outlier_threshold")
    assert [mended["settings"][name] for name in names] == [["Ch 1"], True, 5]

    out.write_bytes(
        saved.to_bytes(
            sigcca.analyse(sigcca.load(study), sigcca.Settings.from_dict(mended["settings"]))
        )
    )
    assert "Caution: sub-3 is shifted by" in run("apply", out, study)
    unshifted = json.loads(run("apply", out, study, "--shift", "sub-3=0", "--json"))
    assert unshifted["cautions"][0].startswith("sub-3 does not line up")


def test_a_dataset_and_a_result_show_each_caution_once_however_many_notes_precede_it():
    notes = (*(f"Cut {number}." for number in range(20)), "A <pause>.")
    data = replace(group(*one_late()), notes=notes, cautions=notes[-1:])
    result = sigcca.analyse(data, SETTINGS)
    for shown in (data, replace(data, notes=notes[-1:]), result):
        assert repr(shown).count("A <pause>.") == shown._repr_html_().count("A &lt;pause") == 1
    assert "Cautions: <Cy> is 2.0" in repr(result)
