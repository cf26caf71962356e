"""What an experiment will run, down to its tasks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sigcca._utils import checks
from sigcca.analysis.cost import fit_seconds
from sigcca.analysis.fitting import runnable
from sigcca.data.dataset import Dataset, require_equal_lengths
from sigcca.errors import InputError
from sigcca.settings import ADDED, Settings
from sigcca.solver.lagged import checked_lags
from sigcca.splits import most_training_trials, n_random_folds

KINDS = ("training", "group")
PRESETS = ("quick", "paper")
MOST_DRAWS = 1000

_MOST_TASKS = 100_000
_PAPER_MINUTES = (*range(1, 11), *range(12, 21, 2), *range(25, 46, 5))
_MINUTES_OF_OLDER_FOLDERS = (*range(1, 11), 12, *range(15, 46, 5))
_PAPER_DRAWS = {"training": 50, "group": 25}
_OF_THE_FIXED_SPLIT = (
    "training_duration", "test_share", "validation_share", "fold", "interleaved", "n_components",
)  # fmt: skip
_QUICK_LEVELS = 5
_QUICK_SECONDS = 50
_QUICK_PERMUTATIONS = 1000


class Task(NamedTuple):
    """All methods on one split. The task at level 0 finds the paper's line instead."""

    level: int
    draw: int
    fold: int

    @property
    def name(self) -> str:
        return (
            f"level{self.level:04d}-draw{self.draw:04d}-fold{self.fold}" if self.level else "line"
        )


LINE = Task(0, 0, 0)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`levels` are numbers of training trials, or group sizes. The last five describe the data."""

    kind: str
    levels: tuple[int, ...]
    draws: int
    folds: int
    settings: Settings
    data_name: str
    simulated: bool
    data_digest: str
    subjects: tuple[str, ...]
    trial_duration: float

    def __post_init__(self) -> None:
        if (count := sum(map(self.draws_at, self.levels)) * self.folds) > _MOST_TASKS:
            raise InputError(
                f"This experiment has {count:,} tasks, and the limit is {_MOST_TASKS:,}. "
                "Use fewer amounts or draws."
            )

    @property
    def tasks(self) -> list[Task]:
        """Draw by draw, so that a run stopped early has covered every level."""
        each = [
            Task(level, draw, fold)
            for draw in range(self.draws)
            for fold in range(self.folds)
            for level in self.levels
            if draw < self.draws_at(level)
        ]
        first_round = len(self.levels)
        return [*each[:first_round], LINE, *each[first_round:]]

    def draws_at(self, level: int) -> int:
        """Groups are distinct, and large ones have few ways to differ."""
        return (
            min(self.draws, math.comb(len(self.subjects), level))
            if self.kind == "group"
            else self.draws
        )

    def amount(self, level: int) -> float:
        """The level in the user's units: minutes or subjects."""
        return level if self.kind == "group" else level * self.trial_duration / 60

    @property
    def title(self) -> str:
        return "ISC against " + ("group size" if self.kind == "group" else "training duration")

    @property
    def unit(self) -> str:
        return "subjects" if self.kind == "group" else "min"

    def to_dict(self) -> dict[str, Any]:
        # A newer setting that is off goes unsaid, so that folders from before it keep their digest.
        settings = {k: v for k, v in self.settings.to_dict().items() if v or k not in ADDED}
        return {**vars(self), "settings": settings}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Plan":
        return cls(
            kind=checks.choice("kind", values["kind"], KINDS),
            levels=tuple(checks.whole("A level", level, 1) for level in values["levels"][:1000]),
            draws=checks.whole("draws", values["draws"], 1, MOST_DRAWS),
            folds=checks.whole("folds", values["folds"], 1, 5),
            settings=Settings.from_dict(values["settings"]),
            data_name=str(values["data_name"]),
            simulated=bool(values["simulated"]),
            data_digest=str(values["data_digest"]),
            subjects=tuple(map(str, values["subjects"])),
            trial_duration=checks.number("trial_duration", values["trial_duration"], 0, above=True),
        )


