"""Finding: one thing that a check noticed, with what leaving out would mend it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sigcca.settings import Settings

_MOST_NAMED = 6


@dataclass(frozen=True)
class Finding:
    """`subjects`, `trials` and `channels` are what to leave out, named as `Settings` names them.

    kind     "flat", "noisy", "missing", "silent", "outlying", "rank", "repeats", "duplicate",
             "misaligned" or "eyes"
    message  plain text that holds users' names: never show it as Markdown or HTML
    about    the subjects that it concerns
    problem  False for what is only worth knowing
    serious  whether it could change a conclusion, and so goes with every result
    shifts   the (subject, seconds) that would mend it, on top of those already applied
    """

    kind: str
    message: str
    about: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    trials: tuple[str, ...] = ()
    channels: tuple[tuple[str, str], ...] = ()
    problem: bool = True
    serious: bool = False
    shifts: tuple[tuple[str, float], ...] = ()

    @property
    def can_leave_out(self) -> bool:
        return bool(self.subjects or self.trials or self.channels)

    def left_out_of(self, settings: Settings) -> Settings:
        return settings.replace(
            left_out_subjects=settings.left_out_subjects + self.subjects,
            left_out_trials=settings.left_out_trials + self.trials,
            left_out_channels=settings.left_out_channels + self.channels,
        )


def with_more_shifts(settings: Settings, shifts: Iterable[tuple[str, float]]) -> Settings:
    totals = dict(settings.shifts)
    for subject, seconds in shifts:
        totals[subject] = round(totals.get(subject, 0) + seconds, 6)
    return settings.replace(shifts=totals)


def listed(names: Sequence[str]) -> str:
    """A few of `names`, and how many more there are."""
    separator = "; " if any("," in name for name in names) else ", "
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return separator.join(names[:_MOST_NAMED]) + more
