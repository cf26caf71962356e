"""Electrode positions in MNE's head frame, in metres, and interpolation between them."""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from sigcca.data.dataset import Position
from sigcca.data.positions import units_per_metre
from sigcca.preprocessing.channel_names import clean_name

HEAD_RADIUS = 0.095
HEAD_CENTRE = (0.0, 0.0, 0.04)
FEWEST_TO_INTERPOLATE_FROM = 4
# Among equally good matches the first wins.
_DETECTED = (
    "biosemi64",
    "colin27_1005",
    "biosemi128",
    "biosemi160",
    "biosemi256",
    "GSN-HydroCel-65_1.0",
    "GSN-HydroCel-129",
    "GSN-HydroCel-257",
)


def montage_names() -> tuple[str, ...]:
    """List the caps that can be chosen by name.

    Returns
    -------
    tuple of str
        MNE's built-in montages.
    """
    import mne

    return tuple(mne.channels.get_builtin_montages())


@cache
def standard_positions(montage: str) -> Mapping[str, Position]:
    """In the cap's own channel order."""
    import mne

    return montage_positions(mne.channels.make_standard_montage(montage))


def montage_positions(montage: Any) -> dict[str, Position]:
    import mne

    info = mne.create_info(montage.ch_names, 1.0, "eeg")
    info.set_montage(montage, verbose="error")
    return in_metres({clean_name(ch["ch_name"]): ch["loc"][:3] for ch in info["chs"]})


def detect_montage(names: Sequence[str]) -> str | None:
    """The cap that knows most of these names, if it knows at least half."""
    known = {cap: len(set(names) & set(standard_positions(cap))) for cap in _DETECTED}
    best = max(known, key=known.__getitem__)
    return best if 2 * known[best] >= max(len(names), 1) else None


def in_metres(points: Mapping[str, Any], unit: str = "") -> dict[str, Position]:
    """The points that are known. Those not in m, cm or mm are put on a head of the usual size."""
    known = {n: np.array(p, float) for n, p in points.items() if np.isfinite(p).all() and np.any(p)}
    if not known:
        return {}
    xyz = np.array(list(known.values()))
    if units := units_per_metre(xyz, unit):
        xyz = xyz / units
    else:
        xyz = xyz * HEAD_RADIUS / np.median(np.linalg.norm(xyz, axis=1)) + HEAD_CENTRE
    return {name: (x, y, z) for name, (x, y, z) in zip(known, xyz.tolist(), strict=True)}


@lru_cache(maxsize=512)
def interpolation_weights(good: tuple[Position, ...], bad: tuple[Position, ...]) -> np.ndarray:
    """(bad, good): MNE's spherical splines, read off by passing them an identity matrix."""
    import mne

    points = [*good, *bad]
    info = mne.create_info(len(points), 1.0, "eeg")
    for channel, point in zip(info["chs"], points, strict=True):
        channel["loc"][:3] = point
    info["bads"] = info["ch_names"][len(good) :]
    probe = mne.EvokedArray(np.eye(len(points), len(good)), info, verbose="error")
    # Idealised caps, such as EEGLAB's, lie on a sphere about the origin itself.
    radii = np.linalg.norm(points, axis=1)
    centre = (0.0, 0.0, 0.0) if np.ptp(radii) < 0.01 * radii.mean() else HEAD_CENTRE
    return probe.interpolate_bads(origin=centre, verbose="error").data[len(good) :]
