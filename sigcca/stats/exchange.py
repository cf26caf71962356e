"""What a null may move, and what it must leave out, given where the test trials lie.

A wave at the start of every recording is common to all subjects, and is no response to the
stimulus. So is the noise that a filter carries from a training trial into its neighbour.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sigcca.data.dataset import Dataset

# Seconds at the start of a recording.
OPENING = 2.0
FEWEST_SEGMENTS_TO_PERMUTE = 4
# With fewer arrangements than this, no p-value could fall below 0.05.
_FEWEST_ARRANGEMENTS = 21
_WIDEST_RATIO_OF_REPEATS = 2
_GUARD = 0.5


class Exchangeable(NamedTuple):
    """Segments that may change places.

    trials   (segments, repeats), as positions. A segment with fewer repeats starts over.
    present  (segments, repeats): False where it has started over.
    weights  (segments, segments, repeats), by which two segments count as their mean number of
             repeats. None where all have equally many.
    """

    trials: np.ndarray
    present: np.ndarray
    weights: np.ndarray | None


@dataclass(frozen=True)
class TrialPlaces:
    """For each test trial: its stimulus segment, and how many of its samples are under suspicion.

    openings  its first samples, that lie in the opening of a recording
    starts    where in the opening it starts, or -1 after it
    guards    its first and last samples, that lie beside a training trial
    """

    ids: tuple[Hashable, ...]
    openings: tuple[int, ...] = ()
    starts: tuple[int, ...] = ()
    guards: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, test: Dataset, train: Dataset | None = None) -> "TrialPlaces":
        """With `train`, the samples beside its trials are guarded."""
        opening, size = round(OPENING * test.sfreq), _guard(test)
        starts = [start for _, start in test._places]
        guards = []
        if size and train is not None:
            trained = zip(train._places, train.trial_lengths, strict=True)
            edges = {(run, at) for (run, start), n in trained for at in (start, start + n)}
            guards = [
                (size * ((run, start) in edges), size * ((run, start + n) in edges))
                for (run, start), n in zip(test._places, test.trial_lengths, strict=True)
            ]
        return cls(
            test.stimulus_ids,
            tuple(max(opening - start, 0) for start in starts),
            tuple(start if start < opening else -1 for start in starts),
            tuple(guards),
        )

    def exchangeable(self) -> list[Exchangeable]:
        """Segments change places only with those that lie alike in their recordings."""
        trials: dict[Hashable, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for trial, segment in enumerate(self.ids):
            trials[segment][self.starts[trial] if self.starts else -1].append(trial)
        counts = {segment: sum(map(len, own.values())) for segment, own in trials.items()}
        groups = defaultdict(list)
        for segment, own in trials.items():
            groups[frozenset(own), _rank(counts[segment], [*counts.values()])].append(own)
        return [_laid_out(group) for group in groups.values()]

    def can_permute(self, n_subjects: int) -> bool:
        sizes = [len(group.trials) for group in self.exchangeable()]
        arrangements = (n_subjects - 1) * sum(math.lgamma(size + 1) for size in sizes)
        enough = math.log(_FEWEST_ARRANGEMENTS)
        return sum(sizes) >= FEWEST_SEGMENTS_TO_PERMUTE and arrangements >= enough

    def left_out(self, n_samples: int, permuted: bool) -> np.ndarray:
        """(trials, samples). A permutation keeps the openings in step, and a shift does not."""
        heads, tails = np.array(self.guards or [(0, 0)] * len(self.ids)).T.clip(max=n_samples // 3)
        if not permuted and self.openings:
            openings = np.minimum(self.openings, n_samples)
            if openings.mean() > n_samples / 2:
                openings = openings.clip(max=n_samples // 2)
            heads = np.maximum(heads, openings)
        samples = np.arange(n_samples)
        return (samples < heads[:, None]) | (samples >= n_samples - tails[:, None])


def _guard(data: Dataset) -> int:
    """In samples. Noise stays correlated for about the inverse of its bandwidth."""
    width = min((high - low for low, high in data.history.bands), default=math.inf)
    return math.ceil(_GUARD * data.sfreq / width)


def _rank(count: int, among: Sequence[int]) -> int:
    """The most repeats in the class of `count`, with classes counted from the top."""
    most = max(among)
    while count * _WIDEST_RATIO_OF_REPEATS < most:
        most = max(other for other in among if other * _WIDEST_RATIO_OF_REPEATS < most)
    return most


def _laid_out(segments: list[dict[int, list[int]]]) -> Exchangeable:
    trials, present, weights = [], [], []
    for start in segments[0]:
        counts = np.array([len(own[start]) for own in segments])
        trials.append([np.resize(own[start], counts.max()) for own in segments])
        present.append(has := np.arange(counts.max()) < counts[:, None])
        scale = np.add.outer(counts, counts) / 2 / np.minimum.outer(counts, counts)
        weights.append((has[:, None] & has) * scale[:, :, None].astype(np.float32))
    every = np.hstack(present)
    return Exchangeable(np.hstack(trials), every, None if every.all() else np.dstack(weights))
