"""The options with which every command takes the user's own files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from sigcca.dataset import Dataset
from sigcca.io import load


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
    str | None, _option("--missing", "Where a subject lacks a run: drop-run or drop-subject.")
]


def load_files(
    inputs: Sequence[str | Path],
    *,
    stimulus: Sequence[Path] | None = None,
    lineup: Path | None = None,
    onset: Sequence[str] | None = None,
    offset: float = 0.0,
    recording_sfreq: float | None = None,
    stimulus_sfreq: float | None = None,
    time_axis: str | None = None,
    channels: str | None = None,
    features: str | None = None,
    montage: str | None = None,
    bads: str | None = None,
    reference: str | None = None,
    missing: str | None = None,
    max_sfreq: float | None = None,
) -> Dataset:
    """Load with the options above. `max_sfreq` is the working rate; nothing is band-passed."""
    return load(
        inputs[0] if len(inputs) == 1 else list(inputs),
        stimulus or None,
        lineup=lineup,
        onset=onset or None,
        offset=offset,
        recording_sfreq=recording_sfreq,
        stimulus_sfreq=stimulus_sfreq,
        time_axis=time_axis,
        channels=_listed(channels),
        features=_listed(features),
        montage=montage or "auto",
        bads=[entry.rsplit(":", 1) for entry in _listed(bads)],
        reference=_listed(reference),
        missing=missing or "ask",
        max_sfreq=max_sfreq,
    )


def _listed(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]
