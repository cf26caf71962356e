"""The real server on loopback, and a Chromium tab on it. The browser tests use both too."""

import base64
import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import Browser, Locator, sync_playwright

SIGCCA = (sys.executable, "-m", "sigcca", "--no-browser", "--port")
_SECONDS_TO_START = 60
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Until the server answers, a page that asks for a rerun or sends a file looks like a finished one.
_NOTE_ASKING = """{
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) {
        window.askedAt = performance.now();
        this.addEventListener('message', () => delete window.askedAt, {once: true});
        send.call(this, message);
    };
    const upload = XMLHttpRequest.prototype.send;
    XMLHttpRequest.prototype.send = function (file) {
        window.uploads = (window.uploads ?? 0) + 1;
        this.addEventListener('loadend', () => window.uploads--);
        upload.call(this, file);
    };
}"""
_SETTLED = """quiet => {
    const app = document.querySelector('[data-testid=stApp]');
    const busy = !app || app.dataset.testScriptState !== 'notRunning'
        || performance.now() - window.askedAt < 5000 || window.uploads
        || !document.querySelector('[data-testid=stMain] [data-testid=stElementContainer]')
        || document.querySelector('[data-testid=stSkeleton], [data-stale=true]');
    window.busyAt = busy || !window.busyAt ? performance.now() : window.busyAt;
    return performance.now() - window.busyAt > quiet && delete window.busyAt;
}"""


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process
    log: Path

    @property
    def gigabytes(self) -> float:
        return float(self.process.memory_info().rss / 1e9)


@contextmanager
def serving(
    folder: Path, *flags: str, env: Mapping[str, str] = {}, command: Sequence[str] = SIGCCA
) -> Iterator[Server]:
    """A fresh server that works in `folder`. `command` is followed by the port."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    log = folder / "server.log"
    with log.open("wb") as output:
        process = psutil.Popen(
            [*command, str(port), *flags],
            cwd=folder,
            env={**os.environ, **env},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    server = Server(f"http://127.0.0.1:{port}", process, log)
    try:
        _wait_until_it_answers(server)
        yield server
    finally:
        process.terminate()
        with suppress(psutil.TimeoutExpired):
            process.wait(10)
        with suppress(psutil.NoSuchProcess):
            process.kill()


def _wait_until_it_answers(server: Server) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + _SECONDS_TO_START
    while time.monotonic() < deadline and server.process.status() != psutil.STATUS_ZOMBIE:
        with suppress(OSError), direct.open(f"{server.url}/_stcore/health", timeout=5):
            return
        time.sleep(0.05)
    raise RuntimeError(f"The server did not start:\n{server.log.read_text()}")


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("SIGCCA_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=_QUIET)


class Tab:
    """One visitor. Every action returns once the page has settled."""

    def __init__(
        self, browser: Browser, size: tuple[int, int] = (1440, 900), **options: Any
    ) -> None:
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, **options)
        self.page.set_default_timeout(60_000)
        self.page.add_init_script(_NOTE_ASKING)

    def open(self, url: str) -> "Tab":
        self.page.goto(url)
        self.settle()
        return self

    def settle(self, quiet_ms: int = 500) -> None:
        self.page.wait_for_function(_SETTLED, arg=quiet_ms)

    def keyed(self, key: str) -> Locator:
        return self.page.locator(f".st-key-{key}")

    def text(self, key: str | None = None) -> str:
        """Without the invisible joiners that keep users' text from being read as Markdown."""
        where = self.keyed(key) if key else self.page.get_by_test_id("stApp")
        return where.inner_text().replace("\u2060", "")

    def named(self, role: Any, name: str) -> Locator:
        return self.page.get_by_role(role).filter(has_text=re.compile(re.escape(name)))

    def click(self, role: Any, name: str) -> None:
        self.named(role, name).first.click()
        self.settle()

    def stop(self) -> None:
        """The page's own button. Streamlit's toolbar shows one too, sooner or later."""
        self.page.get_by_test_id("stButton").filter(has_text="Stop").get_by_role("button").click()
        self.settle()

    def pick(self, key: str, option: str) -> None:
        self.keyed(key).get_by_text(option).click()
        self.settle()

    def choose(self, key: str, option: str) -> None:
        """From a list that drops down."""
        field = self.keyed(key).locator("input")
        # Scrolling closes the list, and its event would arrive after a click in the same frame.
        field.scroll_into_view_if_needed()
        self.settle()
        field.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        field.blur()
        self.settle()

    def visit(self, page: str) -> None:
        self.page.get_by_test_id("stTopNavLink").filter(has_text=page).click()
        self.settle()

    def thumb(self, setting: str, which: int = 0) -> Locator:
        return self.keyed(f"setting_{setting}").get_by_role("slider").nth(which)

    def slide(self, setting: str, steps: int, which: int = 0) -> None:
        for _ in range(abs(steps)):
            self.thumb(setting, which).press("ArrowRight" if steps > 0 else "ArrowLeft")
        self.settle()

    def grab(self, setting: str) -> Callable[[float], None]:
        """Holds the thumb down. Returns what moves it to a share of its track."""
        slider = self.keyed(f"setting_{setting}")
        track = slider.bounding_box()
        thumb = slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
        assert track is not None
        assert thumb is not None
        height = thumb["y"] + thumb["height"] / 2
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, height)
        self.page.mouse.down()
        return lambda share: self.page.mouse.move(track["x"] + share * track["width"], height)

    def enter(self, key: str, text: str) -> None:
        field = self.keyed(key).locator("input")
        field.fill(text)
        field.press("Enter")
        self.settle()

    def upload(self, label: str, paths: Sequence[Path]) -> None:
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        uploader.locator("input[type=file]").set_input_files(paths)
        self.settle(1500)

    def download(self, label: str, folder: Path) -> Path:
        with self.page.expect_download() as started:
            self.page.get_by_test_id("stDownloadButton").filter(has_text=label).click()
        path = folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def traces(self, chart: str) -> list[dict[str, Any]]:
        """What Plotly was given to draw, with its packed arrays unpacked."""
        plot = self.keyed(f"chart_{chart}").locator(".js-plotly-plot")
        found = plot.evaluate("plot => JSON.parse(JSON.stringify(plot.data))")
        return [{name: _unpacked(value) for name, value in trace.items()} for trace in found]

    def errors(self) -> list[str]:
        shown = self.page.locator("[data-testid=stAlertContentError], [data-testid=stException]")
        return [text.replace("\u2060", "") for text in shown.all_inner_texts()]


def _unpacked(value: Any) -> Any:
    if not isinstance(value, dict) or "bdata" not in value:
        return value
    array = np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"])
    return array.reshape([int(n) for n in str(value.get("shape", -1)).split(",")])
