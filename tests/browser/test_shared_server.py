import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks import dashboard
from tests.groups import make_arrays

pytestmark = pytest.mark.browser

HEAVY = "explore?dataset=simulated&simulated_channels=128&simulated_minutes=25"


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    home = tmp_path_factory.mktemp("host")
    (home / "class" / "study").mkdir(parents=True)
    for number, (signal,) in enumerate(make_arrays(n_trials=1, n_samples=1600)[0], 1):
        np.savez(home / "class" / "study" / f"pupil{number}.npz", eeg=signal, fs=16)
    with dashboard.serving(home, "--shared", "--folder", "class") as running:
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


def test_heavy_fits_queue_can_be_stopped_and_survive_a_closed_tab(browser, server, new_tab):
    first, second = dashboard.Tab(browser), dashboard.Tab(browser)
    first.page.goto(f"{server.url}/{HEAVY}&lags=-0.625,0.625")
    expect(first.page.get_by_text("Fitting", exact=False).first).to_be_visible(timeout=90_000)
    second.page.goto(f"{server.url}/{HEAVY}&methods=gcca,sigcca")
    expect(second.page.get_by_text("queued, with 1 ahead")).to_be_visible(timeout=90_000)
    assert new_tab(f"{server.url}/learn").text("notice")
    first.page.close()
    expect(second.keyed("verdict")).to_be_visible(timeout=120_000)
    second.settle()
    card = second.text("card_sigcca")

    second.slide("lags", 2, which=1)
    assert "out of date. Press Fit" in second.text()
    second.named("button", "Fit").click()
    second.stop()
    assert "out of date. Press Fit" in second.text()
    assert second.text("card_sigcca") == card
    assert not second.errors()
    second.page.close()
