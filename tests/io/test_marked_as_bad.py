"""What a file marks as bad, or as dropped, is left out for that subject alone."""

import mne
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from sigcca import InputError, load
from sigcca.io import LoadOptions, assemble, guess_lineup, scan
from tests.io.timed import NAMES, RATE, assert_holds, recording, times, wave
from tests.io.writers import assert_same, noise, raw_of, write


def saved(raw, path):
    (raw.save if path.suffix == ".fif" else raw.export)(path, verbose="error")
    return path


@pytest.mark.parametrize("name", ["a_raw.fif", "a.edf", "a.vhdr", "a.set"])
def test_a_bad_span_is_missing_and_listed(tmp_path, name):
    data = load(saved(recording((0, 20), marks=[(3, 1.5, "BAD_cable")]), tmp_path / name))
    assert_holds(data.eeg[0][0], 0, 20, missing=[(3, 4.5)])
    assert any("BAD_cable at 3–4.5 s" in note for note in data.notes)


def test_a_marked_artefact_does_not_spread_when_filtered():
    clean, spoilt = (recording((0, 20), marks=[(3, 1, "bad")]) for _ in range(2))
    spoilt[:, 3 * RATE : 4 * RATE] = 5.0
    data = load([clean, spoilt], band=(1, 4), sfreq=16)
    np.testing.assert_array_equal(data.eeg[0][0], data.eeg[1][0])
    assert np.isfinite(data.eeg[1][0][:, 5 * 16 :]).all()


def one_channel_in_brainvision(folder):
    saved(recording((0, 20)), folder / "a.vhdr")
    with (folder / "a.vmrk").open("a") as file:
        file.write(f"Mk9=Bad Interval,UserDefined,{3 * RATE + 1},{RATE},2\n")


def one_channel_in_bids(folder):
    saved(recording((0, 20)), folder / "sub-1_eeg.edf")
    events = "onset\tduration\ttrial_type\tchannel\n3\t1\tBAD_pop\tPz\n"
    (folder / "sub-1_events.tsv").write_text(events)


def one_channel_in(name):
    raw = recording((0, 20), marks=[(3, 1, "BAD_pop", [["Pz"]])])
    return lambda folder: saved(raw, folder / name)


@pytest.mark.parametrize(
    "mark",
    [one_channel_in_brainvision, one_channel_in_bids, *map(one_channel_in, ["a_raw.fif", "a.edf"])],
)
def test_a_span_of_one_channel_costs_the_others_nothing(tmp_path, mark):
    mark(tmp_path)
    lost = np.isnan(load(tmp_path).eeg[0][0])
    assert not lost[0].any()
    assert np.flatnonzero(lost[1]).tolist() == list(range(3 * RATE, 4 * RATE))


def test_a_changed_sidecar_is_not_answered_from_the_cache(tmp_path):
    one_channel_in_bids(tmp_path)
    load(tmp_path)
    (tmp_path / "sub-1_events.tsv").write_text("onset\tduration\ttrial_type\n7\t2\tBAD_pop\n")
    assert_holds(load(tmp_path).eeg[0][0], 0, 20, missing=[(7, 9)])


def test_projectors_are_applied_as_mne_applies_them(tmp_path):
    raw = raw_of(noise())
    raw.add_proj(mne.compute_proj_raw(raw, n_eeg=2, verbose="error"), verbose="error")
    expected = raw.copy().apply_proj(verbose="error").get_data()
    epochs = mne.make_fixed_length_epochs(raw, 4, proj=False, preload=True, verbose="error")
    for given in (raw, saved(raw, tmp_path / "a_raw.fif"), epochs):
        data = load(given, channels=["Cz", "Oz"])
        assert_same(data.eeg[0][0], expected[[1, 3]])
        assert any("2 SSP projector(s) are applied" in note for note in data.notes)
    assert not raw.proj

    raw.annotations.append(1, 1, "BAD_pop", [["Fz"]])
    assert np.isnan(load(raw).eeg[0][0][:, 128:256]).all()


def epochs_of(codes, tmin=0.0):
    """Epoch n holds the wave from 10 n seconds on."""
    signal = [wave(times((10 * n + tmin, 10 * n + 4))) for n in range(len(codes))]
    events = np.column_stack([np.arange(len(codes)) * 10 * RATE, np.zeros_like(codes), codes])
    labels = {"abc"[code - 1]: code for code in sorted(set(codes))}
    info = mne.create_info(NAMES, RATE, "eeg")
    return mne.EpochsArray(signal, info, events, tmin, labels, verbose="error")


