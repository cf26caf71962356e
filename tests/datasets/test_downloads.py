import errno
import shutil
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

from sigcca import InputError
from sigcca._utils.progress import following
from sigcca.datasets import downloads
from sigcca.datasets.downloads import fetch, missing_bytes, require_intact

CONTENT = np.random.default_rng(0).bytes(1_500_000)


@pytest.fixture
def file(server):
    return server.offer("a/b.bin", CONTENT)


def test_a_file_is_fetched_once_with_rising_progress(server, file, tmp_path):
    shares = []
    with following(lambda stage, done: shares.append(done)):
        fetch([file], server.address, tmp_path)
        fetch([file], server.address, tmp_path)
    assert require_intact(file, tmp_path).read_bytes() == CONTENT
    assert len(server.requests) == 1
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1


@pytest.mark.parametrize(
    "faults", [["truncated"], ["wrong"], ["long"], ["busy"], ["truncated", "no ranges"]]
)
def test_a_passing_fault_is_retried(server, file, tmp_path, faults):
    server.faults[file.path] += faults
    fetch([file], server.address, tmp_path)
    assert (tmp_path / file.path).read_bytes() == CONTENT
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("fault", "cause"), [("truncated", "cut short"), ("wrong", "checksum"), ("busy", "503")]
)
def test_a_lasting_fault_is_named_and_leaves_no_file(server, file, tmp_path, fault, cause):
    server.faults[file.path] += [fault] * 3
    with pytest.raises(InputError, match=cause):
        fetch([file], server.address, tmp_path)
    assert not (tmp_path / file.path).exists()


def test_a_missing_file_is_not_asked_for_again(server, file, tmp_path):
    server.files.clear()
    with pytest.raises(InputError, match=r"404 .*a/b\.bin"):
        fetch([file], server.address, tmp_path)
    assert len(server.requests) == 1


def test_a_stopped_download_carries_on_where_it_was(server, file, tmp_path):
    def stop(stage, done):
        if done > 0.4:
            raise KeyboardInterrupt

    with following(stop), pytest.raises(KeyboardInterrupt):
        fetch([file], server.address, tmp_path)
    left = missing_bytes([file], tmp_path)
    fetch([file], server.address, tmp_path)
    assert 0 < left < 0.6 * file.size
    assert server.requests[-1] == (file.path, file.size - left)
    assert (tmp_path / file.path).read_bytes() == CONTENT


def test_visitors_who_ask_at_once_share_one_download(server, file, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: fetch([file], server.address, tmp_path), range(4)))
    assert len(server.requests) == 1
    assert (tmp_path / file.path).read_bytes() == CONTENT


def test_too_little_room_is_refused_before_any_request(server, file, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=1000))
    with pytest.raises(InputError, match=r"needs 2 MB.*SIGCCA_DATA"):
        fetch([file], server.address, tmp_path)
    assert not server.requests


@pytest.mark.parametrize(("code", "cause"), [(errno.ENOSPC, "is full"), (errno.EROFS, "write to")])
def test_a_failing_disk_is_named(server, file, tmp_path, monkeypatch, code, cause):
    def fail(*args):
        raise OSError(code, "refused")

    monkeypatch.setattr(downloads, "_append", fail)
    with pytest.raises(InputError, match=cause):
        fetch([file], server.address, tmp_path)
