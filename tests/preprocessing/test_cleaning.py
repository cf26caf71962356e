"""Shifts, EOG regression, interpolation and outlying stretches."""

from dataclasses import replace

import mne
import numpy as np
import pytest

import sigcca
from benchmarks.blinks import SETTINGS, blinkers
from sigcca import Dataset, InputError, Settings, datasets
from sigcca.export import apply_filters, link
from sigcca.export.description import methods_paragraph
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.quality.check import check

AS_GIVEN = Settings(band=None, sfreq=None, trial_duration=None)
pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def test_listeners_who_share_only_their_blinks_share_nothing_after_regression():
    data = blinkers(seed=0)
    before = sigcca.analyse(data, SETTINGS)
    assert before.methods["gcca"].isc[0] > 0.5
    assert before.methods["gcca"].significance.significant[0]
    assert "EOG channels move together" in " ".join(before.about.cautions)
    after = sigcca.analyse(data, SETTINGS.replace(regress_eog=True))
    assert abs(after.methods["gcca"].isc[0]) < 0.03
    assert not after.methods["gcca"].significance.significant[0]
    assert "EOG" not in " ".join(after.about.cautions)


def test_eyes_that_move_apart_raise_no_caution():
    data = select_and_preprocess(blinkers(seed=0, together=False), SETTINGS)
    assert "eyes" not in [finding.kind for finding in check(data).findings]


def test_a_response_survives_regression_and_new_data_is_cleaned_too():
    settings = SETTINGS.replace(regress_eog=True)
    data = blinkers(seed=1, response=0.5)
    result = sigcca.analyse(data, settings)
    assert result.methods["gcca"].significance.significant[0]
    only_blinks = blinkers(seed=1)
    assert abs(apply_filters(result, only_blinks)["gcca"].significance.isc[0]) < 0.03
    uncleaned = replace(result, settings=SETTINGS)
    assert apply_filters(uncleaned, only_blinks)["gcca"].significance.isc[0] > 0.1


def test_regression_is_least_squares_and_says_where_eog_is_lacking():
    eeg = noise(3, 2, 5, 200)
    eeg[:, :, :3] += 4 * eeg[:, :, 3:4]
    eeg[1, :, 4] = eeg[2, :, 3:] = np.nan
    eeg[1, 0, 3, :20] = np.nan
    data = Dataset.from_arrays(eeg, None, 10, ["A", "B", "C", "Up", "Left"])
    clean = select_and_preprocess(data, AS_GIVEN.replace(regress_eog=["up", "Left"]))
    assert clean.ch_names == (("A", "B", "C"),) * 3
    centred = np.hstack(eeg[0] - eeg[0].mean(axis=-1, keepdims=True))
    weights = np.linalg.lstsq(centred[3:].T, centred[:3].T)[0].T
    expected = np.hstack(eeg[0, :, :3]) - weights @ centred[3:]
    np.testing.assert_allclose(np.hstack(clean.eeg[0]), expected, atol=1e-4)
    assert np.isnan(np.hstack(clean.eeg[1])).sum() == 3 * 20
    assert "Subject 2 has no EOG for 2 s" in clean.cautions[0]
    assert "No EOG with a signal in Subject 3" in clean.cautions[1]
    for choice in (True, ["Down"]):
        with pytest.raises(InputError, match="No subject has"):
            select_and_preprocess(data, AS_GIVEN.replace(regress_eog=choice))


def test_the_channels_that_check_finds_are_interpolated_as_mne_does():
    sound = datasets.simulate(2, 32, 3, 10).data
    eeg, names = np.array(sound.eeg), list(sound.ch_names[0])
    eeg[0, :, 4], eeg[0, :, 9] = 0, 50 * eeg[0, :, 9]
    eeg[0, 1, :, 100:200] = np.nan
    data = Dataset.from_arrays(eeg, None, sound.sfreq, names, positions=sound.positions)
    assert len([f for f in check(data).findings if f.channels]) == 2
    clean = select_and_preprocess(data, AS_GIVEN.replace(interpolate_bads=True))
    assert not [f for f in check(clean).findings if f.channels]
    raw = mne.io.RawArray(eeg[0, 0], mne.create_info(names, sound.sfreq, "eeg"), verbose="error")
    raw.set_montage(mne.channels.make_dig_montage(dict(sound.positions), coord_frame="head"))
    raw.info["bads"] = [names[4], names[9]]
    expected = raw.interpolate_bads(verbose="error").get_data()
    np.testing.assert_allclose(clean.eeg[0][0], expected, atol=0.02 * expected.std())
    np.testing.assert_array_equal(clean.eeg[1], data.eeg[1])
    unplaced = select_and_preprocess(
        replace(data, positions={}), AS_GIVEN.replace(interpolate_bads=True)
    )
    assert "cannot be interpolated" in unplaced.cautions[0]


def test_an_outlying_stretch_is_missing_for_its_subject_alone():
    eeg = noise(3, 2, 4, 1000)
    eeg[1, 0, 2, 400:450] *= 30
    eeg[2, 1, :, :300] = np.nan
    data = Dataset.from_arrays(eeg, None, 50)
    clean = np.array(select_and_preprocess(data, AS_GIVEN.replace(outlier_threshold=4)).eeg)
    assert np.isnan(clean[1, 0, :, 390:460]).all()
    clean[1, 0, :, 374:476] = eeg[1, 0, :, 374:476]
    np.testing.assert_allclose(clean, eeg, atol=1e-5)


def test_a_shift_moves_one_subject_and_leaves_its_end_missing():
    eeg = noise(3, 1, 2, 100)
    settings = AS_GIVEN.replace(shifts={"Subject 1": 0.5, "Subject 2": -1, "Nobody": 1})
    moved = select_and_preprocess(Dataset.from_arrays(eeg, None, 10), settings)
    expected = np.full_like(eeg, np.nan)
    expected[0, ..., :95], expected[1, ..., 10:] = eeg[0, ..., 5:], eeg[1, ..., :90]
    expected[2] = eeg[2]
    known = np.isfinite(moved.eeg)
    np.testing.assert_allclose(np.array(moved.eeg)[known], expected[known], atol=1e-5)
    assert known.mean() > 0.9
    assert "no subject 'Nobody'" in moved.cautions[0]
    with pytest.raises(InputError, match="Give the shift in seconds"):
        select_and_preprocess(moved, AS_GIVEN.replace(shifts={"Subject 1": 500}))


def test_each_step_is_in_the_methods_paragraph_and_the_link_only_if_taken():
    steps = {
        "S2 0.5 s earlier": {"shifts": {"S2": 0.5}},
        "EOG channels (Fp1) were regressed": {"regress_eog": ["Fp1"]},
        "spherical splines": {"interpolate_bads": True},
        "exceeded 3.5 times": {"outlier_threshold": 3.5},
    }
    data = datasets.simulate(3, 16, 5, 20).data
    for phrase, change in steps.items():
        settings = datasets.defaults("simulated").replace(**change)
        assert link.from_query(link.to_query(settings), "cvep") == settings
        said = methods_paragraph(sigcca.analyse(data, SETTINGS.replace(**change)))
        assert [each for each in steps if each in said] == [phrase]
