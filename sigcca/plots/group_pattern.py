"""The subjects' patterns as one map for the group, which one bad channel cannot take over."""

from typing import NamedTuple

import numpy as np

from sigcca.data.channels import channel_key
from sigcca.estimators.model import Model
from sigcca.preprocessing.levels import NOISY_CHANNEL, relative

# Times the amplitude of a pattern's median channel, and times that ratio in the other subjects.
OUTLYING = NOISY_CHANNEL
# Times the next strongest channel. What comes from the brain reaches neighbouring channels too.
_ALONE = 2.0


class Outlier(NamedTuple):
    """A channel of the subject at this position, and its share of that pattern's power."""

    subject: int
    channel: str
    share: float


class GroupPattern(NamedTuple):
    """`values` is (channels, lags), and NaN for a channel that no subject contributes."""

    names: list[str]
    values: np.ndarray
    left_out: list[Outlier]

    @property
    def strengths(self) -> np.ndarray:
        """Each lag's norm, as a share of the largest. It is low too where the subjects cancel."""
        norms = np.linalg.norm(np.nan_to_num(self.values), axis=0)
        return norms / (norms.max() or 1)

    def dominant(self, lag: int) -> tuple[str, float] | None:
        """A channel that stands alone even so, as one bad in most subjects does, and its share."""
        sizes = np.abs(np.nan_to_num(self.values[:, lag]))
        levels = np.sort(relative(sizes))
        if levels[-1] <= OUTLYING or levels[-1] <= _ALONE * levels[-2]:
            return None
        return self.names[sizes.argmax()], float(sizes.max() ** 2 / np.sum(sizes**2))


def group_pattern(model: Model, component: int) -> GroupPattern:
    """The mean of the unit-norm patterns by channel name, without each subject's outlying channels.

    A subject weighs as much as is left of its power: a reference spreads a bad channel over all
    the others, so little is to be learnt from the rest of a pattern that it dominated.
    """
    names, patterns = _by_channel(model, component)
    amplitudes = np.linalg.norm(patterns, axis=2)
    outlying = _outlying(amplitudes)
    kept = np.isfinite(amplitudes) & ~outlying
    norms = np.linalg.norm(np.where(kept, amplitudes, 0), axis=1)
    sums = np.tensordot(norms, np.where(kept[..., None], patterns, 0), 1)
    weights = norms**2 @ kept
    values = np.where(kept.any(axis=0)[:, None], sums / weights.clip(1e-300)[:, None], np.nan)
    left_out = [
        Outlier(k, names[c], float(amplitudes[k, c] ** 2))
        for k, c in np.argwhere(outlying).tolist()
    ]
    return GroupPattern(names, values, left_out)


def _by_channel(model: Model, component: int) -> tuple[list[str], np.ndarray]:
    """(subjects, channels, lags), each subject's of unit norm, and NaN where it lacks a channel."""
    names: dict[str, str] = {}
    for own in model.layout.ch_names:
        for name in own:
            names.setdefault(channel_key(name), name)
    places = {key: place for place, key in enumerate(names)}
    patterns = np.full((len(model.patterns), len(names), len(model.lags)), np.nan)
    for row, own, pattern in zip(patterns, model.layout.ch_names, model.patterns, strict=True):
        values = pattern[:, :, component]
        row[[places[channel_key(name)] for name in own]] = values / (np.linalg.norm(values) or 1)
    return list(names.values()), patterns


def _outlying(amplitudes: np.ndarray) -> np.ndarray:
    """A focal response stands out of one pattern too, but it does so in the other subjects'."""
    levels = np.ma.masked_invalid([relative(own) for own in amplitudes])
    outlying = levels.filled(0) > OUTLYING
    for k, c in np.argwhere(outlying):
        others = levels[np.arange(len(levels)) != k, c].compressed()
        outlying[k, c] = not others.size or levels[k, c] > OUTLYING * np.median(others)
    return outlying
