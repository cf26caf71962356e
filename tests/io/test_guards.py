import errno
import io
import os
import zipfile

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from sigcca import DataWarning, InputError
from sigcca.io import Workspace, limits, load, scan
from sigcca.io.disk_cache import DiskCache
from sigcca.io.reading import reduce as reduction
from tests.io.writers import assert_same, noise, raw_of, write


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_an_uploaded_zip_loads_and_leaves_nothing_behind(tmp_path):
    with Workspace() as workspace:
        workspace.add(
            "lab.zip", zipped({"s1.edf": write(tmp_path / "a.edf", noise()).read_bytes()})
        )
        assert_same(load(workspace, cache=workspace.cache).eeg[0][0], noise())
    assert not workspace.folder.parent.exists()


@pytest.mark.parametrize("name", ["../a.edf", "/a.edf", "C:\\a.edf", "b\\..\\..\\a.edf"])
def test_names_cannot_leave_the_workspace(name):
    with Workspace() as workspace:
        for upload in [(name, b"x"), ("a.zip", zipped({"fine.edf": b"x", name: b"x"}))]:
            with pytest.raises(InputError, match="outside"):
                workspace.add(*upload)
        assert not list(workspace.folder.iterdir())


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES", "FILE_COUNT"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with Workspace() as workspace, pytest.raises(InputError, match="limit"):
        workspace.add("a.zip", zipped({"a": b"xx", "b": b"xx"}))


def test_headers_and_links_cannot_leave_the_folder(tmp_path):
    header, inside = write(tmp_path / "out.vhdr", noise()), tmp_path / "in"
    inside.mkdir()
    (inside / "a.vhdr").write_bytes(header.read_bytes().replace(b"=out.", b"=../out."))
    (inside / "b.edf").symlink_to(write(tmp_path / "out.edf", noise()))
    savemat(inside / "c.set", {"data": "../out.fdt"}, appendmat=False)
    with h5py.File(inside / "d.mat", "w") as file:
        file["eeg"] = h5py.ExternalLink("../out.mat", "eeg")
    inventory = scan(inside)
    assert not inventory.recordings
    assert ["outside" in p.message for p in inventory.problems] == [False, True, True, True]
    assert "out.eeg, which is missing" in inventory.problems[0].message
    with pytest.raises(InputError, match="outside"):
        scan(header, within=inside)


def test_pickles_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}], object))
    np.savez(tmp_path / "b.npz", eeg=np.array([{}], object))
    assert ["pickled" in problem.message for problem in scan(tmp_path).problems] == [True, True]


def test_renamed_files_read_and_missing_ones_are_named(tmp_path):
    write(tmp_path / "old.vhdr", noise())
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_stem("new"))
    savemat(tmp_path / "b.set", {"data": "b.fdt"}, appendmat=False)
    (tmp_path / "c.edf").write_bytes(b"not EEG")
    with pytest.warns(DataWarning, match=r"b\.fdt, which is missing.*c\.edf: It cannot be read"):
        assert_same(load(tmp_path).eeg, [[noise()]])


def test_the_cache_follows_content_and_survives_damage(tmp_path, monkeypatch):
    signal, path, cache = noise(), tmp_path / "a_128Hz.npy", tmp_path / "cache"
    for signal[0, 200] in (1e-5, 2e-5):
        np.save(path, signal)
        os.utime(path, (1e9, 1e9))
        assert_same(load(path, cache=cache).eeg[0][0], signal)
    for entry in cache.iterdir():
        entry.write_bytes(entry.read_bytes()[:-4] + b"oops")
    assert_same(load(path, cache=cache).eeg[0][0], signal)
    monkeypatch.delattr(reduction, "reduce_signal")
    assert_same(load(path, cache=cache).eeg[0][0], signal)


def test_the_cache_is_bounded_and_survives_a_full_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CACHE_BYTES", 50_000)
    cache = DiskCache(tmp_path)
    for key in range(9):
        cache.put_array(key, noise())
    assert 0 < sum(entry.stat().st_size for entry in tmp_path.iterdir()) <= 50_000

    def full(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    cache.put_array("new", noise())
    assert cache.get_array("new") is None
    assert not list(tmp_path.glob("*.part"))


def test_a_file_cut_short_or_given_twice_is_named(tmp_path):
    first, second = (write(tmp_path / f"s{n}.vhdr", noise(n)) for n in (1, 2))
    os.truncate(second.with_suffix(".eeg"), 6 * 4 * 128)
    with pytest.warns(DataWarning, match=r"s1\.vhdr: It was given 2 times"):
        notes = load([first, first, second]).notes
    assert any(note.startswith("s2.vhdr is much the shortest") for note in notes)


def test_a_link_in_a_zip_is_refused():
    file, member = io.BytesIO(), zipfile.ZipInfo("sub1.npy")
    member.external_attr = 0o120777 << 16
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(member, "../private.npy")
    with Workspace() as workspace, pytest.raises(InputError, match="holds a link"):
        workspace.add("study.zip", file.getvalue())


def test_a_split_fif_file_cannot_continue_outside_its_folder(tmp_path):
    (tmp_path / "study").mkdir()
    long = raw_of(noise(seconds=400))
    long.save(tmp_path / "study" / "sub1_raw.fif", split_size="1.8MB", verbose="error")
    (tmp_path / "study" / "sub1_raw-1.fif").rename(tmp_path / "private.fif")
    (tmp_path / "study" / "sub1_raw-1.fif").symlink_to(tmp_path / "private.fif")
    inventory = scan(tmp_path / "study")
    assert not inventory.recordings
    assert any("outside its folder" in problem.message for problem in inventory.problems)
