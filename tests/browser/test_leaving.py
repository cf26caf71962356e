import numpy as np
import pytest

from benchmarks import dashboard
from tests.waiting import until

pytestmark = pytest.mark.browser


def test_an_idle_server_clears_up_after_a_closed_tab_and_says_so(browser, tmp_path):
    np.savez(tmp_path / "pupil1.npz", eeg=np.random.default_rng(0).normal(size=(4, 800)), fs=16)
    (temporary := tmp_path / "temporary").mkdir()
    env = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "3", "TMPDIR": str(temporary)}
    with dashboard.serving(tmp_path, env=env) as server:
        tab = dashboard.Tab(browser).open(
            f"{server.url}/data?dataset=simulated&simulated_minutes=3"
        )
        tab.pick("dataset", "Your own recordings")
        tab.upload("Recordings and audio", [tmp_path / "pupil1.npz"])
        tab.page.get_by_text("1 uploaded file").wait_for()
        (stored,), address = temporary.rglob("pupil1.npz"), tab.page.url
        tab.page.wait_for_timeout(5000)
        assert stored.exists(), "the tab is still open"

        tab.page.goto("about:blank")
        until(lambda: not stored.exists())
        assert "are gone" in tab.open(address).text()
        tab.page.close()


def test_work_outlasts_a_lost_connection(browser, server, tmp_path):
    np.savez(tmp_path / "pupil1.npz", eeg=np.random.default_rng(0).normal(size=(4, 800)), fs=16)
    tab = dashboard.Tab(browser)
    tab.page.add_init_script(
        """window.lines = [];
        window.WebSocket = class extends WebSocket {
            constructor(...given) { super(...given); lines.push(this); }
        };"""
    )
    tab.open(f"{server.url}/data?dataset=simulated&simulated_minutes=3")
    tab.pick("dataset", "Your own recordings")
    tab.upload("Recordings and audio", [tmp_path / "pupil1.npz"])
    tab.page.get_by_text("1 uploaded file").wait_for()
    tab.enter("setting_band_high", "3")

    before = tab.page.evaluate("lines.at(-1).close() || lines.length")
    tab.page.wait_for_function(f"lines.length > {before} && lines.at(-1).readyState === 1")
    tab.settle()
    tab.visit("Learn")
    tab.visit("Data")
    assert "1 uploaded file" in tab.text()
    assert tab.keyed("setting_band_high").locator("input").input_value() == "3"
    tab.page.close()
