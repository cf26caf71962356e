"""The options with which every command takes the user's own files."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from sigcca.errors import InputError


def _option(name: str, help: str) -> Any:
    return typer.Option(name, help=help, rich_help_panel="Your own files", show_default=False)


Stimulus = Annotated[
    list[Path] | None,
    _option("--stimulus", "Audio, video or features: a file or folder. Repeatable."),
]
LineUpFile = Annotated[
    Path | None, _option("--lineup", "A table from `sigcca inspect --write-lineup`.")
]
Onset = Annotated[
    list[str] | None, _option("--onset", "The marker at which the stimulus starts. Repeatable.")
]
End = Annotated[
    list[str] | None,
    _option("--end", "The marker at which it ends, or 'end of file'. Repeatable."),
]
Codes = Annotated[
    list[str] | None,
    _option(
        "--codes",
        "Which stimulus starts at which marker: 11=owl.wav,12=fox.wav, or a table with the "
        "columns marker and stimulus.",
    ),
]
Offset = Annotated[float, _option("--offset", "Seconds from the onset to the stimulus.")]
RecordingRate = Annotated[
    float | None, _option("--recording-sfreq", "The rate, in Hz, of recordings that give none.")
]
StimulusRate = Annotated[
    float | None, _option("--stimulus-sfreq", "The rate, in Hz, of features that give none.")
]
TimeAxis = Annotated[
    str | None, _option("--time-axis", "A square array's samples: rows or columns.")
]
Channels = Annotated[
    str | None, _option("--channels", "Names with commas between, or eeg, meg, mag or grad.")
]
Features = Annotated[
    str | None,
    _option(
        "--features",
        "With commas between: envelope, onsets, motion and luminance of audio or video; or "
        "stimulus columns or CND feature sets.",
    ),
]
Montage = Annotated[
    str | None, _option("--montage", "auto (default), none, a cap such as biosemi64, or a file.")
]
Bads = Annotated[str | None, _option("--bads", "Bad channels, such as T8,sub-02:Fp1.")]
Reference = Annotated[
    str | None, _option("--reference", "none (default), average, mastoids, or channel names.")
]
Missing = Annotated[
    str | None,
    _option("--missing", "Where a subject lacks a run: keep (default), drop-run or drop-subject."),
]


@dataclass
class FileOptions:
    stimulus: Stimulus = None
    lineup: LineUpFile = None
    onset: Onset = None
    end: End = None
    codes: Codes = None
    offset: Offset = 0.0
    recording_sfreq: RecordingRate = None
    stimulus_sfreq: StimulusRate = None
    time_axis: TimeAxis = None
    channels: Channels = None
    features: Features = None
    montage: Montage = None
    bads: Bads = None
    reference: Reference = None
    missing: Missing = None

    def keywords(self) -> dict[str, Any]:
        """Those that were given, as plain values for `sigcca.load`."""
        keywords = {
            **vars(self),
            "stimulus": [str(path.absolute()) for path in self.stimulus or ()],
            "lineup": self.lineup and str(self.lineup.absolute()),
            "codes": codes_from(self.codes),
            "channels": _split_at_commas(self.channels),
            "features": _split_at_commas(self.features),
            "bads": [entry.rsplit(":", 1) for entry in _split_at_commas(self.bads)],
            "reference": _split_at_commas(self.reference),
        }
        return {name: value for name, value in keywords.items() if value}


def codes_from(given: list[str] | None) -> str | dict[str, str] | None:
    if not given:
        return None
    if len(given) == 1 and ("=" not in given[0] or os.path.isfile(given[0])):
        return os.path.abspath(given[0])
    codes: dict[str, str] = {}
    # A comma that no "marker=" follows belongs to a file's name.
    for entry in (entry for text in given for entry in re.split(r",(?=[^,]*=)", text)):
        marker, equals, stimulus = entry.rpartition("=")
        if not equals or codes.setdefault(marker.strip(), stimulus) != stimulus:
            raise InputError(f"--codes has {entry!r}. Give each marker once, as in 11=owl.wav.")
    return codes


def _split_at_commas(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]
