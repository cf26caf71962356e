import re

import numpy as np
import pytest

pytestmark = pytest.mark.browser

OTHER = "of another experiment"
_BAR_AND_TEXT = """() => [
    document.querySelector('[role=progressbar]')?.getAttribute('aria-valuenow'),
    document.querySelector('[data-testid=stMain]').innerText,
]"""


def test_an_experiment_shows_its_own_progress_and_never_passes_for_another(
    server, new_tab, tmp_path
):
    random = np.random.default_rng(0)
    shared = random.standard_normal(3840)
    for number in (1, 2, 3):
        eeg = shared + random.standard_normal((4, 3840))
        np.savez(tmp_path / f"sub{number}.npz", eeg=eeg, fs=16)
    tab = new_tab(f"{server.url}/data")
    tab.pick("dataset", "Your own recordings")
    tab.upload("Recordings and audio", sorted(tmp_path.iterdir()))
    tab.click("button", "Load")
    tab.visit("Experiments")
    tab.named("button", "Start").click()
    tab.page.get_by_text("tasks so far").wait_for()
    bar, text = tab.page.evaluate(_BAR_AND_TEXT)
    done, total = map(int, re.search(r"(\d+) of (\d+) tasks so far", text).groups())
    assert float(bar) == pytest.approx(100 * done / total, abs=10)
    tab.page.get_by_text("Significant from").wait_for()
    assert OTHER not in tab.text()

    tab.visit("Data")
    tab.enter("setting_band_high", "3")
    tab.visit("Experiments")
    assert OTHER in tab.text()

    tab.visit("Data")
    tab.page.get_by_text("1. Files").click()
    tab.settle()  # The section slides open.
    tab.click("button", "Start again")
    tab.page.get_by_text("3 uploaded file").wait_for(state="detached")
    tab.visit("Experiments")
    assert "Significant from" not in tab.text()
    assert "No recordings are loaded yet" in tab.text()
    assert not tab.errors()
