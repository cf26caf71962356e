import asyncio
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import pytest

from benchmarks import dashboard
from benchmarks.visitor import Visitor, connection
from sigcca._utils.locations import APP_FOLDER
from sigcca.experiments.folder import Folder
from sigcca.experiments.summary import Summary
from sigcca.lessons import LESSONS
from tests.browser.holding import held_at
from tests.waiting import until

pytestmark = pytest.mark.browser

SMALL = "dataset=simulated&subjects=1,2,3,4&simulated_channels=16&simulated_minutes=8"
STREAMLIT = (sys.executable, "-m", "streamlit", "run", str(APP_FOLDER / "app.py"))


def fresh_server(folder):
    command = (*STREAMLIT, "--server.headless=true", "--server.address=127.0.0.1", "--server.port")
    return dashboard.serving(folder, command=command)


@pytest.mark.parametrize(
    ("page", "key"),
    [("data", "overview"), ("explore", "verdict"), ("experiments", "plan"), ("learn", "notice")],
)
def test_a_link_to_any_page_works_on_a_fresh_server(new_tab, tmp_path, page, key):
    with fresh_server(tmp_path) as fresh:
        tab = new_tab(f"{fresh.url}/{page}?{SMALL}")
        assert tab.text(key)
        assert "Simulated data" in tab.text()
        assert not tab.errors()
        assert tab.page.get_by_test_id("stTopNavLink").count() == 5


def test_streamlits_own_command_has_the_same_guards(tmp_path):
    async def visit(url, host="127.0.0.1", **headers):
        address = urlsplit(url)
        with socket.create_connection((address.hostname, address.port)) as loopback:
            named = f"http://{host}:{address.port}"
            async with connection(named, sock=loopback, additional_headers=headers) as link:
                who = Visitor(link, SMALL)
                await who.visit("experiments")
        return who.errors, any("scheduler" in field.id for field in who.shown("text_input"))

    def seen(*arguments, **headers):
        # Playwright keeps this thread's event loop.
        with ThreadPoolExecutor(1) as other:
            return other.submit(asyncio.run, visit(*arguments, **headers)).result()

    with fresh_server(tmp_path) as fresh:
        assert seen(fresh.url) == ([], True)
        assert seen(fresh.url, **{"X-Forwarded-For": "192.0.2.1"}) == ([], False)
        (refusal,), cluster = seen(fresh.url, "isc.example.org")
        assert ("another name" in refusal.replace("\u2060", ""), cluster) == (True, False)


def test_lessons_show_their_notice_and_follow_their_controls(server, new_tab):
    tab = new_tab(f"{server.url}/learn?lesson=6")
    for number, lesson in reversed(list(enumerate(LESSONS, 1))):
        tab.pick("lesson", f"{number}. {lesson.title}")
        assert lesson.outcome("Simulated").notice.replace("**", "") in tab.text("notice")
    tab.page.get_by_role("slider").first.press("ArrowRight")
    tab.settle()
    assert LESSONS[0].outcome("Simulated", response=10).notice.replace("**", "") in tab.text(
        "notice"
    )


def test_an_experiment_goes_on_elsewhere_stops_and_resumes(server, new_tab):
    tab = new_tab(f"{server.url}/experiments?{SMALL}&methods=gcca,sigcca")
    tab.page.get_by_text("Amounts, draws and workers").click()
    tab.enter("draws", "1000")
    assert "About" in tab.text("plan")
    results = server.log.parent / "sigcca-results"
    earlier = set(results.glob("*"))
    with held_at(server, "^6 of .* tasks"):
        with held_at(server, "^3 of .* tasks"):
            tab.named("button", "Start").click()
            tab.keyed("chart_training_experiment").wait_for()
            tab.visit("Learn")
        (path,) = set(results.iterdir()) - earlier
        until(lambda: len(Folder.open(path).finished()) == 6)
        tab.visit("Experiments")
        tab.stop()
        tab.named("button", "Resume").wait_for()
    tab.settle()
    assert re.search(r" 6 of \d+ tasks so far", tab.text())
    assert "Significant from" in tab.text()
    assert not tab.errors()


def test_the_page_opens_results_made_by_the_command(server, new_tab, tmp_path):
    command = ["experiment", "group", "cvep", "--amounts", "2,5", "--draws", "1"]
    options = ["--methods", "sigcca", "--sfreq", "20", "--band", "2", "9", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "sigcca", *command, *options], check=True)
    tab = new_tab(f"{server.url}/experiments")
    tab.page.get_by_text("Open earlier results").click()
    tab.page.get_by_label("Or the folder that").fill(str(tmp_path))
    tab.page.get_by_test_id("stFormSubmitButton").click()
    tab.keyed("chart_group_experiment").wait_for()
    tab.settle()
    (drawn,) = (t for t in tab.traces("group_experiment") if t.get("name") == "SI-GCCA (paper)")
    np.testing.assert_allclose(drawn["y"], Summary.of(Folder.open(tmp_path)).curves["mean"])
