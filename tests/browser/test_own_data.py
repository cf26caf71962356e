import re
import runpy

import edfio
import numpy as np
import pybv
import pytest
import soundfile

import sigcca
from tests.io import recorder_files, stories
from tests.io.writers import write

pytestmark = pytest.mark.browser


def load(tab):
    tab.click("button", "Load")
    assert not tab.errors()


def own_data_tab(server, new_tab, files):
    tab = new_tab(f"{server.url}/data")
    tab.pick("dataset", "Your own recordings")
    tab.upload("Recordings and audio", files)
    tab.keyed("chart_timeline").wait_for()
    tab.settle()
    return tab


def assert_fits_as(tab, data, settings, tolerance):
    tab.visit("Explore")
    expected = sigcca.analyse(data, settings.replace(fold="all")).methods
    curves = tab.traces("isc_against_rho")
    flat = next(trace["y"][0] for trace in curves if trace["name"] == "GCCA")
    stars = [trace["y"][0] for trace in curves if trace["name"].startswith("ρ chosen")]
    for drawn, found in zip([flat, *stars], expected.values(), strict=True):
        assert drawn == pytest.approx(found.isc[0], abs=tolerance)
    assert expected["sigcca"].significance.significant[0]


def write_cvep(folder, eeg, names):
    """With another lead-in, channel order, unit and format for each subject."""
    random = np.random.default_rng(0)
    for number, signal in enumerate(eeg, 1):
        order, lead_in = random.permutation(len(names)), 240 * number + 60 * (number % 2)
        noise = signal.std() * random.standard_normal((len(names), 2400))
        volts = np.hstack([noise[:, :lead_in], signal, noise[:, lead_in:]])[order]
        labels, unit = [names[c] for c in order], ("uV", "mV")[number > 2]
        if number % 2:
            pybv.write_brainvision(
                data=volts,
                sfreq=240,
                ch_names=labels,
                fname_base=f"sub-0{number}",
                folder_out=folder,
                events=np.array([[30, 1], [lead_in, 7]]),
                unit=unit.replace("u", "µ"),
                resolution=1e-3,
            )
        else:
            scaled = volts * {"uV": 1e6, "mV": 1e3}[unit]
            channels = [
                edfio.EdfSignal(values, 240, label=label, physical_dimension=unit)
                for values, label in zip(scaled, labels, strict=True)
            ]
            markers = [
                edfio.EdfAnnotation(t, None, text) for t, text in ((0.1, "1"), (lead_in / 240, "7"))
            ]
            edfio.Edf(channels, annotations=markers).write(folder / f"sub-0{number}.edf")


@pytest.mark.filterwarnings("ignore:Encountered unsupported voltage")
def test_brainvision_and_edf_lined_up_by_marker_give_the_isc_of_arrays(server, new_tab, tmp_path):
    cvep = sigcca.datasets.load("cvep", [1, 2, 3, 4]).select(trials=range(20))
    eeg, stimulus = [np.hstack(view) for view in cvep.eeg], np.hstack(cvep.stimulus)
    write_cvep(tmp_path, eeg, cvep.ch_names[0])
    np.save(tmp_path / "stimulus.npy", stimulus[0])
    (tmp_path / "*sub-05*.edf").write_bytes(b"no recording")

    tab = own_data_tab(server, new_tab, sorted(tmp_path.iterdir()))
    assert "*sub-05*.edf" in tab.text()
    assert "stimulus.npy does not say its sampling rate" in tab.text()
    assert tab.named("button", "Load").is_disabled()
    tab.enter("stimulus_sfreq", "240")
    tab.choose("onset", "7")
    load(tab)
    for key, value in (("sfreq", "30"), ("band_high", "14"), ("trial_duration", "10.5")):
        tab.enter(f"setting_{key}", value)
    assert re.match(r"4 subjects · 8 channels · 20 trials", tab.text("overview"))

    arrays = sigcca.Dataset.from_arrays([[x] for x in eeg], [stimulus], 240, cvep.ch_names[0])
    settings = sigcca.Settings(band=(1, 14), sfreq=30, trial_duration=10.5)
    assert_fits_as(tab, arrays, settings, 1e-3)
    card = tab.text("card_sigcca")
    tab.page.reload()
    tab.settle()
    assert tab.text("card_sigcca") == card
    tab.visit("Data")
    assert re.match(r"4 subjects · 8 channels · 20 trials", tab.text("overview"))
    assert tab.keyed("stimulus_sfreq").locator("input").input_value().startswith("240")
    assert "Loaded. Check the signals" in tab.text(), "the line-up is as it was"
    stranger = new_tab(tab.page.url).text()
    assert "sub-01" not in stranger
    assert "belong to another browser" in stranger


