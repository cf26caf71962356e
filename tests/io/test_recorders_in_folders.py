"""Whatever looks like a recording is read, or named with the cause, however it arrives."""

import os
import shutil
import sys

import numpy as np
import pytest

from sigcca.io import Workspace, limits, load, scan
from tests.io import recorder_files as files
from tests.io.recorder_files import counts
from tests.io.writers import noise, write

for library in ("antio", "curryreader", "defusedxml", "mffpy", "pyxdf"):
    pytest.importorskip(library, reason="needs the extra 'formats'")

# Each recording with the file that holds its samples.
SAMPLES = {
    "s1.mff": "s1.mff/signal1.bin",
    "s2.ds": "s2.ds/s2.meg4",
    **{name: name for name in ("s3.raw", "s4.cnt", "s5.cnt", "s6.cdt", "s7.EEG", "s8.nedf")},
    "s9.xdf": "s9.xdf",
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    files.mff(folder / "s1.mff", [counts(channels=33)])
    files.ctf(folder / "s2.ds", [counts()])
    files.egi_raw(folder / "s3.raw", counts(), {"stim": [5]})
    files.neuroscan(folder / "s4.cnt", counts())
    files.ant(folder / "s5.cnt", counts())
    files.curry(folder / "s6.cdt", counts())
    files.nihon(folder / "s7.EEG", [counts()])
    files.nedf(folder / "s8.nedf", counts())
    files.xdf(folder / "s9.xdf", files.xdf_stream("A", counts(), np.arange(1000) / 250))
    return folder


@pytest.fixture
def study(original, tmp_path):
    return shutil.copytree(original, tmp_path / "study")


def outcome(given):
    inventory = scan(given, cache=False)
    return [s.file for s in inventory.recordings], {p.file: p.message for p in inventory.problems}


def test_a_folder_a_zip_an_upload_and_a_shells_pattern_give_the_same(original, tmp_path):
    assert outcome(original) == (list(SAMPLES), {})
    every = [path for path in original.rglob("*") if path.is_file()]
    assert outcome(every) == (list(SAMPLES), {})
    archive = shutil.make_archive(tmp_path / "lab", "zip", original)
    assert outcome(archive) == ([f"lab/{name}" for name in SAMPLES], {})
    with Workspace() as workspace:
        for path in every:
            workspace.add(path.relative_to(original).as_posix(), path.read_bytes())
        assert outcome(workspace) == (list(SAMPLES), {})


@pytest.mark.parametrize("name", ["s1.mff", "s2.ds"])
@pytest.mark.parametrize("zip_name", ["{}", "download"])
def test_one_folder_loads_by_itself_and_as_a_zip(original, tmp_path, name, zip_name):
    archive = shutil.make_archive(tmp_path / zip_name.format(name), "zip", original, name)
    for given in (original / name, archive):
        np.testing.assert_allclose(load(given).eeg[0][0][:6], 1e-6 * counts(), rtol=1e-5)


def test_the_cache_follows_the_files_inside_a_folder(tmp_path):
    for seed in (0, 1):
        shutil.rmtree(tmp_path / "a.ds", ignore_errors=True)
        data = load(files.ctf(tmp_path / "a.ds", [counts(seed)]), cache=tmp_path / "cache")
        np.testing.assert_allclose(data.eeg[0][0], 1e-6 * counts(seed), rtol=1e-5)


def test_what_is_not_read_is_named_with_its_cause(tmp_path):
    causes = {
        "a.trc": "Micromed",
        "b.mff": "is a folder",
        "c.meg4": "part of a CTF .ds",
        "d.cdt": "d.cdt.dpa",
        "e.raw": "not EGI's",
        "f.cnt": "neither as Neuroscan's",
        "g.eeg": "g.vhdr",
        "h.21E": "h.EEG",
        "i.dat": "No header",
        "j.edf.gz": "Unpack it",
        "anna.xyzw": "not one that sigcca reads",
    }
    for name in [*causes, "photo.jpg", "sub-1.pdf", "session.log", "Thumbs.db"]:
        (tmp_path / name).write_bytes(bytes(range(256)) * 400)
    write(tmp_path / "sub-1.vhdr", noise())
    (tmp_path / "k.mff").mkdir()
    found, problems = outcome(tmp_path)
    assert (found, set(problems)) == (["sub-1.vhdr"], {*causes, "k.mff"})
    assert [name for name, cause in causes.items() if cause not in problems[name]] == []


def test_recordings_that_are_cut_short_are_named(study):
    for name in SAMPLES.values():
        os.truncate(study / name, (study / name).stat().st_size - 3000)
    found, problems = outcome(study)
    assert found == ["s9.xdf"]
    assert [name for name, message in problems.items() if "cut short" in message] == [*SAMPLES][:-1]


def test_without_its_library_a_format_names_the_extra(original, monkeypatch):
    for name in ("antio", "curryreader", "defusedxml", "mffpy", "pyxdf"):
        monkeypatch.setitem(sys.modules, name, None)
    found, problems = outcome(original)
    assert found == ["s2.ds", "s3.raw", "s4.cnt", "s7.EEG"]
    assert ["extra 'formats'" in message for message in problems.values()] == [True] * 5


def test_no_companion_is_followed_out_of_the_folder(study, tmp_path):
    (tmp_path / "private").write_text("not for reading")
    for name in ("s1.mff/info1.xml", "s2.ds/BadChannels", "s5.evt", "s6.cdt.cef", "s7.LOG"):
        (study / name).unlink(missing_ok=True)
        (study / name).symlink_to(tmp_path / "private")
    (study / "t.ds").symlink_to(files.ctf(tmp_path / "t.ds", [counts()]))
    _, problems = outcome(study)
    assert list(problems) == ["s1.mff", "s2.ds", "s5.cnt", "s6.cdt", "s7.EEG", "t.ds"]
    assert all("outside" in message for message in problems.values())


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 5000), ("CHANNELS", 5)])
def test_the_limits_hold(original, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    found, problems = outcome(original)
    assert (found, list(problems)) == ([], list(SAMPLES))
    assert all("over the limit" in message for message in problems.values())
