import re

import edfio
import numpy as np
import pytest
from scipy.signal import resample

import sigcca
from tests.io.videos import write_video

pytestmark = pytest.mark.browser

SECONDS, SFREQ, MOMENT = 120, 16, (70, 78)
CHANNELS = ["Fz", "Cz", "Pz", "Oz"]


def write_study(folder):
    """Ten people follow a video's loudness: less when distracted, and most at one moment."""
    random, time = np.random.default_rng(0), np.arange(SECONDS * SFREQ) / SFREQ
    loudness = resample(random.standard_normal(6 * SECONDS), len(time))
    write_video(folder / "film.mp4", SECONDS, np.clip(3 + loudness, 0, None), fps=4)
    at_the_moment = (MOMENT[0] < time) & (time < MOMENT[1])
    strengths = random.permutation(np.linspace(0.15, 0.45, 10))
    for number, strength in enumerate(strengths, 1):
        for condition, gain in (("attend", 1 + 3 * at_the_moment), ("distract", 0.5)):
            eeg = random.standard_normal((4, len(time)))
            eeg += np.outer([0.3, 1, 0.6, 0.1], strength * gain * loudness)
            signals = [
                edfio.EdfSignal(10 * row, SFREQ, label=name, physical_dimension="uV")
                for row, name in zip(eeg, CHANNELS, strict=True)
            ]
            edfio.Edf(signals).write(folder / f"P{number:02d}_{condition}.edf")
    rows = [f"p{k};{100 * own:.1f}".replace(".", ",") for k, own in enumerate(strengths, 1)]
    (folder.parent / "scores.csv").write_text("\r\n".join(["Participant;Recall", *rows]))


def assert_video_goes_to(tab, seconds):
    """A video that is still loading stands at 0 s, and has no duration."""
    is_there = """([at, length]) => {
        const video = document.querySelector('video');
        return Math.abs(video?.currentTime - at) < 4 && Math.abs(video.duration - length) < 1;
    }"""
    tab.page.wait_for_function(is_there, arg=[seconds, SECONDS])


def test_a_study_goes_from_files_to_its_difference_score_and_moment(server, new_tab, tmp_path):
    (files := tmp_path / "study").mkdir()
    write_study(files)
    tab = new_tab(f"{server.url}/data")
    tab.pick("dataset", "Your own recordings")
    tab.upload("Recordings", sorted(files.iterdir()))
    tab.keyed("chart_timeline").wait_for()
    tab.pick("study_preset", "Film")
    tab.click("button", "Load")
    tab.visit("Compare")
    assert "higher for attend" in tab.text("answer")
    assert "each subject's labels are exchanged" in tab.text("answer")

    tab.click("tab", "Design")
    tab.upload("A table of conditions", [tmp_path / "scores.csv"])
    tab.click("tab", "Comparison")
    assert "A higher ISC went with a higher Recall: r = 0.9" in tab.text("answer")
    assert len(tab.traces("compared_people")[1]["y"]) == 10

    tab.click("tab", "Moments")
    highest = int(re.search(r"highest around (\d+) s", tab.text("moment"))[1])
    assert MOMENT[0] < highest < MOMENT[1]
    assert_video_goes_to(tab, highest)
    tab.settle()
    point = tab.keyed("chart_moments").locator(".points .point").nth(20)
    clicked = point.evaluate("point => point.__data__.x")
    point.hover(force=True)
    point.click(force=True)
    assert 10 < clicked < 30
    assert_video_goes_to(tab, clicked)

    tab.click("tab", "Take away")
    saved = sigcca.export.open_analysis(tab.download("Save the analysis", tmp_path))
    assert [found.by for found in saved.comparisons] == ["condition", "Recall"]
    assert not tab.errors()


def test_the_simulated_study_needs_no_upload_and_scores_new_people(server, new_tab):
    link = f"{server.url}/compare?dataset=simulated-study&methods=corrca&subjects=1,2,3,4,5,6,7,8"
    tab = new_tab(link)
    assert "Simulated" in tab.text()
    assert "higher for attend" in tab.text("answer")
    tab.click("tab", "Design")
    tab.enter("typed_name", "age")
    grid = tab.page.get_by_test_id("stForm").get_by_test_id("stDataFrame")
    for row, age in enumerate(("21", "35,5", "28", "60")):
        grid.dblclick(position={"x": 400, "y": 52 + 35 * row})
        cell = tab.page.locator("#portal textarea")
        cell.fill(age)
        cell.press("Enter")
        cell.wait_for(state="detached")
    tab.settle()
    tab.click("button", "Use this column")
    tab.click("tab", "Comparison")
    assert list(tab.traces("compared_people")[1]["x"]) == [21, 35.5, 28, 60]
    assert "with no age: S5, S6, S7, S8" in tab.text("cautions")
    tab.click("tab", "New people")
    tab.click("button", "Use the last result")
    tab.visit("Data")
    tab.keyed("setting_subjects").get_by_text("9", exact=True).click()
    tab.settle()
    tab.visit("Compare")
    group, new = tab.traces("new_people")
    assert (len(group["y"]), new["hovertext"][-1]) == (8, "S9")
    assert not tab.errors()
