"""Finding: one thing that a check noticed, with what leaving out would mend it."""

from collections.abc import Sequence
from dataclasses import dataclass

from sigcca.settings import Settings

_MOST_NAMED = 6


@dataclass(frozen=True)
class Finding:
    """`subjects`, `trials` and `channels` are what to leave out, named as `Settings` names them.

    kind     "flat", "noisy", "missing", "silent", "outlying", "rank", "repeats", "duplicate"
             or "misaligned"
    message  plain text that holds users' names: never show it as Markdown or HTML
    about    the subjects that it concerns
    problem  False for what is only worth knowing
    """

    kind: str
    message: str
    about: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    trials: tuple[str, ...] = ()
    channels: tuple[tuple[str, str], ...] = ()
    problem: bool = True

    @property
    def can_leave_out(self) -> bool:
        return bool(self.subjects or self.trials or self.channels)

    def left_out_of(self, settings: Settings) -> Settings:
        return settings.replace(
            left_out_subjects=settings.left_out_subjects + self.subjects,
            left_out_trials=settings.left_out_trials + self.trials,
            left_out_channels=settings.left_out_channels + self.channels,
        )


def listed(names: Sequence[str]) -> str:
    """A few of `names`, and how many more there are."""
    separator = "; " if any("," in name for name in names) else ", "
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return separator.join(names[:_MOST_NAMED]) + more
