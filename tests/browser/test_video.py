import pytest

import sigcca
from tests.io.videos import write_video
from tests.io.writers import write

pytestmark = pytest.mark.browser


def test_a_film_its_features_its_preset_and_lags_that_are_too_dense(server, new_tab, tmp_path):
    group = sigcca.datasets.simulate(4, 32, 1, 50, 128, response=10).data
    write_video(tmp_path / "film.mp4", 50, group.stimulus[0][0])
    for number, (signal,) in enumerate(group.eeg, 1):
        write(tmp_path / f"viewer{number}.edf", signal, names=group.ch_names[0])
    tab = new_tab(f"{server.url}/data")
    tab.pick("dataset", "Your own recordings")
    tab.upload("Recordings and audio", sorted(tmp_path.iterdir()))
    tab.keyed("chart_timeline").wait_for()
    tab.page.get_by_text("3. Channels, stimulus features").click()
    tab.settle()
    tab.choose("features", "onsets")
    tab.pick("study_preset", "Film or music")
    tab.click("button", "Load")
    tab.page.get_by_text("5 trials").first.wait_for()
    shown = ("band_high", "sfreq", "trial_duration")
    values = [tab.keyed(f"setting_{name}").locator("input").input_value() for name in shown]
    assert values == ["30", "64", "10"]

    tab.pick("study_preset", "Speech")
    tab.enter("setting_sfreq", "64")
    tab.visit("Explore")
    tab.page.get_by_text("At 64 Hz each channel has 33 lags").wait_for()
    assert "Nothing is fitted yet" in tab.text(), "the slow fit must not start by itself"
    tab.click("button", "Lower the rate to 8 Hz")
    tab.page.get_by_text("All 5 trials of 10 s are held out once").wait_for()
    assert "33 lags" not in tab.text()
    tab.click("tab", "Take away")
    tab.page.get_by_text("The stimulus feature was the sound's onsets").first.wait_for()
    assert not tab.errors()
