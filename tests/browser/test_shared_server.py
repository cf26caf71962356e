import numpy as np
import pytest

from benchmarks import dashboard
from tests.browser.holding import COMMAND, held_at
from tests.groups import make_arrays

pytestmark = pytest.mark.browser

HEAVY = "explore?dataset=simulated&simulated_channels=128&simulated_minutes=25"


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("host")
    (home / "class" / "study").mkdir(parents=True)
    for number, (signal,) in enumerate(make_arrays(n_trials=1, n_samples=1600)[0], 1):
        np.savez(home / "class" / "study" / f"pupil{number}.npz", eeg=signal, fs=16)
    flags = ("--shared", "--folder", "class")
    env = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "3"}
    with dashboard.serving(home, *flags, env=env, command=COMMAND) as running:
        yield running
    assert "Traceback" not in running.log.read_text()


def look(tab, folder):
    tab.page.get_by_role("textbox", name="A folder inside the one").fill(folder)
    tab.click("button", "Look there")


def test_visitors_read_only_the_hosts_folder_and_never_each_others_data(server, new_tab):
    tab = new_tab(f"{server.url}/data")
    tab.pick("dataset", "Your own recordings")
    tab.pick("way", "On this machine")
    look(tab, "..")
    assert "outside the folder" in tab.errors()[0]
    look(tab, "study")
    tab.click("button", "Load")
    tab.visit("Explore")
    assert "There is no stimulus, so ρ is off" in tab.text("verdict")
    assert tab.thumb("rho").is_disabled()
    tab.click("tab", "Head maps")
    assert tab.traces("patterns")[0]["type"] == "bar"

    other = new_tab(tab.page.url)
    assert "c-VEP" in other.text("verdict")
    other.visit("Data")
    other.pick("dataset", "Your own recordings")
    assert other.keyed("overview").count() == 0
    assert "study" not in other.text().replace("Simulated study", "")


def test_visitors_can_neither_download_nor_reach_a_cluster(server, new_tab):
    tab = new_tab(f"{server.url}/data?dataset=broderick")
    assert "has not allowed" in tab.text()
    assert tab.named("button", "Download").count() == 0
    tab = new_tab(f"{server.url}/experiments")
    assert (tab.keyed("draws").count(), tab.keyed("scheduler").count()) == (1, 0)


def test_heavy_fits_queue_end_with_their_tab_and_can_be_stopped(browser, server, new_tab):
    first, second = dashboard.Tab(browser), dashboard.Tab(browser)
    with held_at(server, "Fitting CorrCA"):
        first.page.goto(f"{server.url}/{HEAVY}&methods=corrca,sigcca")
        first.page.get_by_text("Fitting CorrCA").wait_for(timeout=90_000)
        second.page.goto(f"{server.url}/{HEAVY}&methods=gcca,sigcca")
        second.page.get_by_text("queued, with 1 ahead").wait_for(timeout=90_000)
        assert new_tab(f"{server.url}/learn").text("notice")
        assert "queued, with 1 ahead" in second.text()
        first.page.close()
        second.keyed("verdict").wait_for(timeout=120_000)
    second.settle()
    card = second.text("card_sigcca")

    second.slide("lags", 2, which=1)
    assert "out of date. Press Fit" in second.text()
    with held_at(server, "Fitting"):
        second.named("button", "Fit").click()
        second.stop()
    assert "out of date. Press Fit" in second.text()
    assert second.text("card_sigcca") == card
    assert not second.errors()
    second.page.close()
