"""The unit of electrode positions, told from the size of the head."""

from collections.abc import Iterable, Sequence

import numpy as np

_PLAUSIBLE_RADII = (0.05, 0.16)
_POSSIBLE_RADII = (0.025, 0.24)
_UNITS = {"m": 1, "cm": 100, "mm": 1000}
# The last two are cm and m that a reader has taken for mm.
_GUESSED = (*_UNITS.values(), 0.1, 0.001)


def units_per_metre(points: Iterable[Sequence[float]], stated: str = "") -> float | None:
    """None where no unit gives a head, as for a sphere of radius 1.

    A `stated` unit holds for any head, a newborn's too. Files often state it wrongly.
    """
    radii = [np.linalg.norm(point) for point in points if np.any(point)]
    radius = np.median(radii) if radii else 0
    if stated in _UNITS and _POSSIBLE_RADII[0] <= radius / _UNITS[stated] <= _POSSIBLE_RADII[1]:
        return _UNITS[stated]
    low, high = _PLAUSIBLE_RADII
    return next((units for units in _GUESSED if low <= radius / units <= high), None)
