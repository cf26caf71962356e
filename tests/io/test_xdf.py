import gzip

import numpy as np
import pytest

from sigcca import InputError
from sigcca.io import formats, load, scan
from sigcca.io.clock import true_times
from tests.io.recorder_files import RATE, counts, xdf, xdf_stream

pyxdf = pytest.importorskip("pyxdf", reason="needs the extra 'formats'")
EVEN = 100 + np.arange(1000) / RATE


def only(path):
    (source,) = scan(path, cache=False).recordings
    return source


def wave(times):
    return np.sin(2 * np.pi * np.outer(np.arange(1, 7), times))


@pytest.mark.parametrize("name", ["minimal.xdf", "clock_resets.xdf"])
def test_a_real_file_is_read_as_pyxdf_reads_it(shared, name):
    path = shared / "data" / "formats" / "xdf" / name
    loaded, _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    streams = {stream["info"]["type"][0] == "EEG": stream for stream in loaded}
    eeg, events = streams[True], streams[False]
    ((source, samples),) = formats.read(path, path.parent, False)
    values = samples(range(len(source.channels)), 0, source.n_samples)
    np.testing.assert_array_equal(values, eeg["time_series"].T)
    assert source.sfreq == pytest.approx(1 / np.median(np.diff(eeg["time_stamps"])), rel=0.02)
    assert all(piece.known for piece in source.pieces)
    assert [marker.label for marker in source.markers] == [v[0] for v in events["time_series"]]
    # Each marker falls on the sample that has its stamp, up to how far the stamps stray.
    times = true_times(source.pieces, source.sfreq, np.arange(source.n_samples))
    theirs = np.interp(events["time_stamps"], eeg["time_stamps"], times)
    ours = np.clip([marker.time for marker in source.markers], 0, times[-1])
    np.testing.assert_allclose(ours, theirs, atol=0.11 if "stray" in str(source.cautions) else 1e-6)


def test_people_with_their_own_clocks_rates_and_losses_come_out_in_step(tmp_path):
    rng = np.random.default_rng(0)
    ann, bo = 100 + np.arange(15000) / 250.2, 97.3 + np.arange(16000) / 249.9
    bo = np.delete(bo, np.arange(6000, 6100))
    path = xdf(
        tmp_path / "pair.xdf",
        xdf_stream("Ann", wave(ann), ann + rng.normal(0, 1e-3, len(ann)), offset=-5000, host="a"),
        xdf_stream("Bo", wave(bo), bo, offset=33.3, host="b"),
        xdf_stream("Cues", ["go"], [104.5], "Markers", offset=7),
        xdf_stream("Gaze", counts(channels=2), EVEN, "Gaze"),
    )
    for onset, zero in (("go", 104.5), ("start of file", 100)):
        data = load(path, onset=onset, cache=False)
        assert data.subjects == ("Ann", "Bo")
        for (eeg,), lost in zip(data.eeg, (0, 100), strict=True):
            errors = (eeg - wave(zero + np.arange(eeg.shape[1]) / data.sfreq))[:, 5:-5]
            assert np.isnan(errors[0]).sum() == pytest.approx(lost, abs=1)
            assert np.nanquantile(np.abs(errors), 0.999) < 0.01
    assert "Gaze (Gaze)" in " ".join(data.notes)
    assert "taken for different people" in " ".join(data.cautions)


@pytest.mark.parametrize(
    ("names", "subjects", "runs"),
    [
        (("run1", "run2"), ("A", "B"), 2),
        (("pair1", "pair2"), ("pair1 A", "pair1 B", "pair2 A", "pair2 B"), 1),
    ],
)
def test_files_of_several_people_are_runs_or_groups_by_their_names(tmp_path, names, subjects, runs):
    for seed, name in enumerate(names):
        streams = [xdf_stream(who, counts(2 * seed + n), EVEN) for n, who in enumerate("AB")]
        xdf(tmp_path / f"{name}.xdf", *streams)
    data = load(tmp_path, cache=False)
    assert (data.subjects, len(data.eeg[0])) == (subjects, runs)


def test_a_restarted_stream_is_one_person_with_a_gap(tmp_path):
    streams = xdf_stream("A", counts(1), EVEN + 10), xdf_stream("A", counts(), EVEN)
    ((eeg,),) = load(xdf(tmp_path / "a.xdf", *streams), cache=False).eeg
    np.testing.assert_array_equal(eeg, np.hstack([counts(), np.full((6, 1500), np.nan), counts(1)]))


def test_markers_come_from_text_numbers_and_trigger_channels(tmp_path):
    signal, pulses = counts(channels=3), np.zeros((1, 1000))
    signal[2], signal[2, 500:510], pulses[0, 750:760] = 0, 5, 6
    described = "".join(
        f"<channel><label>{label}</label><type>{kind}</type><unit>microvolts</unit></channel>"
        for label, kind in (("Cz", "EEG"), ("Left", "EOG"), ("In", "Trigger"))
    )
    late = "<synchronization><offset_mean>0.25</offset_mean></synchronization>"
    path = xdf(
        tmp_path / "a.xdf",
        xdf_stream("A", signal, EVEN + 0.25, desc=f"<channels>{described}</channels>{late}"),
        xdf_stream("One", ["gö", "both"], [100.5, 101], "Markers"),
        xdf_stream("Two", ["both"], [101.25], "Markers"),
        xdf_stream("Codes", np.array([[4.0]]), [101.5], "Markers", rate=0),
        xdf_stream("Port", pulses, EVEN, "Markers"),
    )
    source = only(path)
    assert {marker.label: marker.time for marker in source.markers} == pytest.approx(
        {"gö": 0.5, "One/both": 1, "Two/both": 1.25, "4": 1.5, "5": 2, "6": 3}
    )
    assert (source.data_channels, source.eog) == (("Cz",), ("Left",))
    ((eeg,),) = load(path, onset="start of file", cache=False).eeg
    np.testing.assert_allclose(eeg, 1e-6 * signal[:1], rtol=1e-6)


def test_what_could_misplace_samples_is_a_caution(tmp_path):
    cues = xdf_stream("Cues", ["go"], [101], "Markers", offset=None, host="other")
    source = only(xdf(tmp_path / "a.xdf", xdf_stream("A", counts(), EVEN, rate=500), cues))
    assert source.sfreq == RATE
    assert "states 500 Hz" in source.cautions[0]
    assert "no clock offsets for Cues" in source.cautions[1]


@pytest.mark.parametrize("name", ["a.xdf", "a.xdfz", "a.xdf.gz"])
def test_a_file_cut_short_is_read_up_to_the_cut(tmp_path, name):
    content = xdf(tmp_path / name, xdf_stream("A", counts(), EVEN)).read_bytes()[:-100]
    (tmp_path / name).write_bytes(content if name == "a.xdf" else gzip.compress(content))
    data = load(tmp_path, cache=False)
    np.testing.assert_array_equal(data.eeg[0][0], counts()[:, :970])
    assert "cut short" in " ".join(data.cautions)


def test_a_file_without_eeg_names_its_streams(tmp_path):
    xdf(tmp_path / "a.xdf", xdf_stream("Eyes", counts(), EVEN, "Gaze"))
    with pytest.raises(InputError, match=r"no stream of the type EEG.*Eyes \(Gaze\)"):
        load(tmp_path, cache=False)
