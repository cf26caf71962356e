"""EGI, Neuroscan, ANT, Curry, Nihon Kohden, CTF and NEDF: the samples, and when each was taken."""

import shutil

import mne
import numpy as np
import pytest

from sigcca import InputError
from sigcca.io import formats, load
from sigcca.io.clock import true_times
from sigcca.preprocessing.channel_names import clean_names
from tests.io import recorder_files as files
from tests.io.recorder_files import counts

for library in ("antio", "curryreader", "defusedxml", "mffpy"):
    pytest.importorskip(library, reason="needs the extra 'formats'")


def opened(path):
    (signal,) = formats.read(path, path.parent, False)
    return signal


def assert_holds(signal, expected, unit=1e-6, atol=1e-2):
    """Whole, and in spans that begin and end anywhere."""
    source, samples = signal
    count = expected.shape[1]
    assert source.n_samples == count
    spans = np.sort(np.random.default_rng(0).choice(count + 1, (6, 2), replace=False)).tolist()
    for start, stop in [
        (0, count),
        (count - 1, count),
        *spans[: 1 if "ANT" in source.format else 6],
    ]:
        rows = list(range(len(expected))) if start == 0 else [2, 0]
        read = samples(rows, start, stop) / unit
        np.testing.assert_allclose(read, expected[rows, start:stop], atol=atol, rtol=1e-6)


def markers(source):
    return [(marker.label, round(marker.time, 4)) for marker in source.markers]


def breaks(source):
    return [(p.first, round(p.start, 4) if p.known else None) for p in source.pieces[1:]]


def marked(source):
    return [(round(span.start, 4), round(span.stop, 4)) for span in source.marked]


REAL = {
    "egi/test_egi.raw": (mne.io.read_raw_egi, {}, []),
    "egi/test_egi_multiepoch_eprime.mff": (mne.io.read_raw_egi, {}, [(336, 1.804)]),
    "cnt/scan41_short.cnt": (mne.io.read_raw_cnt, {"data_format": "int16"}, []),
    "cnt/test_CA_208_amp_disconnection.cnt": (mne.io.read_raw_ant, {}, [(6075, None)]),
    "cnt/test_CA_208_start_stop.cnt": (mne.io.read_raw_ant, {}, [(3828, None), (7656, None)]),
    "curry/test_bdf_stim_channel Curry 8.cdt": (mne.io.read_raw_curry, {}, []),
    "nihon/MB0400FU.EEG": (mne.io.read_raw_nihon, {}, []),
}


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_is_read_as_mne_reads_it(shared, name):
    reader, options, expected_breaks = REAL[name]
    path = shared / "data" / "formats" / name
    raw = reader(path, preload=True, verbose="error", **options)
    raw.pick([row for row, kind in enumerate(raw.get_channel_types()) if kind != "stim"])
    source, _ = signal = opened(path)
    assert (source.sfreq, source.channels) == (raw.info["sfreq"], clean_names(raw.ch_names))
    assert breaks(source) == expected_breaks
    times = true_times(source.pieces, source.sfreq, np.arange(source.n_samples))
    assert times[-1] == pytest.approx(raw.times[-1])
    assert_holds(signal, raw.get_data()[:, np.round(times * source.sfreq).astype(int)] / 1e-6)
    no_marker = ("BAD_ACQ_SKIP", "__", "9001", "9002", "0")
    events = zip(raw.annotations.description, raw.annotations.onset.round(4), strict=True)
    assert markers(source) == [event for event in events if event[0] not in no_marker]
    assert load(path, cache=False).eeg[0][0].shape[0] >= 3


def test_currys_real_positions_have_left_on_the_left(shared):
    source, _ = opened(next((shared / "data" / "formats" / "curry").glob("*.cdt")))
    assert source.positions["C3"][0] < -0.05 < 0.05 < source.positions["C4"][0]


