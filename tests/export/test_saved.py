import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sigcca import InputError
from sigcca.experiments.folder import Folder
from sigcca.experiments.summary import Summary
from sigcca.export import apply_filters, bundles, open_analysis, reopening, save_analysis, saved
from tests.export.sample import SUBJECTS, sample_data

KEPT = Path(__file__).parent / "version_1"


def rewritten(result, change):
    with zipfile.ZipFile(io.BytesIO(saved.to_bytes(result))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files[saved.MANIFEST])
    change(manifest, files)
    return bundles.zipped(files | {saved.MANIFEST: json.dumps(manifest).encode()})


@pytest.mark.parametrize("which", ["result", "plain_result"])
def test_an_analysis_reopens_whole(request, which, tmp_path):
    result = request.getfixturevalue(which)
    save_analysis(result, tmp_path / "a.sigcca")
    opened = open_analysis(tmp_path / "a.sigcca")
    assert opened.settings == result.settings
    assert opened.summary() == result.summary()
    assert bundles.table_files(opened) == bundles.table_files(result)


def test_a_version_1_file_opens_and_its_filters_give_its_numbers():
    opened = open_analysis(KEPT / "analysis.sigcca")
    assert opened.about.subjects == SUBJECTS
    assert list(opened.methods) == ["gcca", "sigcca", "pooled"]
    assert opened.paper_line > 0
    assert opened.decoding["channels"].subjects.mean > 0
    applied = apply_filters(opened, sample_data().select(trials=opened.split.test))
    for key, found in opened.methods.items():
        np.testing.assert_allclose(applied[key].trial_isc, found.trial_isc, atol=1e-5)


def test_a_version_1_experiment_opens():
    summary = Summary.of(Folder.open(KEPT / "experiment"))
    assert summary.complete
    assert list(summary.curve("sigcca").level) == [2, 8]


def test_filters_find_their_subjects_by_name(result):
    data = sample_data()
    forward = apply_filters(result, data)["sigcca"].outputs
    backward = apply_filters(result, data.select(subjects=[3, 2, 1, 0]))["sigcca"].outputs
    np.testing.assert_allclose(backward[::-1], forward)
    with pytest.raises(InputError, match="Stranger"):
        apply_filters(result, replace(data, subjects=("Stranger", *SUBJECTS[1:])))


def test_a_newer_file_says_so(result):
    with pytest.raises(InputError, match="version 3, from a newer sigcca"):
        reopening.from_bytes(rewritten(result, lambda m, _: m.update(version=3)), "a.sigcca")


def pickled():
    file = io.BytesIO()
    np.save(file, np.array([{}]), allow_pickle=True)
    return file.getvalue()


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest, files: manifest.pop("split"),
        lambda manifest, files: manifest["split"].update(test=[99]),
        lambda manifest, files: manifest["settings"].update(rho="high"),
        lambda manifest, files: manifest["methods"]["gcca"].update(trial_isc=[]),
        lambda manifest, files: files.pop("sigcca/filters.npy"),
        lambda manifest, files: files.update({"sigcca/filters.npy": pickled()}),
    ],
)
def test_a_damaged_file_is_named(result, change):
    with pytest.raises(InputError, match=r"a\.sigcca is damaged"):
        reopening.from_bytes(rewritten(result, change), "a.sigcca")


@pytest.mark.parametrize("kept", [0, 10, 5000, -1])
def test_a_file_cut_short_is_named(result, kept):
    with pytest.raises(InputError, match="damaged"):
        reopening.from_bytes(saved.to_bytes(result)[:kept], "a.sigcca")
