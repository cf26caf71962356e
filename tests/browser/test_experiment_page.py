import re
from contextlib import ExitStack

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.holding import held_at

pytestmark = pytest.mark.browser

OTHER = "of another experiment"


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
    with ExitStack() as inside_a_task:
        with held_at(server, "^5 of .* tasks"):
            tab.named("button", "Start").click()
            so_far = tab.page.get_by_text(re.compile(r" 5 of \d+ tasks so far"))
            total = int(re.search(r"(\d+) tasks so far", so_far.inner_text())[1])
            # Between tasks, the job's own fraction is the experiment's too.
            inside_a_task.enter_context(held_at(server, "Fitting"))
        expect(tab.page.get_by_test_id("stProgress")).to_contain_text("Fitting")
        bar = tab.page.get_by_role("progressbar")
        expect(bar).to_have_attribute("aria-valuenow", str(int(100 * 5 / total)))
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
