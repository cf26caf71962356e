import hashlib
import socket
import threading
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from sigcca.datasets import downloads
from sigcca.datasets.downloads import RemoteFile


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    """An empty download folder, no pauses, and no host but this one."""
    resolve = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        if host != "127.0.0.1":
            pytest.fail(f"A test tried to reach {host}.")
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("SIGCCA_DATA", str(tmp_path / "downloads"))
    monkeypatch.setattr(downloads, "RETRY_PAUSES", (0, 0))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path, server = self.path[1:], self.server
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        server.requests.append((path, start))
        fault = server.faults[path].pop(0) if server.faults[path] else None
        if path not in server.files or fault == "busy":
            self.send_error(503 if fault else 404)
            return
        start = 0 if fault == "no ranges" else start
        body = server.files[path][start:]
        body = {"wrong": body[::-1], "long": body * 2}.get(fault, body)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "truncated" else body)

    def log_message(self, *args):
        pass


class Server(ThreadingHTTPServer):
    """Serves `files`. Each request for a path first uses up one of its `faults`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests = {}, defaultdict(list), []

    def offer(self, path, content):
        self.files[path] = content
        return RemoteFile(path, len(content), hashlib.sha256(content).hexdigest())


@pytest.fixture
def server():
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()
