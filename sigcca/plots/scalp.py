"""From channel positions to a picture of the scalp, seen from above with the nose up."""

import base64
import io
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from contourpy import contour_generator
from PIL import Image
from plotly.colors import hex_to_rgb

from sigcca.data.dataset import Position
from sigcca.plots.theme import DIVERGING
from sigcca.preprocessing.montage import HEAD_RADIUS

PIXELS = 128
_RIM = 1.05
_SHADES = 127
_CENTRES = (np.arange(PIXELS) + 0.5) * 2 / PIXELS - 1
# A contour has a point in every pixel, which is more than the eye needs and the page should carry.
_CONTOUR_STRIDE = 3


class Scalp(NamedTuple):
    """sensors (channels, 2) inside the unit disc, which stands for `radius` metres."""

    sensors: np.ndarray
    radius: float
    inside: np.ndarray
    weights: np.ndarray

    def image(self, values: np.ndarray) -> np.ndarray:
        """(PIXELS, PIXELS), the nose at row 0; NaN outside the head."""
        image = np.full(self.inside.shape, np.nan, np.float32)
        image[self.inside] = self.weights @ np.asarray(values, np.float32)
        return image


def project(positions: Sequence[Position]) -> np.ndarray:
    """(channels, 2) in metres: MNE's projection, which keeps the angle from the vertex."""
    x, y, z = np.array(positions, float).T
    distance = np.sqrt(x**2 + y**2 + z**2) * np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
    azimuth = np.arctan2(y, x)
    return np.column_stack([distance * np.cos(azimuth), distance * np.sin(azimuth)])


@lru_cache(maxsize=8)
def scalp(positions: tuple[Position, ...]) -> Scalp:
    """Multiquadric interpolation, which is smooth and levels off beyond the outermost sensors."""
    projected = project(positions)
    radius = max(HEAD_RADIUS, _RIM * float(np.linalg.norm(projected, axis=1).max()))
    sensors, count = projected / radius, len(projected)
    x, y = np.meshgrid(_CENTRES, -_CENTRES)
    inside = np.hypot(x, y) <= 1

    apart = np.linalg.norm(sensors[:, None] - sensors, axis=2)
    spacing = np.median(np.sort(apart, axis=1)[:, 1]) / 3

    def kernel(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        squares = (x[:, None] - sensors[:, 0]) ** 2 + (y[:, None] - sensors[:, 1]) ** 2
        return np.column_stack([np.sqrt(squares + spacing**2), np.ones(len(x))])

    system = np.vstack([kernel(*sensors.T), [1] * count + [0]])
    weights = kernel(x[inside], y[inside]) @ np.linalg.pinv(system, 1e-8)[:, :count]
    return Scalp(sensors, radius, inside, weights.astype(np.float32))


def contours(image: np.ndarray, levels: Sequence[float]) -> list[np.ndarray]:
    """The lines (points, 2) in the unit disc along which `image` has one of the `levels`."""
    tracer = contour_generator(_CENTRES, -_CENTRES, np.ma.masked_invalid(image))
    lines = [np.asarray(line) for level in levels for line in tracer.lines(level)]
    return [np.vstack([line[:-1:_CONTOUR_STRIDE], line[-1]]) for line in lines]


def as_png(image: np.ndarray) -> str:
    """A data address of `image`, coloured from −1 to 1 and transparent where it is NaN.

    With a palette it is a small fraction of the size of the same heat map in numbers.
    """
    shades = np.nan_to_num(np.rint((image.clip(-1, 1) + 1) / 2 * (_SHADES - 1)) + 1).astype("u1")
    stops = np.array([hex_to_rgb(colour) for colour in DIVERGING])
    along = np.r_[0, np.linspace(0, len(stops) - 1, _SHADES)]
    palette = np.column_stack([np.interp(along, range(len(stops)), part) for part in stops.T])
    picture, png = Image.fromarray(shades), io.BytesIO()
    picture.putpalette(np.rint(palette).astype("u1").tobytes())
    picture.save(png, "PNG", transparency=0)
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
