import numpy as np
import pytest

from sigcca import Dataset
from sigcca.plots.signals import subject_signals


def test_a_long_recording_is_thinned_and_keeps_its_spike():
    eeg = np.random.default_rng(0).standard_normal((1, 1, 20, 50_000))
    eeg[0, 0, 0, 30_000] = 100
    figure = subject_signals(Dataset.from_arrays(eeg, eeg[0, :, 1], 500), start=10)
    stimulus, first, *others = figure.data
    assert (stimulus.name, first.name, others[-1].name) == ("Stimulus", "Ch 1", "Ch 20")
    assert len(first.y) <= 1200
    assert first.x0 + first.dx * np.argmax(first.y) == pytest.approx(60, abs=0.2)


@pytest.mark.filterwarnings("error")
def test_flat_and_broken_channels_are_drawn_as_they_are():
    eeg = np.ones((1, 1, 2, 100))
    eeg[0, 0, 1, 5] = np.nan
    flat, broken = subject_signals(Dataset.from_arrays(eeg, None, 10), duration=2).data
    np.testing.assert_array_equal(flat.y, np.zeros(20))
    assert np.flatnonzero(np.isnan(broken.y)).tolist() == [5]
