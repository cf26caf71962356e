"""After a gap, samples and markers keep their true time. After one of unknown length, none do."""

import mne
import numpy as np
import pytest
from scipy.io import loadmat, savemat

from sigcca import InputError, load
from sigcca.io import scan
from tests.io.timed import RATE, assert_holds, in_records, recording, times, wave, write_records

GAPPED = (0, 5), (12, 20)
UNKNOWN = "break of unknown length"


def edf(path):
    stamps = [n + 0.25 for n in (*range(5), *range(12, 20))]
    return write_records(path, in_records(times(*GAPPED)), stamps, [(9, "+16.25\x14go")])


def brainvision(path, date="20240101100012000000"):
    recording(*GAPPED).export(path, verbose="error")
    with path.with_suffix(".vmrk").open("a") as file:
        file.write("Mk1=New Segment,,1,1,0,20240101100000000000\n")
        file.write(f"Mk2=New Segment,,{5 * RATE + 1},1,0,{date}\n")
        file.write(f"Mk3=Comment,go,{9 * RATE + 1},1,0\n")
    return path


def eeglab(path, lost=7 * RATE, stretches=GAPPED):
    """Its boundary lies half-way between two samples, where EEGLAB puts it."""
    recording(*stretches).export(path, verbose="error")
    content = {name: value for name, value in loadmat(path).items() if name[0] != "_"}
    events = [("boundary", 5 * RATE + 0.5, lost), ("go", 9 * RATE + 1.0, 0.0)]
    content["event"] = np.array(events, [(name, "O") for name in ("type", "latency", "duration")])
    savemat(path, content)
    return path


def fif(path):
    recording(*GAPPED, marks=[(5, 7, "boundary"), (9, 0, "go")]).save(path, verbose="error")
    return path


def bids(path):
    recording(*GAPPED).export(path, verbose="error")
    events = "onset\tduration\ttrial_type\n5\t7\tboundary\n9\tn/a\tgo\n"
    path.with_name("sub-1_events.tsv").write_text(events)
    return path


FILES = {"a.edf": edf, "a.bdf": edf, "a.vhdr": brainvision, "a.set": eeglab, "a_raw.fif": fif}


def opened(path):
    return mne.io.read_raw(path, verbose="error")


@pytest.mark.parametrize("form", [str, opened, lambda path: opened(path).load_data()])
@pytest.mark.parametrize("name", FILES)
def test_a_gap_is_missing_and_what_follows_keeps_its_time(tmp_path, name, form):
    given = form(FILES[name](tmp_path / name))
    data = load(given)
    assert_holds(data.eeg[0][0], 0, 20, missing=[(5, 12)])
    assert "1 gap(s) (5–12 s)" in data.cautions[0]
    assert_holds(load(given, onset="go").eeg[0][0], 16, 20)


@pytest.mark.parametrize("name", FILES)
def test_a_cropped_raw_keeps_its_gap(tmp_path, name):
    raw = opened(FILES[name](tmp_path / name)).crop(2.5)
    assert_holds(load(raw).eeg[0][0], 2.5, 20, missing=[(5, 12)])
    assert_holds(load(raw, onset="go").eeg[0][0], 16, 20)


def test_a_boundary_that_only_bids_events_list(tmp_path):
    bids(tmp_path / "sub-1_eeg.vhdr")
    assert_holds(load(tmp_path).eeg[0][0], 0, 20, missing=[(5, 12)])
    assert_holds(load(tmp_path, onset="go").eeg[0][0], 16, 20)


@pytest.mark.parametrize("onset", [9, 16])
@pytest.mark.parametrize("name", ["a.edf", "a.vhdr"])
def test_bids_onsets_may_count_the_gaps_or_not(tmp_path, name, onset):
    FILES[name](tmp_path / name.replace("a.", "sub-1_eeg."))
    (tmp_path / "sub-1_events.tsv").write_text(f"onset\ttrial_type\n{onset}\tstory\n")
    assert_holds(load(tmp_path, onset="story").eeg[0][0], 16, 20)


def test_a_boundary_may_be_longer_than_what_follows_it(tmp_path):
    path = eeglab(tmp_path / "a.set", 30 * RATE, [(0, 5), (35, 43)])
    assert_holds(load(path).eeg[0][0], 0, 43, missing=[(5, 35)])


def paused_biosemi(folder):
    status = np.full(13 * RATE, 1 << 20)
    status[:RATE] |= 1 << 16
    status[5 * RATE : 6 * RATE] |= 1 << 16
    status[9 * RATE : 9 * RATE + 4] |= 7
    return write_records(folder / "a.bdf", in_records(times(*GAPPED), Status=status))