def test_the_epochs_of_an_mff_keep_their_true_times(tmp_path, capsys):
    signal = counts(n=2000, channels=33)
    path = files.mff(tmp_path / "a.mff", np.split(signal, [750, 1500], 1), events=[(6, "stim")])
    source, _ = read = opened(path)
    assert_holds(read, signal)
    assert (breaks(source), markers(source)) == ([(750, 5), (1500, 10)], [("stim", 6)])
    lacking = np.isnan(load(path, onset="start of file", cache=False).eeg[0][0][0])
    assert np.array_equal(np.flatnonzero(np.diff(lacking)) + 1, [750, 1250, 2000, 2500])
    assert capsys.readouterr().out == ""


def test_the_segments_of_an_mff_are_runs_from_their_events(tmp_path):
    def segment(second, status):
        times = np.array([second, second + 2, second + 0.2, second + 0.2]) * 1e6
        keys = ("beginTime", "endTime", "evtBegin", "evtEnd")
        return dict(zip(keys, times.round(), strict=True), status=status)

    epochs = np.split(counts(n=1500, channels=33), 3, 1)
    categories = {"cat": [segment(0, "good"), segment(4, "bad")], "dog": [segment(2, "good")]}
    path = files.mff(tmp_path / "a.mff", epochs, pause=0, categories=categories)
    signals = formats.read(path, tmp_path, False)
    assert [(s.run, s.start, marked(s)) for s, _ in signals] == [
        ("cat", 0.2, []),
        ("dog", 0.2, []),
        ("cat (2)", 0.2, [(0, 2)]),
    ]
    for signal, epoch in zip(signals, epochs, strict=True):
        assert_holds(signal, epoch)


def test_an_mff_with_its_events_cut_short_is_refused(tmp_path):
    path = files.mff(tmp_path / "a.mff", [counts(channels=33)], events=[(1, "stim"), (2, "stim")])
    (path / "Events_a.xml").write_bytes((path / "Events_a.xml").read_bytes()[:-90])
    with pytest.raises(InputError, match=r"Events_a\.xml is damaged"):
        opened(path)


def test_an_egi_event_that_lasts_is_one_marker_and_an_epoch_is_a_break(tmp_path):
    flags = {"stim": [250, 251, 252, 750], "epoc": [0, 500]}
    source, _ = signal = opened(files.egi_raw(tmp_path / "a.raw", counts(), flags))
    assert_holds(signal, counts())
    assert (markers(source), breaks(source)) == ([("stim", 1), ("stim", 3)], [(500, None)])


@pytest.mark.parametrize(
    ("bits", "divisor", "level"),
    [(16, 1, 0), (16, 1000, 0), (32, 1, 0), (32, 1000, 0), (32, 0.01, 10**7)],
)
def test_neuroscans_bits_are_found_from_the_values(tmp_path, bits, divisor, level):
    signal = counts() // divisor + level
    events = [(251, 7, 0), (500, 0, 0xE0), (601, 0, 0xC0), (701, 0, 0xD0), (1000, 0, 0xE0)]
    source, _ = read = opened(files.neuroscan(tmp_path / "a.cnt", signal, bits, events))
    assert_holds(read, signal)
    assert f"{bits}-bit" in source.notes[0]
    assert (markers(source), breaks(source)) == ([("7", 1)], [(500, None)])
    assert marked(source) == [(2.4, 2.8)]


def test_an_ant_disconnection_is_a_break_of_unknown_length(tmp_path):
    events = [(250, "7"), (498, "9001"), (500, "9002"), (750, "__")]
    source, _ = signal = opened(files.ant(tmp_path / "a.cnt", counts(), events))
    assert_holds(signal, counts())
    assert (markers(source), marked(source)) == ([("7", 1)], [(1.992, 2)])
    assert breaks(source) == [(500, None), (750, None)]


def test_ants_segment_file_gives_the_length_of_a_pause(shared, tmp_path):
    real = shared / "data" / "formats" / "cnt" / "test_CA_208_start_stop.cnt"
    path = shutil.copyfile(real, tmp_path / "a.cnt")
    began = mne.io.read_raw_ant(path, verbose="error").info["meas_date"].timestamp()
    rows = [
        f"{(began + time) // 1 / 86400 + 25569:.12f} {(began + time) % 1:.6f} {count}\n"
        for time, count in ((10.5, 3828), (20, 3431))
    ]
    path.with_suffix(".seg").write_text("NumberSegments=3\n" + "".join(rows))
    assert breaks(opened(path)[0]) == [(3828, 10.5), (7656, 20)]


