"""Counters, clocks and flags never count as EEG, and positions come in any unit."""

import json

import numpy as np
import pytest

import sigcca
from sigcca.io import load
from tests.io.timed import RATE, assert_holds, in_records, write_records
from tests.io.writers import raw_of

INDEX = np.arange(20 * RATE)
EEG = np.random.default_rng(0).normal(0, 20, (2, len(INDEX)))
HOUSEKEEPING = {
    "wrapping": INDEX % 256,
    "by the packet": INDEX // 12,
    "downwards": -INDEX % 100,
    "clock": INDEX / RATE + np.random.default_rng(1).uniform(0, 0.01, len(INDEX)),
    "jittery clock": INDEX / RATE + np.random.default_rng(1).uniform(0, 0.05, len(INDEX)),
    "blocks": np.repeat([3, 9, 1, 7, 4, 8, 2, 6], 160),
    "toggle": INDEX % 2,
    "battery": 90 - INDEX // 500,
    "pulses": 7 * (INDEX % 300 < 5),
}


@pytest.mark.parametrize("kind", HOUSEKEEPING)
def test_housekeeping_is_left_out_by_how_it_behaves(tmp_path, kind):
    rows, names = np.vstack([EEG, HOUSEKEEPING[kind]]), ["Cz", "Pz", "Extra"]
    raw_of(rows, names, sfreq=RATE).save(tmp_path / "a_raw.fif", verbose="error")
    np.savez(tmp_path / "a.npz", eeg=rows, ch_names=names, fs=RATE)
    with pytest.warns(sigcca.DataWarning, match="Left out as not EEG: Extra"):
        given = sigcca.Dataset.from_arrays([[rows]], sfreq=RATE, ch_names=names)
    for data in (given, load(tmp_path / "a_raw.fif"), load(tmp_path / "a.npz")):
        assert data.ch_names == (("Cz", "Pz"),)
        assert "Left out as not EEG: Extra (" in " ".join(data.notes)
        np.testing.assert_allclose(data.eeg[0][0], EEG, rtol=1e-5)


@pytest.mark.parametrize("name", ["Accel X", "GYROY", "CQ_AF3", "Battery", "Timestamp", "SaO2"])
def test_housekeeping_is_left_out_by_name(name):
    data = load(raw_of(EEG, ["Cz", name], sfreq=RATE))
    assert data.ch_names == (("Cz",),)
    assert f"Left out as not EEG: {name}." in data.notes


def test_a_trigger_that_fires_in_one_run_is_left_out_of_all():
    runs = [np.vstack([EEG, code * HOUSEKEEPING["pulses"]]) for code in (0, 1)]
    assert load([runs], recording_sfreq=RATE).ch_names == (("Ch 1", "Ch 2"),)


def test_drift_hum_and_coarse_steps_are_still_eeg():
    seconds = INDEX / RATE
    rows = [EEG[0] + 5e4 * seconds**1.5, np.sin(6 * seconds), np.round(EEG[1] / 30), EEG[0]]
    assert len(load([np.array(rows)], recording_sfreq=RATE).ch_names[0]) == 4


def test_a_counter_that_is_asked_for_is_never_called_a_shared_response():
    raws = [raw_of(np.vstack([own, INDEX % 50]), ["Cz", "Extra"], sfreq=RATE) for own in EEG]
    data = load(raws, channels=["Cz", "Extra"])
    assert "Extra counts in even steps" in data.cautions[0]
    settings = sigcca.Settings(methods=("gcca",), trial_duration=1.3, n_permutations=100)
    assert "There is a shared response" not in str(sigcca.analyse(data, settings))


def test_a_counter_in_an_edf_shows_its_losses_and_a_marker_channel_its_codes(tmp_path):
    kept = np.delete(np.arange(10 * RATE + 32), np.s_[192:224])
    others = {"COUNTER": kept % 128, "MARKER": 7 * (kept == 5 * RATE)}
    path = write_records(tmp_path / "a.edf", in_records(kept / RATE, **others))
    assert_holds(load(path, onset="start of file").eeg[0][0], 0, 10.5, [(3, 3.5)])
    assert_holds(load(path, onset=7).eeg[0][0], 5, 10.5)


@pytest.mark.parametrize("size", [1, 0.45], ids=["adult", "newborn"])
@pytest.mark.parametrize(("unit", "factor"), [("m", 1), ("cm", 100), ("mm", 1000)])
def test_bids_positions_and_channel_types(tmp_path, size, unit, factor):
    points = {"Cz": (0, 0.01, 0.11), "T7": (-0.08, 0, 0.03)}
    raw = raw_of(np.vstack([EEG, EEG]), [*points, "X1", "X2"], sfreq=RATE)
    raw.save(tmp_path / "sub-1_eeg.fif", verbose="error")
    rows = ["\t".join([n, *(str(size * factor * x) for x in p)]) for n, p in points.items()]
    (tmp_path / "sub-1_electrodes.tsv").write_text("\n".join(["name\tx\ty\tz", *rows]))
    (tmp_path / "sub-1_coordsystem.json").write_text(json.dumps({"EEGCoordinateUnits": unit}))
    (tmp_path / "sub-1_channels.tsv").write_text("name\ttype\nX1\tREF\nX2\tSYSCLOCK\n")
    data = load(tmp_path)
    assert data.ch_names == (tuple(points),)
    for name, point in points.items():
        assert data.positions[name] == pytest.approx(size * np.array(point))


@pytest.mark.parametrize("factor", [1, 100, 1000])
def test_positions_without_a_stated_unit(factor):
    points = {"Cz": np.array((0, 0.01, 0.11)), "T7": np.array((-0.08, 0, 0.03))}
    scaled, raw = {n: factor * p for n, p in points.items()}, raw_of(EEG, [*points], sfreq=RATE)
    for channel in raw.info["chs"]:
        channel["loc"][:3] = scaled[channel["ch_name"]]
    given = sigcca.Dataset.from_arrays([[EEG]], None, RATE, [*points], positions=scaled)
    for data in (given, load(raw)):
        assert data.positions["T7"] == pytest.approx(points["T7"])