def clock_set_back(folder):
    stamps = [*range(100, 105), *range(8)]
    return write_records(folder / "a.edf", in_records(times(*GAPPED)), stamps, [(9, "+4\x14go")])


def joined(folder):
    parts = [recording(GAPPED[0]), recording(GAPPED[1], marks=[(4, 0, "go")])]
    mne.concatenate_raws(parts).save(folder / "a_raw.fif", verbose="error")
    return folder / "a_raw.fif"


def joined_and_exported(folder):
    opened(joined(folder)).export(folder / "a.vhdr", verbose="error")
    return folder / "a.vhdr"


@pytest.mark.parametrize(
    "write",
    [
        paused_biosemi,
        clock_set_back,
        joined,
        joined_and_exported,
        lambda folder: brainvision(folder / "a.vhdr", date=""),
        lambda folder: brainvision(folder / "a.vhdr", date="20240101090000000000"),
        lambda folder: eeglab(folder / "a.set", lost=np.nan),
    ],
)
def test_an_unknown_break_costs_that_subject_the_rest_of_that_run(tmp_path, write):
    path = write(tmp_path)
    data = load([recording((0, 20)), opened(path)])
    assert_holds(data.eeg[0][0], 0, 20)
    assert_holds(data.eeg[1][0], 0, 20, missing=[(5, 20)])
    (caution,) = data.cautions
    assert caution.startswith(f"Subject 2: the recording has a {UNKNOWN}")
    assert "after 5 s" in caution

    later = load(path, onset=["go", 7])
    assert_holds(later.eeg[0][0], 16, 20)
    assert not later.cautions


def test_a_break_that_ends_the_run_for_all_is_told(tmp_path):
    data = load(joined(tmp_path))
    assert_holds(data.eeg[0][0], 0, 5)
    assert UNKNOWN in data.cautions[0]


def test_a_break_after_the_stimulus_costs_nothing(tmp_path):
    data = load(
        joined(tmp_path), wave(times((0, 4)))[0], stimulus_sfreq=RATE, onset="start of file"
    )
    assert_holds(data.eeg[0][0], 0, 4)
    assert not data.cautions


def test_what_lies_before_a_break_cannot_be_reached_from_a_marker_after_it(tmp_path):
    whole = recording((0, 20), marks=[(16, 0, "go")])
    data = load([whole, opened(joined(tmp_path))], onset="go", offset=-6)
    assert_holds(data.eeg[1][0], 10, 20, missing=[(10, 12)])
    assert "before 2 s" in data.cautions[0]


def test_an_offset_across_an_unknown_break_is_told(tmp_path):
    assert UNKNOWN in load(joined(tmp_path), offset=6).cautions[0]


def test_a_fif_skip_is_missing_and_not_zero(tmp_path):
    raw = recording((0, 20), marks=[(5, 3, "BAD_ACQ_SKIP")])
    raw.save(tmp_path / "a_raw.fif", buffer_size_sec=1, verbose="error")
    assert not opened(tmp_path / "a_raw.fif").get_data(tmin=5, tmax=8).any()
    assert_holds(load(tmp_path).eeg[0][0], 0, 20, missing=[(5, 8)])


def test_a_date_repeated_at_the_second_sample_is_no_break(tmp_path):
    recording((0, 5)).export(tmp_path / "a.vhdr", verbose="error")
    with (tmp_path / "a.vmrk").open("a") as file:
        file.writelines(f"Mk{n}=New Segment,,{n},1,0,2007071612224093745{n}\n" for n in (1, 2))
    assert_holds(load(tmp_path).eeg[0][0], 0, 5)


def test_record_times_give_the_true_rate(tmp_path):
    stamps = [round(n * 1.001, 3) for n in range(40)]
    data = load(write_records(tmp_path / "a.edf", in_records(times((0, 40)) * 1.001), stamps))
    assert_holds(data.eeg[0][0][:, RATE : 39 * RATE], 1, 39)
    assert any("drift of -999 ppm" in note for note in data.notes)


def test_a_cut_off_start_is_told():
    data = load(recording((2, 9), marks=[(0, 2, "boundary")]))
    assert_holds(data.eeg[0][0], 2, 9)
    assert "start was cut off" in data.cautions[0]


def test_joined_edf_files_with_gaps_are_refused(tmp_path):
    path = edf(tmp_path / "a.edf")
    with pytest.raises(InputError, match="a run of its own"):
        scan(mne.concatenate_raws([opened(path), opened(path)]))
