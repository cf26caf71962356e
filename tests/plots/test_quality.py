import numpy as np

from sigcca import Dataset
from sigcca.plots import theme
from sigcca.plots.quality import channel_levels, cross_correlation, match_with_others, trial_levels
from sigcca.quality.check import check


def test_the_figures_show_what_the_check_found():
    rng = np.random.default_rng(0)
    stimulus = rng.standard_normal((5, 1, 200))
    eeg = rng.standard_normal((3, 5, 4, 200)) + [np.roll(stimulus, n, -1) for n in (1, 1, 8)]
    eeg[0, :, 2] *= 8
    eeg[1, 4] *= 8
    quality = check(Dataset.from_arrays(eeg, stimulus, 8, subjects=["a", "b", "<late>"]))

    sound, _, late = cross_correlation(quality).data
    assert [curve.x0 + curve.dx * np.argmax(curve.y) for curve in (sound, late)] == [0.125, 1]
    late_too = match_with_others(quality).data[2]
    assert late_too.x0 + late_too.dx * np.argmax(late_too.y) == 0.875
    assert (late.name, late.line.color) == ("&lt;late&gt;", theme.WARNING)
    assert np.argwhere(channel_levels(quality).data[0].z > 2).tolist() == [[0, 2]]
    assert np.argwhere(trial_levels(quality).data[0].z > 2).tolist() == [[1, 4]]