def test_a_wav_and_simulated_listeners_give_the_isc_of_arrays(
    server, new_tab, tmp_path, tmp_path_factory, monkeypatch
):
    group = sigcca.datasets.simulate(5, 16, 1, 200, 128, response=6).data
    loudness = np.repeat(group.stimulus[0][0], 4096 // 128)
    tone = np.sin(2 * np.pi * 440 * np.arange(len(loudness)) / 4096)
    soundfile.write(tmp_path / "story.wav", 0.9 * tone * loudness / loudness.max(), 4096)
    for number, (signal,) in enumerate(group.eeg, 1):
        late = np.hstack([signal[:, : 128 * number][:, ::-1], signal])
        write(
            tmp_path / f"listener{number}.edf",
            late,
            names=group.ch_names[0],
            markers=[(number, "go")],
        )

    tab = own_data_tab(server, new_tab, sorted(tmp_path.iterdir()))
    assert "Runs start at the marker 'go'" in tab.text()
    load(tab)
    tab.click("tab", "Check")
    assert len(tab.traces("cross_correlation")) >= 1
    assert_fits_as(tab, group, sigcca.Settings(trial_duration=20), 2e-3)

    tab.click("tab", "Take away")
    assert "from the marker “go”" in tab.text()
    card = tab.text("card_sigcca")
    script = tab.download("Python script", tmp_path_factory.mktemp("script"))
    assert "/sigcca-" not in script.read_text(encoding="utf-8"), "it names the uploads' folder"
    monkeypatch.setattr("sys.argv", [script.name, str(tmp_path)])
    assert f"{runpy.run_path(script)['result'].methods['sigcca'].isc[0]:.3f}" in card


def rename_first_subject(tab, name):
    grid = tab.page.get_by_test_id("stDataFrame").first
    grid.dblclick(position={"x": 250, "y": 52})
    cell = tab.page.locator("#portal textarea")
    cell.fill(name)
    cell.press("Enter")
    tab.named("button", "Undo your edits of 1 row").wait_for()


@pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
def test_four_stories_in_random_order_with_a_pause_and_an_artefact(
    server, new_tab, tmp_path, tmp_path_factory, monkeypatch
):
    truth = stories.write_stories(tmp_path)
    tab = own_data_tab(server, new_tab, sorted(tmp_path.iterdir()))
    assert "The recordings share markers (11, 12, 13, 14, 99)" in tab.text()
    assert tab.named("button", "Load").is_disabled()
    rename_first_subject(tab, "Ann")
    for code, name in stories.CODES.items():
        tab.choose(f"code_{code}", f"{name}.wav")
    assert "The codes do not name the marker 99" in tab.text("lineup_cautions")
    tab.choose("end", str(stories.END))
    tab.enter("offset", f"{1000 * stories.DELAY:g}")
    load(tab)
    tab.enter("setting_trial_duration", "10")
    assert re.match(r"6 subjects · 16 channels · 20 trials", tab.text("overview"))
    drawn = {trace["name"]: trace for trace in tab.traces("timeline")}
    assert (drawn["Gap"]["y"], drawn["Marked as bad"]["y"]) == ([1], [3])
    kept = re.findall(r"(\d+)% kept", tab.text("chart_timeline"))
    assert list(map(int, kept)) == [100, 97, 100, 96, 100, 100]
    assert_fits_as(tab, truth, sigcca.Settings(trial_duration=10), 5e-3)

    tab.click("tab", "Take away")
    assert "“11” for owl.wav" in tab.text()
    card = tab.text("card_sigcca")
    script = tab.download("Python script", tmp_path_factory.mktemp("script"))
    monkeypatch.setattr("sys.argv", [script.name, str(tmp_path)])
    result = runpy.run_path(script)["result"]
    assert f"{result.methods['sigcca'].isc[0]:.3f}" in card
    assert result.about.subjects[:2] == ("Ann", "sub-2")


def test_recordings_that_are_folders_upload_as_folders(server, new_tab, tmp_path):
    study = tmp_path / "study"
    study.mkdir()
    for number in (1, 2):
        recorder_files.ctf(study / f"sub-{number}.ds", [recorder_files.counts(number, 15000)])
    recorder_files.neuroscan(study / "sub-3.cnt", recorder_files.counts(3, 15000))
    (study / "sub-4.trc").write_bytes(bytes(100))
    tab = new_tab(f"{server.url}/data")
    tab.pick("dataset", "Your own recordings")
    tab.click("radio", "A folder")
    tab.upload("Recordings and audio", study)
    tab.page.get_by_text("sub-4.trc: It looks like a Micromed file").first.wait_for()
    load(tab)
    tab.page.get_by_text("3 subjects").first.wait_for()