def test_a_damaged_ant_file_does_not_end_the_process(tmp_path):
    path = files.ant(tmp_path / "a.cnt", counts())
    path.write_bytes(path.read_bytes().replace(b"[Basic Channel Data]", b"[Basic Channel Dada]"))
    with pytest.raises(InputError, match="damaged, or a file beside it"):
        opened(path)


@pytest.mark.parametrize("name", ["a.cdt", "a.dat"])
def test_curry(tmp_path, name):
    source, _ = signal = opened(files.curry(tmp_path / name, counts()))
    assert_holds(signal, counts())
    assert source.positions["C3"][0] < 0 < source.positions["Fz"][1]


@pytest.mark.parametrize("change", [{"DataSampOrder": "CHAN"}, {"DataByteOrder": "SUN"}])
def test_a_curry_layout_that_mne_would_misread_is_refused(tmp_path, change):
    with pytest.raises(InputError, match="Raw Float"):
        opened(files.curry(tmp_path / "a.cdt", counts(), **change))


def test_nihon_kohdens_blocks_are_parted_by_breaks(tmp_path):
    source, _ = signal = opened(files.nihon(tmp_path / "a.EEG", np.split(counts(), [250, 750], 1)))
    assert_holds(signal, counts(), unit=6400e-6 / 65536)
    assert breaks(source) == [(250, None), (750, None)]
    assert source.data_channels == ("Fp1", "Fp2", "Fz", "Cz", "Pz")
    assert "default names" in source.cautions[0]


@pytest.mark.parametrize(
    ("ticks", "before", "expected_breaks", "time"),
    [
        (None, 0, [], 3),
        ([1, 501], 0, [], 3),
        ([1, 1001], 0, [(500, 4)], 5),
        (None, 50, [(500, None)], 3.2),
    ],
)
def test_ctfs_trials_are_continuous_only_where_they_follow_each_other(
    tmp_path, ticks, before, expected_breaks, time
):
    path = files.ctf(tmp_path / "a.ds", np.split(counts(), 2, 1), ticks, before, [("go", 1, 1.0)])
    (path / "bad.segments").write_text("2\t1.0\t1.5\n")
    source, _ = signal = opened(path)
    assert_holds(signal, counts())
    assert source.data_channels == tuple(files.NAMES)
    assert (breaks(source), markers(source)) == (expected_breaks, [("go", time)])
    assert marked(source) == [(time, time + 0.5)]


def test_ctfs_bad_trials_are_marked_and_a_short_marker_file_is_refused(tmp_path):
    path = files.ctf(tmp_path / "a.ds", np.split(counts(), 2, 1), markers=[("go", 1, 1.0)])
    own = (
        "CLASSGROUPID:\n3\nNAME:\n{}\nNUMBER OF TRIALS:\n1\nLIST OF TRIALS:\nTRIAL NUMBER\n +{}\n\n"
    )
    (path / "ClassFile.cls").write_text(own.format("BAD", 1) + own.format("Good", 0))
    assert marked(opened(path)[0]) == [(2, 4)]
    (path / "MarkerFile.mrk").write_text("NUMBER OF MARKERS:\n1\nNAME:\ngo\n")
    with pytest.raises(InputError, match=r"MarkerFile\.mrk is damaged"):
        opened(path)


@pytest.mark.parametrize("accelerometers", [0, 3])
def test_nedf(tmp_path, accelerometers):
    signal = 2000 * counts(n=1003)
    path = files.nedf(tmp_path / "a.nedf", signal, [(250, 7), (1002, 9)], accelerometers)
    source, _ = read = opened(path)
    assert_holds(read, signal, unit=0.4 / (2**23 - 1))
    assert markers(source) == [("7", 1), ("9", 4.008)]
    if accelerometers:
        assert_holds(read, mne.io.read_raw_nedf(path, verbose="error").get_data("eeg") / 1e-6)
