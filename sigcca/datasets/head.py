"""What dipoles in MNE's four-shell sphere model look like on a BioSemi cap."""

from functools import cache
from typing import NamedTuple

import numpy as np

from sigcca.datasets.caps import cap_info
from sigcca.preprocessing.montage import HEAD_RADIUS

CAPS = (16, 32, 64, 128)

_CENTRE = np.array([0.0, 0.0, 0.04015])
_SOURCE_RADII = (0.04, 0.055, 0.07)
_SOURCE_SPACING = 0.015
_LOWEST_SOURCE = -0.03
_PATCH_WIDTH = 0.01


class Head(NamedTuple):
    """dipoles (dipoles, 3) in metres from the centre; lead_field (channels, dipoles, 3)."""

    dipoles: np.ndarray
    lead_field: np.ndarray

    def topography(self, place: np.ndarray, direction: np.ndarray) -> np.ndarray:
        """(channels,) of a patch of dipoles around `place` that all point in `direction`."""
        distances = np.sum((self.dipoles - place) ** 2, axis=1)
        weights = np.exp((distances.min() - distances) / (2 * _PATCH_WIDTH**2))
        moments = np.outer(weights / weights.sum(), direction / np.linalg.norm(direction))
        return self.lead_field.reshape(len(self.lead_field), -1) @ moments.ravel()


@cache
def head(n_channels: int) -> Head:
    """The lead field is against the average reference."""
    import mne

    dipoles = np.vstack([_shell(radius) for radius in _SOURCE_RADII])
    normals = dipoles / np.linalg.norm(dipoles, axis=1, keepdims=True)
    sphere = mne.make_sphere_model(tuple(_CENTRE), HEAD_RADIUS, verbose="error")
    sources = mne.setup_volume_source_space(
        pos={"rr": dipoles + _CENTRE, "nn": normals}, verbose="error"
    )
    forward = mne.make_forward_solution(
        cap_info(n_channels), None, sources, sphere, meg=False, verbose="error"
    )
    gain = np.ascontiguousarray(forward["sol"]["data"], float).reshape(n_channels, len(dipoles), 3)
    return Head(dipoles, gain - gain.mean(axis=0))


def _shell(radius: float) -> np.ndarray:
    """Evenly spread points (a Fibonacci lattice), down to the base of the brain."""
    count = round(4 * np.pi * (radius / _SOURCE_SPACING) ** 2)
    height = 1 - (2 * np.arange(count) + 1) / count
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    ring = np.sqrt(1 - height**2)
    points = radius * np.column_stack([ring * np.cos(angle), ring * np.sin(angle), height])
    return points[points[:, 2] > _LOWEST_SOURCE]
