"""Recordings whose clocks or rates differ come out on one timeline."""

import gzip
import json
from dataclasses import replace

import mne
import numpy as np
import pytest

from sigcca import load
from sigcca.io import LoadOptions, assemble, guess_lineup, scan
from sigcca.io.clock import Piece
from sigcca.io.formats import raw_samples
from tests.io.timed import (
    NAMES,
    RATE,
    assert_holds,
    in_records,
    recording,
    times,
    wave,
    write_records,
)
from tests.io.writers import assert_same, raw_of


def with_pieces(raw, *pieces, **options):
    inventory = scan(raw)
    inventory = replace(inventory, recordings=(replace(inventory.recordings[0], pieces=pieces),))
    return assemble(inventory, guess_lineup(inventory), LoadOptions(**options)).data.eeg[0][0]


def test_a_true_rate_holds_on_both_sides_of_a_gap():
    rate = RATE * 1.0005
    at = np.concatenate([np.arange(600) / rate, 12.34 + np.arange(600) / rate])
    signal = with_pieces(
        raw_of(wave(at), NAMES, sfreq=RATE), Piece(0, 0.0, rate), Piece(600, 12.34, rate)
    )
    assert_holds(signal[:, RATE : 9 * RATE], 1, 9)
    assert np.isnan(signal[:, 600:789]).all()
    assert_holds(signal[:, 13 * RATE : 21 * RATE], 13, 21)


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("name", ["a.edf", "a.bdf"])
def test_channels_at_several_rates_read_as_in_the_whole_file(tmp_path, monkeypatch, name, long):
    if long:
        monkeypatch.setattr(raw_samples, "_VALUES_READ_WHOLE", 1000)
    path = write_records(tmp_path / name, in_records(times((0, 200)), ECG=np.zeros(800 * RATE)))
    lazy = mne.io.read_raw(path, verbose="error")
    expected = lazy.copy().load_data().get_data(NAMES)[:, 70 * 256 + 96 : 80 * 256 + 96]
    row = {"recording": name, "subject": "a", "offset": 70.375, "duration": 10}
    assert_same(load(path, lineup=[row]).eeg[0][0], expected)
    assert_same(load(lazy.crop(70.375, 80.375, include_tmax=False)).eeg[0][0], expected)


@pytest.mark.parametrize("start", [0, 3])
def test_a_stated_start_time_wins_over_a_guessed_marker(tmp_path, start):
    recording((0, 20), marks=[(1, 0, "ready")]).export(tmp_path / "sub-1_task-a_eeg.edf")
    envelope = "\n".join(map(str, wave(times((0, 10)))[0]))
    (tmp_path / "task-a_stim.tsv.gz").write_bytes(gzip.compress(envelope.encode()))
    about = {"SamplingFrequency": RATE, "StartTime": start, "Columns": ["envelope"]}
    (tmp_path / "task-a_stim.json").write_text(json.dumps(about))
    assert_holds(load(tmp_path).eeg[0][0], start, start + 10)
    chosen = load(tmp_path, onset="ready")
    assert_holds(chosen.eeg[0][0], 1, 11)
    assert any("StartTime is ignored" in note for note in chosen.notes)


@pytest.mark.parametrize("mains", [50, 60])
@pytest.mark.parametrize("options", [{"sfreq": 64}, {"sfreq": 100}, {"sfreq": 8, "band": (1, 4)}])
def test_strong_hum_leaves_nothing_after_reducing(mains, options):
    hum = 3e-3 * np.sin(2 * np.pi * (mains + 0.03) * times((0, 20), rate=250) + 1) * [[1], [0.5]]
    raw = raw_of(hum, NAMES, sfreq=250)
    raw.annotations.append(7.01, 1, "BAD_cable")
    signal = load(raw, **options).eeg[0][0]
    assert np.isfinite(signal).mean() > 0.8
    assert np.nanmax(np.abs(signal)) < 1e-7


def test_strong_hum_leaves_no_spikes_beside_the_gaps_of_a_drifting_clock():
    hum = 3e-3 * np.sin(2 * np.pi * 50 * times((0, 20), rate=128)) * [[1], [0.5]]
    raw = raw_of(hum, NAMES, sfreq=128)
    raw.annotations.append(10, 1, "BAD_cable")
    signal = with_pieces(raw, Piece(0, 0.0, 128.05), sfreq=16)
    assert np.nanmax(np.abs(signal)) < 1e-7
