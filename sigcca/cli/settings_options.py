"""The Settings as options, in the dashboard's units: ms, minutes and Hz."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from sigcca.errors import InputError
from sigcca.methods import METHODS
from sigcca.settings import ALL_FOLDS, Settings

_MOST_NUMBERS = 1000


def _option(panel: str, about: str, *names: str) -> Any:
    return typer.Option(*names, help=about, rich_help_panel=panel, show_default=False)


_DATA, _FIT, _SPLIT = "Catalogue data", "Preprocessing and fit", "Split"
_CLEANING = "Shifts and cleaning"
Shifts = Annotated[
    list[str] | None,
    _option(_CLEANING, "SUBJECT=SECONDS by which its EEG is late. Repeat for more.", "--shift"),
]
Pair = tuple[float, float] | None


@dataclass
class CatalogueOptions:
    subjects: Annotated[str | None, _option(_DATA, "Subject numbers, such as 1-6,9.")] = None
    runs: Annotated[str | None, _option(_DATA, "Broderick's runs, such as 1-4.")] = None
    copy: Annotated[str | None, _option(_DATA, "Your Dryad or CND copy of Broderick.")] = None
    simulated_channels: Annotated[int | None, _option(_DATA, "16, 32, 64 or 128.")] = None
    simulated_minutes: Annotated[int | None, _option(_DATA, "Minutes to simulate.")] = None

    def changes(self) -> dict[str, Any]:
        lists = {name: numbers(f"--{name}", getattr(self, name)) for name in ("subjects", "runs")}
        return _given({**vars(self), **lists, "copy": None})


@dataclass
class FitOptions:
    band: Annotated[Pair, _option(_FIT, "The lower and upper edge, in Hz.")] = None
    sfreq: Annotated[float | None, _option(_FIT, "The rate to resample to, in Hz.")] = None
    trial_duration: Annotated[float | None, _option(_FIT, "Seconds per trial.")] = None
    methods: Annotated[str | None, _option(_FIT, f"Any of {','.join(METHODS)}.")] = None
    rho: Annotated[str | None, _option(_FIT, "A number, or auto (default).")] = None
    pooling: Annotated[str | None, _option(_FIT, "From 0 to 1, or auto (default).")] = None
    lags: Annotated[Pair, _option(_FIT, "First and last EEG lag, in ms.")] = None
    stimulus_lags: Annotated[Pair, _option(_FIT, "First and last stimulus lag, in ms.")] = None
    shrinkage: Annotated[str | None, _option(_FIT, "joint, per-view or none.")] = None
    n_permutations: Annotated[int | None, _option(_FIT, "By default 10000.", "--permutations")] = (
        None
    )
    seed: Annotated[int | None, _option(_FIT, "Seeds the draws and permutations.")] = None
    shifts: Shifts = None
    regress_eog: Annotated[
        bool | None, _option(_CLEANING, "Regress out the EOG channels.", "--regress-eog")
    ] = None
    eog: Annotated[
        str | None, _option(_CLEANING, "Regress out these channels as EOG, such as Fp1,Fp2.")
    ] = None
    interpolate_bads: Annotated[
        bool | None,
        _option(_CLEANING, "Interpolate flat and noisy channels.", "--interpolate-bads"),
    ] = None
    outlier_threshold: Annotated[
        float | None,
        _option(_CLEANING, "Mark as missing what is over this many times the usual amplitude."),
    ] = None

    def changes(self) -> dict[str, Any]:
        changes = _given({**vars(self), "eog": None, "shifts": self.shifts and shifts(self.shifts)})
        if self.eog is not None:
            changes["regress_eog"] = [name.strip() for name in self.eog.split(",")]
        for name in {"lags", "stimulus_lags"} & changes.keys():
            changes[name] = [end / 1000 for end in changes[name]]
        for name in {"rho", "pooling"} & changes.keys():
            changes[name] = None if changes[name] == "auto" else number(f"--{name}", changes[name])
        if self.methods is not None:
            changes["methods"] = self.methods.lower().replace("-", "").replace(",", " ").split()
        return changes


@dataclass
class SplitOptions:
    n_components: Annotated[int | None, _option(_FIT, "How many (Q).", "--components")] = None
    minutes: Annotated[str | None, _option(_SPLIT, "Minutes of training, or all.")] = None
    test_share: Annotated[float | None, _option(_SPLIT, "Of the segments; by default 0.2.")] = None
    validation_share: Annotated[
        float | None, _option(_SPLIT, "Of the segments; by default 0.2.")
    ] = None
    fold: Annotated[
        str | None, _option(_SPLIT, "The fold to test on, from 1; all tests every trial once.")
    ] = None

    interleaved: Annotated[
        bool | None, _option(_SPLIT, "Folds take from all over each run.", "--interleaved")
    ] = None
    same_stimulus: Annotated[
        list[str] | None, _option(_SPLIT, "Runs that showed one stimulus: attend,distract.")
    ] = None

    def changes(self) -> dict[str, Any]:
        alike = [[run.strip() for run in runs.split(",")] for runs in self.same_stimulus or ()]
        changes = _given({**vars(self), "minutes": None, "same_stimulus": alike or None})
        if self.fold is not None and self.fold != ALL_FOLDS:
            if not re.fullmatch(r"\+?0*[1-9][0-9]{0,5}", self.fold.strip()):
                raise InputError(f"--fold counts from 1, or is all, so it cannot be {self.fold}.")
            changes["fold"] = int(self.fold) - 1
        if self.minutes is not None:
            seconds = None if self.minutes == "all" else 60 * number("--minutes", self.minutes)
            changes["training_duration"] = seconds
        return changes


def changed(settings: Settings, *groups: Any) -> Settings:
    return settings.replace(**{k: v for group in groups for k, v in group.changes().items()})


def shifts(texts: Sequence[str]) -> list[tuple[str, float]]:
    pairs = []
    for text in texts:
        subject, _, seconds = text.rpartition("=")
        if not subject:
            raise InputError(f"--shift takes a subject and seconds, such as S3=1.5, not {text!r}.")
        pairs.append((subject, number("--shift", seconds)))
    return pairs


def shift_flags(pairs: Sequence[tuple[str, float]]) -> str:
    return " ".join(f"--shift {shlex.quote(f'{name}={seconds:g}')}" for name, seconds in pairs)


def number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option} takes a number, not {text!r}.") from None


def numbers(option: str, text: str | None) -> list[int] | None:
    if text is None:
        return None
    found: list[int] = []
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{1,6})(?:\s*[-–]\s*(\d{1,6}))?\s*", part)
        if span is None or int(span[2] or span[1]) - int(span[1]) not in range(_MOST_NUMBERS):
            raise InputError(f"{option} takes numbers and ranges such as 1-6,9, not {text!r}.")
        found += range(int(span[1]), int(span[2] or span[1]) + 1)
    return found


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
