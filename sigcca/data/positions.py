"""The unit of electrode positions, told from the size of the head."""

from collections.abc import Iterable, Sequence

import numpy as np

_PLAUSIBLE_RADII = (0.05, 0.16)


def units_per_metre(points: Iterable[Sequence[float]]) -> int | None:
    """1, 100 or 1000; None where none of them gives a head, as for a sphere of radius 1."""
    radii = [np.linalg.norm(point) for point in points if np.any(point)]
    radius = np.median(radii) if radii else 0
    low, high = _PLAUSIBLE_RADII
    return next((units for units in (1, 100, 1000) if low <= radius / units <= high), None)