def make_plan(
    kind: str,
    data: Dataset,
    settings: Settings,
    preset: str = "quick",
    amounts: Sequence[float] | None = None,
    draws: int | None = None,
) -> Plan:
    """For prepared `data`. `amounts` (minutes, or group sizes) and `draws` override the preset."""
    checks.choice("The experiment", kind, KINDS)
    quick = checks.choice("The preset", preset, PRESETS) == "quick"
    if data.n_subjects < 2:
        raise InputError(
            "An experiment needs at least two subjects, and there is one. Add a subject."
        )
    require_equal_lengths(data)
    checked_lags("EEG lags", settings.lags, data.sfreq, data.trial_lengths[0])
    keys, _ = runnable(settings, data)
    permutations = (
        min(settings.n_permutations, _QUICK_PERMUTATIONS) if quick else settings.n_permutations
    )
    # What only the fixed split reads is reset, so that it cannot make two equal runs look unequal.
    unused = {name: getattr(Settings(), name) for name in _OF_THE_FIXED_SPLIT}
    plan = Plan(
        kind=kind,
        levels=_levels(kind, data, amounts, quick),
        draws=_PAPER_DRAWS[kind] if draws is None else checks.whole("draws", draws, 1, MOST_DRAWS),
        folds=n_random_folds(data) if kind == "group" else 1,
        settings=settings.replace(methods=keys, n_permutations=permutations, **unused),
        data_name=data.name,
        simulated=data.simulated,
        data_digest=data.digest,
        subjects=data.subjects,
        trial_duration=data.trial_lengths[0] / data.sfreq,
    )
    if quick and draws is None:
        one_draw = replace(plan, draws=1)
        affordable = round(_QUICK_SECONDS / expected_seconds(one_draw, data, one_draw.tasks))
        plan = replace(plan, draws=min(max(affordable, 1 if kind == "group" else 2), plan.draws))
    return plan


def as_in_older_folders(plan: Plan, data: Dataset) -> Plan:
    """With the amounts that the paper's preset has there. Any other plan stays as it is."""
    if plan.levels != _levels(plan.kind, data, None, False):
        return plan
    return replace(plan, levels=_levels(plan.kind, data, None, False, _MINUTES_OF_OLDER_FOLDERS))


def expected_seconds(plan: Plan, data: Dataset, tasks: Sequence[Task]) -> float:
    """For these tasks one after another."""
    channels = round(np.mean([len(names) for names in data.ch_names]))
    most = min(most_training_trials(data), round(0.8 * data.n_trials))

    def seconds(level: int) -> float:
        settings, subjects, trials, fits = plan.settings, data.n_subjects, most, 1
        if level == LINE.level:
            settings, fits = settings.replace(methods=["gcca"]), 5
        elif plan.kind == "group":
            subjects = level
        else:
            trials = level
        return fits * fit_seconds(
            [channels] * subjects, trials * data.trial_lengths[0], data.sfreq, settings
        )

    each = {level: seconds(level) for level in (LINE.level, *plan.levels)}
    return sum(each[task.level] for task in tasks)


def _levels(
    kind: str,
    data: Dataset,
    amounts: Sequence[float] | None,
    quick: bool,
    paper_minutes: Sequence[int] = _PAPER_MINUTES,
) -> tuple[int, ...]:
    most_trials, trial_minutes = most_training_trials(data), data.trial_lengths[0] / data.sfreq / 60
    low, high = (2, data.n_subjects) if kind == "group" else (1, most_trials)
    if amounts is None:
        paper = [round(minutes / trial_minutes) for minutes in paper_minutes]
        levels = [level for level in paper if low <= level <= high]
        if quick or len(set(levels)) < 3:
            start = max(low, high // 30)
            levels = np.rint(np.geomspace(start, high, _QUICK_LEVELS)).astype(int).tolist()
        if kind == "group" and (not quick or high - low < _QUICK_LEVELS):
            levels = list(range(low, high + 1))
    elif kind == "group":
        levels = [
            checks.whole("A group size", int(a) if float(a).is_integer() else a, low, high)
            for a in amounts
        ]
    else:
        longest = (high + 0.49) * trial_minutes
        given = [
            checks.number("A training duration in minutes", a, 0, longest, above=True)
            for a in amounts
        ]
        levels = [max(1, round(minutes / trial_minutes)) for minutes in given]
    if not levels:
        raise InputError("No amounts are given. Give at least one.")
    return tuple(sorted(set(levels)))
