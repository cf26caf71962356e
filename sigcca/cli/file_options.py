"""The options with which every command takes the user's own files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def _option(name: str, help: str) -> Any:
    return typer.Option(name, help=help, rich_help_panel="Your own files", show_default=False)


Stimulus = Annotated[
    list[Path] | None, _option("--stimulus", "Audio or features: a file or folder. Repeatable.")
]
LineUpFile = Annotated[
    Path | None, _option("--lineup", "A table from `sigcca inspect --write-lineup`.")
]
Onset = Annotated[
    list[str] | None, _option("--onset", "The marker at which the stimulus starts. Repeatable.")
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
    str | None, _option("--features", "Stimulus columns or CND feature sets, with commas between.")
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
            "channels": _listed(self.channels),
            "features": _listed(self.features),
            "bads": [entry.rsplit(":", 1) for entry in _listed(self.bads)],
            "reference": _listed(self.reference),
        }
        return {name: value for name, value in keywords.items() if value}


def _listed(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]