@pytest.mark.parametrize("codes", [[1] * 6, [1, 1, 1, 2, 2, 2], [1, 2, 1, 2, 1, 2]])
@pytest.mark.parametrize("by_index", [False, True])
def test_dropped_epochs_shift_no_others(codes, by_index):
    lost = [0, 1, 3]
    subjects = [
        epochs_of(codes)[np.arange(6) != n] if by_index else epochs_of(codes).drop([n])
        for n in lost
    ]
    data = load(subjects)
    assert data.n_trials == 6
    eeg = np.array(data.eeg)
    assert np.isnan(eeg).all(axis=(2, 3)).sum(axis=1).tolist() == [1, 1, 1]
    np.testing.assert_array_equal(np.nanmax(eeg, axis=0), np.nanmin(eeg, axis=0))


def test_dropped_epochs_of_unknown_condition_are_told():
    data = load([epochs_of([1, 1, 2, 2]), epochs_of([2, 1, 2, 1]).drop([0])])
    assert any(c.startswith("Subject 2: Epochs were dropped") for c in data.cautions)


def test_events_that_were_never_epoched_do_not_count():
    subjects = [epochs_of(codes)["a"] for codes in ([1, 2, 1], [1, 2, 2, 1])]
    assert load(subjects).trial_names == ("Run 1", "Run 2")


def test_epochs_that_eeglab_rejected_keep_their_numbers(tmp_path):
    epochs_of([1, 1]).export(path := tmp_path / "a.set", verbose="error")
    content = {name: value for name, value in loadmat(path).items() if name[0] != "_"}
    fields = [(name, "O") for name in ("type", "latency", "epoch", "urevent")]
    content["event"] = np.array([("a", 1.0, 1, 1), ("a", 4.0 * RATE + 1, 2, 4)], fields)
    content["urevent"] = np.array([(kind, 0.0) for kind in ("a", "key", "a", "a")], fields[:2])
    savemat(path, content)
    assert load(path).trial_names == ("Run 1", "Run 3")


def test_epochs_that_start_after_their_event_stay_in_step():
    data = load([epochs_of([1, 1], tmin) for tmin in (-1, 0, 0.5)])
    for subject in data.eeg:
        assert_holds(subject[1], 10.5, 14)


def test_a_bad_span_inside_an_epoch_that_was_kept():
    raw = recording((0, 20), marks=[(12, 1, "BAD_cable")])
    epochs = mne.Epochs(
        raw, [[10 * RATE, 0, 1]], None, -1, 4, None, reject_by_annotation=False, verbose="error"
    )
    assert_holds(load(epochs).eeg[0][0][:, :-1], 10, 14, missing=[(12, 13)])


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_invalid_samples_are_named_and_stay_where_they_are(value):
    raw = recording((0, 20))
    raw[0, 5 * RATE : 6 * RATE] = value
    data = load(raw, sfreq=16)
    lost = np.argwhere(~np.isfinite(data.eeg[0][0]))
    assert {row for row, _ in lost} == {0}
    assert 16 <= len(lost) <= 18
    assert any("Subject 1: 1 span(s) of NaN or inf (4.94–6.06 s)" in n for n in data.notes)


def test_a_channel_of_nothing_but_nan_spoils_no_other():
    signal = noise()
    signal[0] = np.nan
    raw = raw_of(signal)
    assert_same(load(raw, reference="average").eeg[0][0][1:], signal[1:] - signal[1:].mean(axis=0))
    raw.info["bads"] = ["Cz"]
    assert np.isfinite(load(raw).eeg[0][0][1:]).all()


def test_a_subject_who_lacks_a_run_has_nan_there(tmp_path):
    for subject, run in [(1, 2), (2, 1), (2, 2), (3, 1), (3, 2)]:
        write(tmp_path / f"sub{subject}_run{run}_raw.fif", noise(run))
    data = load(tmp_path)
    assert data.subjects == ("sub1", "sub2", "sub3")
    assert np.isnan(data.eeg[0][0]).all()
    assert_same([data.eeg[0][1], *data.eeg[1]], [noise(2), noise(1), noise(2)])
    assert data.cautions[0].startswith("sub1 lacks Run 1")

    inventory = scan(tmp_path)
    loaded = assemble(inventory, guess_lineup(inventory), LoadOptions(missing="keep"))
    assert [own.kept for own in loaded.coverage] == [0, 1, 1, 1, 1, 1]


def test_subjects_who_share_no_run_are_asked_about(tmp_path):
    for number in (1, 2):
        write(tmp_path / f"sub{number}_run{number}_raw.fif", noise())
    with pytest.raises(InputError, match="No two subjects share a run"):
        load(tmp_path)


def test_a_recording_that_stops_early_costs_the_others_nothing():
    data = load([recording((0, 20)), recording((0, 8)), recording((0, 20))])
    assert_holds(data.eeg[0][0], 0, 20)
    assert_holds(data.eeg[1][0], 0, 20, missing=[(8, 20)])
    assert "8–20 s is missing" in data.cautions[0]
