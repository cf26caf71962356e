import gc
import threading

import pytest

from sigcca import InputError, Settings
from sigcca.ui import caches, hosting, server
from sigcca.ui.visitor import Visitor


@pytest.fixture
def hosted(tmp_path, monkeypatch):
    (tmp_path / "class" / "study").mkdir(parents=True)
    (tmp_path / "private").mkdir()
    (tmp_path / "class" / "link").symlink_to(tmp_path / "private")
    monkeypatch.setenv("SIGCCA_SHARED", "1")
    monkeypatch.setenv("SIGCCA_FOLDER", str(tmp_path / "class"))
    return tmp_path


def test_visitors_read_only_the_named_folder(hosted, monkeypatch):
    assert hosting.readable_path("study") == hosted / "class" / "study"
    for outside in ("../private", "../absent", "link", str(hosted / "private")):
        with pytest.raises(InputError, match="outside"):
            hosting.readable_path(outside)
    monkeypatch.delenv("SIGCCA_FOLDER")
    with pytest.raises(InputError, match="shares no folder"):
        hosting.readable_path(str(hosted / "class"))


def test_downloads_and_clusters_need_the_hosts_leave(hosted, monkeypatch):
    assert (hosting.may_download(), hosting.may_use_cluster()) == (False, False)
    monkeypatch.setenv("SIGCCA_ALLOW_DOWNLOADS", "1")
    assert (hosting.may_download(), hosting.may_use_cluster()) == (True, False)


@pytest.mark.parametrize(
    ("address", "private"),
    [("127.0.0.1", True), ("localhost", True), ("::1", True), ("0.0.0.0", False), (None, False)],
)
def test_only_loopback_is_private(address, private):
    assert hosting.is_loopback(address) == private


@pytest.mark.parametrize(
    ("headers", "direct"),
    [
        ({"Host": "localhost:8501", "Origin": "http://localhost:8501"}, True),
        ({"host": "[::1]:8501"}, True),
        ({"Host": "isc.example.org"}, False),
        ({"Host": "localhost.example.org"}, False),
        ({"Host": "[::1"}, False),
        ({"Host": "127.0.0.1:8501", "Origin": "https://isc.example.org"}, False),
        ({"Host": "127.0.0.1:8501", "X-Forwarded-For": "127.0.0.1"}, False),
        ({"Host": "127.0.0.1:8501", "Forwarded": "for=192.0.2.1"}, False),
        ({}, False),
    ],
)
def test_only_a_direct_request_is_known_to_be_from_this_machine(headers, direct):
    assert hosting.is_direct(headers) == direct


def test_starting_again_keeps_nothing_of_the_old_study():
    who = Visitor(Settings(trial_duration=7))
    who.own_data, who.shown, who.studies = "data", "result", {("run",): "own", "study": "other"}
    who.start_again()
    assert (who.own_data, who.shown, who.studies) == (None, None, {"study": "other"})
    assert who.settings == Settings(fold="all")


def test_the_server_sends_no_statistics():
    flags = server.options("127.0.0.1", None, shared=False, open_browser=True)
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} <= set(flags)


def test_a_visitor_who_has_gone_leaves_nothing():
    who, before = Visitor(Settings()), set(threading.enumerate())
    folder, key = who.folder, (who.token, "fit")
    caches.FITS.put(key, "theirs")
    del who
    gc.collect()
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert not folder.exists()
    assert caches.FITS.peek(key) is None
