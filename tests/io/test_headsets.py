"""Each headset's export gives its EEG alone, at its true time, with its markers."""

import numpy as np
import pandas as pd
import pytest

from sigcca.io import load, scan
from tests.io.timed import wave

RATE, SECONDS, ONSET = 250, 16, 2
LOST = (7.0, 7.2)
INDEX = np.delete(np.arange(RATE * SECONDS), np.s_[1750:1800])
UNIX = 1.7e9 + INDEX / RATE
MARKER = 5 * (INDEX == ONSET * RATE)
ZEROS = 0 * INDEX
DATES = pd.Series(pd.to_datetime("2024-01-01 23:59:55") + pd.to_timedelta(INDEX * 4, "ms"))


def eeg(names):
    rows = 1e6 * wave(INDEX / RATE)
    return {name: rows[n % 2] for n, name in enumerate(names)}


def motion(names):
    return {name: np.random.default_rng(0).normal(size=len(INDEX)) for name in names}


def csv(columns, above="", **how):
    return above + pd.DataFrame(columns).to_csv(index=False, float_format="%.4f", **how)


def unicorn():
    moving = [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
    rest = {"Battery Level": ZEROS + 80, "Counter": INDEX + 9, "Validation Indicator": ZEROS + 1}
    return eeg(f"EEG {n}" for n in range(1, 9)) | motion(moving) | rest


def cyton():
    others = motion("xyz") | dict.fromkeys(range(10), ZEROS)
    return {"n": INDEX % 256} | eeg("ABCDEFGH") | others | {"t": UNIX, "m": MARKER}


def emotiv():
    columns = {"Timestamp": UNIX, "EEG.Counter": INDEX % 128, "EEG.Interpolated": ZEROS}
    columns |= eeg(["EEG.AF3", "EEG.T7"]) | motion(["EEG.RawCq", "CQ.AF3", "MOT.Q0", "FE.Blink"])
    return columns | {"MarkerIndex": MARKER // 5, "MarkerValueInt": np.where(MARKER, 5, np.nan)}


def older_emotiv():
    columns = {"COUNTER": INDEX % 129, "INTERPOLATED": ZEROS} | eeg(["AF3", "T7"])
    columns |= motion(["RAW_CQ", "GYROX"]) | {"MARKER": MARKER}
    columns |= {"TIME_STAMP_s": INDEX // RATE, "TIME_STAMP_ms": INDEX % RATE * 4}
    above = f"title:a, sampling:250, subject:b, labels:{' '.join(columns)}, chan:9, units:emotiv\n"
    return csv(columns, above, header=False)


def mind_monitor(clock="%Y-%m-%d %H:%M:%S.%f"):
    stamps = DATES.dt.strftime(clock).str[:-3]
    columns = {"TimeStamp": stamps} | motion(["Delta_TP9"]) | eeg(["RAW_TP9", "RAW_AF7"])
    lines = csv(columns | motion(["AUX_RIGHT", "Gyro_X"])).splitlines()
    lines[0] += ",Elements"
    lines.insert(1 + ONSET * RATE, f"{stamps[ONSET * RATE]},,,,,,5")
    lines.insert(9, f"{stamps[8]},,,,,,/muse/elements/blink")
    return "\n".join(lines)


def openbci(header):
    columns = {"Sample Index": INDEX % 256} | eeg(f"EXG Channel {n}" for n in range(4))
    columns |= motion(f"Accel Channel {n}" for n in range(3))
    columns["Timestamp (Formatted)"] = DATES.dt.strftime("%H:%M:%S.%f")
    return csv(columns, "%OpenBCI Raw EEG Data\n%Sample Rate = 250 Hz\n", header=header)


def plain(title, times, **how):
    return csv({title: times} | eeg(["Cz", "Pz"]), **how)


def resent():
    lines = csv(emotiv()).splitlines()
    return "\n".join([*lines[:900], *lines[888:1200], lines[1199], *lines[1200:]])


# The text, its format, its EEG channels, and whether it has the marker.
EXPORTS = {
    "brainflow": (lambda: csv(cyton(), header=False, sep="\t"), "BrainFlow", 8, True),
    "brainflow's unicorn": (
        lambda: csv(unicorn() | {"t": UNIX, "m": MARKER}, header=False),
        "BrainFlow",
        8,
        True,
    ),
    "through pandas": (
        lambda: pd.DataFrame(np.array(list(cyton().values())).T).to_csv(),
        "BrainFlow",
        8,
        True,
    ),
    "unicorn": (lambda: csv(unicorn()), "Unicorn", 8, False),
    "bare unicorn": (lambda: csv(unicorn(), header=False), "Unicorn", 8, False),
    "emotiv": (lambda: csv(emotiv(), "title:a, sampling rate:eeg_250;mot_32\n"), "Emotiv", 2, True),
    "rows sent twice": (resent, "Emotiv", 2, True),
    "older emotiv": (older_emotiv, "Emotiv", 2, True),
    "mind monitor": (mind_monitor, "Mind Monitor", 2, True),
    "from a spreadsheet": (lambda: mind_monitor("%M:%S.%f"), "Mind Monitor", 2, True),
    "openbci": (lambda: openbci(True), "OpenBCI", 4, False),
    "older openbci": (lambda: openbci(False), "OpenBCI", 4, False),
    "local dates": (lambda: plain("time", DATES.dt.strftime("%d/%m/%Y %T.%f")), "table", 2, False),
    "microseconds": (lambda: plain("time_us", INDEX * 4000), "table", 2, False),
    "nanoseconds": (lambda: plain("lsl_timestamp", UNIX * 1e9), "table", 2, False),
    "overflow": (lambda: plain("time (ms)", (60000 + 4 * INDEX) % 65536), "table", 2, False),
    "stamps of 0": (lambda: plain("time", UNIX * (INDEX % 999 > 0)), "table", 2, False),
    "minutes": (
        lambda: plain("Time (min)", [f"{n / 15000:.9f}" for n in INDEX]),
        "table",
        2,
        False,
    ),
    "another language": (lambda: plain("Zeit", INDEX / RATE), "table", 2, False),
    "no titles": (lambda: plain("", INDEX / RATE, header=False), "table", 2, False),
}


def assert_in_step(data, count, start=0, missing=(LOST,)):
    at = np.arange(start * RATE, SECONDS * RATE) / RATE
    expected = 1e6 * wave(at)[np.arange(count) % 2]
    for a, b in missing:
        expected[:, (at > a - 1e-6) & (at < b - 1e-6)] = np.nan
    assert data.sfreq == RATE
    np.testing.assert_allclose(data.eeg[0][0], expected, atol=0.01)


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_eeg_at_its_true_time(tmp_path, export):
    text, format, count, marked = EXPORTS[export]
    (path := tmp_path / "a.csv").write_text(text())
    (source,) = scan(path).recordings
    assert source.format == format
    assert [marker[:2] for marker in source.markers] == [("5", ONSET)] * marked
    data = load(path, onset=5 if marked else None)
    assert_in_step(data, count, ONSET * marked)
    assert any(note.startswith("Left out as not EEG") for note in data.notes)
    assert not data.cautions


@pytest.mark.parametrize("title", ["packet", "sample_index", "time"])
def test_losses_are_found_where_the_rate_has_to_be_given(tmp_path, title):
    (tmp_path / "a.csv").write_text(plain(title, INDEX * (4 if title == "time" else 1)))
    (tmp_path / "a_250Hz.csv").write_text((tmp_path / "a.csv").read_text())
    assert_in_step(load(tmp_path / "a.csv", recording_sfreq=RATE), 2)
    assert_in_step(load(tmp_path / "a_250Hz.csv"), 2)


def test_sample_numbers_titled_time_leave_the_stated_rate_alone(tmp_path):
    (tmp_path / "a.csv").write_text("# fs = 250\n" + plain("time", INDEX))
    assert_in_step(load(tmp_path / "a.csv"), 2)


def test_a_lone_feature_is_not_mistaken_for_the_columns_before_it(tmp_path):
    feature = 1e6 * wave(INDEX / RATE)[0]
    (tmp_path / "a.csv").write_text(plain("time", UNIX))
    (tmp_path / "b.csv").write_text(csv({"lsl_time": UNIX, "marker": MARKER, "loudness": feature}))
    data = load(tmp_path, onset="start of file")
    np.testing.assert_allclose(data.stimulus[0], data.eeg[0][0][:1], atol=0.01)


def test_an_unknown_layout_without_titles_is_a_caution(tmp_path):
    (tmp_path / "a.csv").write_text(csv({"t": UNIX, "n": INDEX % 64} | eeg("AB"), header=False))
    assert_in_step(data := load(tmp_path / "a.csv"), 2)
    assert "may be motion sensors" in data.cautions[0]


def test_arrays_and_data_frames_have_clocks_too(tmp_path):
    np.save(tmp_path / "board.npy", np.array(list(cyton().values())))
    assert_in_step(load(tmp_path / "board.npy", onset=5), 8, ONSET)
    np.savez(tmp_path / "a.npz", eeg=list(eeg("AB").values()), times=INDEX * 4, fs=RATE)
    assert_in_step(load(tmp_path / "a.npz"), 2)
    assert_in_step(load([pd.DataFrame({"timestamps": UNIX} | eeg(["Cz", "Pz"]))]), 2)


def test_samples_that_the_headset_made_up_are_missing(tmp_path):
    columns = emotiv() | {"EEG.Interpolated": 1 * (INDEX // 25 == 100)}
    (tmp_path / "a.csv").write_text(csv(columns))
    assert_in_step(load(tmp_path / "a.csv", onset=5), 2, ONSET, [LOST, (10, 10.1)])


def test_a_noisy_column_named_trigger_gives_no_markers(tmp_path):
    (tmp_path / "a.csv").write_text(csv({"time": UNIX} | eeg(["Cz", "Pz"]) | motion(["Trigger"])))
    (source,) = scan(tmp_path / "a.csv").recordings
    assert not source.markers
    assert "Trigger changes too often" in " ".join(source.notes)


def test_a_real_mind_monitor_file_of_one_row_a_second_is_called_that(shared):
    data = load(shared / "data" / "formats" / "csv" / "testmusemonitor.csv")
    assert data.ch_names == (("TP9", "AF7", "AF8", "TP10"),)
    assert data.eeg[0][0][0, 0] == pytest.approx(780.4762)
    assert "no continuous EEG" in " ".join(data.cautions)
