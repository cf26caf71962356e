import numpy as np

from sigcca.preprocessing.channel_names import clean_names, find_mastoids
from sigcca.preprocessing.envelope import hilbert_envelope
from sigcca.preprocessing.montage import detect_montage

BIOSEMI = [f"{bank}{number + 1}" for bank in "ABCD" for number in range(32)]


def test_labels_are_cleaned():
    assert clean_names(["Fc5.", "fp1-le", "EEG CZ-Ref", "EEG 001"]) == (
        "FC5",
        "Fp1",
        "Cz",
        "EEG 001",
    )


def test_a1_and_c3_are_placed_by_the_whole_cap():
    assert detect_montage(BIOSEMI) == "biosemi128"
    assert detect_montage(["A1", "A2", "C3", "C4", "Cz"]) == "colin27_1005"
    assert find_mastoids(BIOSEMI) == ()
    assert find_mastoids(["A1", "A2", "C3"]) == ("A1", "A2")


def test_the_envelope_has_no_seams_between_blocks():
    times = np.arange(70 * 2000) / 2000
    envelope = 2 + np.sin(2 * np.pi * 1.3 * times)
    audio = np.outer([1, -1], envelope * np.sin(2 * np.pi * 301.7 * times))
    found = hilbert_envelope(lambda start, stop: audio[:, start:stop], len(times), 2000, 100)
    np.testing.assert_allclose(found[0, 50:-50], envelope[::20][50:-50], atol=0.01)
