"""A result's test trials, put back into the runs that they were cut from."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from sigcca._utils import checks
from sigcca.results.record import MethodResult, ResultData
from sigcca.results.verdict import lead


class Runs:
    """names    every run, tested or not
    trials   for each run, the position among the test trials of each first sample
    stimuli  the tested runs in sets, each of which had one stimulus
    """

    def __init__(self, result: ResultData) -> None:
        about = result.about
        self.names = list(dict.fromkeys(run for run, _ in about.origins))
        self.of_trial = [self.names.index(run) for run, _ in about.origins]
        self.trials: list[dict[int, int]] = [{} for _ in self.names]
        self._segments = [about.stimulus_ids[trial] for trial in result.split.test]
        presenting: dict[tuple[int, Hashable], list[int]] = defaultdict(list)
        for position, trial in enumerate(result.split.test):
            run, start = self.of_trial[trial], about.origins[trial][1]
            self.trials[run][start] = position
            presenting[start, about.stimulus_ids[trial]].append(run)
        sets = np.arange(len(self.names))
        for runs in presenting.values():
            sets[np.isin(sets, sets[runs])] = sets[runs].min()
        tested = np.array(list(map(bool, self.trials)))
        self.stimuli = [np.flatnonzero(sets == s).tolist() for s in np.unique(sets[tested])]

    def segments(self, runs: Sequence[int]) -> list[dict[int, int]]:
        """For each segment of these runs, its test trial in every run that has it."""
        found: dict[tuple[int, Hashable], dict[int, int]] = defaultdict(dict)
        for run in runs:
            for start, trial in self.trials[run].items():
                found[start, self._segments[trial]][run] = trial
        return list(found.values())

    def joined(self, by_trial: np.ndarray, runs: Sequence[int]) -> np.ndarray:
        """(rows, test trials, samples) -> (runs, rows, time in the run), NaN where untested."""
        size = by_trial.shape[2]
        length = max(start for run in runs for start in self.trials[run]) + size
        whole = np.full((len(runs), len(by_trial), length), np.nan, np.float32)
        for own, run in zip(whole, runs, strict=True):
            for start, trial in self.trials[run].items():
                own[:, start : start + size] = by_trial[:, trial]
        return whole

    def title(self, runs: Sequence[int]) -> str:
        names = [self.names[run] for run in runs]
        return " + ".join(names) if len(names) < 4 else f"{names[0]} + {len(names) - 1} more"

    def titled(self, title: str) -> list[int]:
        """The run of this name, or the runs of the stimulus with this `title`."""
        each = (*([run] for run in range(len(self.names))), *self.stimuli)
        return next(own for own in each if self.title(own) == title)


def chosen_method(result: ResultData, method: str | None) -> MethodResult:
    if method is None:
        return lead(result)
    return result.methods[checks.choice("method", method, tuple(result.methods))]
