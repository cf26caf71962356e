import base64
import io

import mne
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from sigcca import InputError
from sigcca.datasets.caps import cap_info, cap_positions
from sigcca.export.images import redrawn
from sigcca.plots.headmap import head_maps
from sigcca.plots.scalp import PIXELS, project, scalp


def pixels(figure, index=0):
    return imread(io.BytesIO(base64.b64decode(figure.layout.images[index].source.split(",")[1])))


@pytest.mark.parametrize("n_channels", [32, 64, 128])
def test_sensors_and_image_are_those_of_mnes_topomap(n_channels):
    positions = tuple(cap_positions(n_channels).values())
    x, y, z = np.array(positions).T
    values = np.sin(25 * x + 1) + 12 * y + np.cos(20 * z)
    axes, head = Figure().add_subplot(), scalp(positions)
    theirs, _ = mne.viz.plot_topomap(
        values, cap_info(n_channels), axes=axes, res=PIXELS, contours=0, sphere=0.095, show=False
    )
    np.testing.assert_allclose(project(positions), axes.collections[0].get_offsets(), atol=1e-6)

    # MNE's image covers another square, with its first row at the back of the head.
    steps = ((np.arange(PIXELS) + 0.5) * 2 / PIXELS - 1) * head.radius
    left, right, back, front = theirs.get_extent()
    columns = np.rint((steps - left) / (right - left) * (PIXELS - 1)).astype(int)
    rows = np.rint((-steps - back) / (front - back) * (PIXELS - 1)).astype(int)
    expected = np.asarray(theirs.get_array())[np.ix_(rows, columns)]
    among_sensors = np.hypot(*np.meshgrid(steps, steps)) < 0.07
    error = (head.image(values) - expected)[among_sensors]
    assert np.abs(error).max() < 0.05 * np.ptp(values)


def test_a_left_frontal_peak_is_red_at_the_top_left_of_a_round_map():
    positions = cap_positions(64)
    values = np.array([{"F5": 2.0, "P6": -2.0}.get(name, 0.0) for name in positions])
    figure = head_maps([values], [name.upper() for name in positions], positions)
    image = pixels(figure)
    redness = (image[..., 0] - image[..., 2]) * image[..., 3]
    assert max(np.unravel_index(redness.argmax(), redness.shape)) < PIXELS / 2
    assert min(np.unravel_index(redness.argmin(), redness.shape)) > PIXELS / 2
    assert image[..., 3].mean() == pytest.approx(np.pi / 4, abs=0.01)
    assert dict(zip(figure.data[0].text, figure.data[0].customdata, strict=True))["F5"] == 2
    assert (figure.data[1].marker.cmin, figure.data[1].marker.cmax) == (-2, 2)


def test_maps_share_a_scale_or_take_their_own_whatever_the_channel_order():
    positions = cap_positions(16)
    names, values = list(positions), np.linspace(-1, 1, 16)
    arguments = [values, values[::-1] / 4], [names, names[::-1]], positions
    own, shared = head_maps(*arguments, shared_scale=False), head_maps(*arguments)
    np.testing.assert_allclose(pixels(own, 0), pixels(own, 1), atol=0.03)
    assert np.abs(pixels(shared, 0) - pixels(shared, 1)).max() > 0.3


def test_contours_lie_at_their_levels_and_negative_ones_are_dotted_in_the_export_too():
    positions = cap_positions(64)
    sensors = scalp(tuple(positions.values())).sensors
    front = sensors[:, 1] / np.abs(sensors[:, 1]).max()
    figure = head_maps([front], list(positions), positions)
    drawn = redrawn(figure).axes[0].patches
    for stroke, levels in zip(drawn, ([0, 0.25, 0.5, 0.75], [-0.75, -0.5, -0.25]), strict=False):
        x, y = stroke.get_path().vertices.T
        heights = y[abs(x) < 0.3] / np.abs(sensors[:, 1]).max()
        assert sorted(set(np.round(heights * 20) / 20)) == levels
    assert [stroke.get_linestyle() == "-" for stroke in drawn] == [True, False, True]


def test_without_positions_maps_are_bars_and_names_stay_text():
    figure = head_maps([[1.0, -2.0, np.nan]], ["<b>", "%{x}", "C"], {}, ["$a$"])
    (bars,) = figure.data
    assert (bars.type, list(bars.y), bars.x) == ("bar", [1, -2], ("&lt;b&gt;", "&#37;{x}"))
    assert figure.layout.annotations[0].text == "&#36;a&#36;"


def test_values_must_fit_the_names():
    with pytest.raises(InputError, match="one value per channel"):
        head_maps([[1.0, 2.0]], ["A"], {})
