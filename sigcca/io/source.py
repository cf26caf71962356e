"""Source: what a file says about one span of signal, without its samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sigcca.data.dataset import Position
from sigcca.io.clock import Marked, Piece

DATA_KINDS = ("eeg", "mag", "grad", "feature")
# The formats of stimuli whose features sigcca makes itself.
MEDIA = ("audio", "video")


class Marker(NamedTuple):
    """A trigger or an annotation, in true time: seconds from the first sample, gaps counted."""

    label: str
    time: float
    stimulus: str = ""


class Epoch(NamedTuple):
    """An epoch's place, from 0, among all its file's events and among those chosen for epochs.

    Both count the dropped epochs. `label` is its condition, or "" where the file has only one.
    """

    label: str
    event: int
    n_events: int
    chosen: int
    n_chosen: int


@dataclass(frozen=True, kw_only=True)
class Source:
    """A recording or a stimulus, without its samples: a whole file, or one of its trials.

    Parameters
    ----------
    format : str
        The name of the file's format.
    sfreq : float or None
        The nominal rate in Hz, or None where the file does not say.
    n_samples : int
        How many samples are stored.
    channels, kinds : tuple of str
        Each channel's name, and its kind: "eeg", "mag", "grad", "feature", "mastoid" or "other".
    file, part : str
        The file's name, and which of its parts this is where it has several.
    is_stimulus : bool
        Whether it is a stimulus, not a recording.
    named : bool
        Whether the file names its channels.
    bads, eog : tuple of str
        The channels that the file marks as bad, and those to which it gives the type EOG.
    housekeeping : dict
        For each channel that behaves like a counter, a clock or a flag, how it does.
    positions : dict
        For each channel that has one, its (x, y, z) in metres.
    markers : tuple of Marker
        Triggers and annotations, each with a `label` and a `time` in true seconds.
    pieces : tuple of Piece
        The continuous stretches, each with its first sample, true start and true rate. Empty
        where all samples follow each other at `sfreq`.
    marked : tuple of Marked
        The spans that the file marks as bad, in true seconds.
    start : float
        Seconds from the first sample to the start of the stimulus, where the file says.
    start_is_stated : bool
        Whether the file gives `start`, even as 0, so that no marker is guessed in its place.
    epoch : Epoch, optional
        Where it is an epoch, its place among the file's events.
    run : str
        The trial's label within its file.
    person : str
        Whose it is, where its file holds several people's recordings.
    stimulus : str
        The part of the same file that was presented.
    square : bool
        Whether channels and samples are equally many, so that the user must tell them apart.
    notes : tuple of str
        What was assumed in reading it.
    cautions : tuple of str
        Like `notes`, and not repeated there, but they could change a conclusion.
    files : tuple of str
        Every file that the samples and markers come from, the main one first.
    root : str
        The folder that the file was found under.
    sketch : tuple of float
        A coarse outline of a stimulus that came with one subject, to find its equals.
    in_memory : callable, optional
        Gives the samples of an object that has no file.
    """

    format: str
    sfreq: float | None
    n_samples: int
    channels: tuple[str, ...]
    kinds: tuple[str, ...]
    file: str = ""
    part: str = ""
    is_stimulus: bool = False
    named: bool = True
    bads: tuple[str, ...] = ()
    eog: tuple[str, ...] = ()
    housekeeping: Mapping[str, str] = field(default_factory=dict, repr=False)
    positions: Mapping[str, Position] = field(default_factory=dict, repr=False)
    markers: tuple[Marker, ...] = field(default=(), repr=False)
    pieces: tuple[Piece, ...] = field(default=(), repr=False)
    marked: tuple[Marked, ...] = field(default=(), repr=False)
    start: float = 0.0
    start_is_stated: bool = False
    epoch: Epoch | None = field(default=None, repr=False)
    run: str = ""
    person: str = ""
    stimulus: str = ""
    square: bool = False
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    files: tuple[str, ...] = field(default=(), repr=False)
    root: str = field(default="", repr=False)
    sketch: tuple[float, ...] = field(default=(), repr=False)
    in_memory: "Samples | None" = field(default=None, repr=False, compare=False)

    @property
    def name(self) -> str:
        """What the line-up calls it: `file`, and `#part` where the file has several."""
        return f"{self.file}#{self.part}" if self.part else self.file

    @property
    def data_channels(self) -> tuple[str, ...]:
        """The names of its EEG or MEG channels, or of its stimulus features."""
        pairs = zip(self.channels, self.kinds, strict=True)
        return tuple(name for name, kind in pairs if kind in DATA_KINDS)

    @property
    def duration(self) -> float | None:
        """The length in seconds with the gaps counted, or None where the rate is unknown."""
        return self.end if self.sfreq else None

    @property
    def end(self) -> float:
        """The true time at which it ends: in seconds, or in samples where the rate is unknown."""
        last = self.pieces[-1] if self.pieces else Piece(0, 0.0, self.sfreq or 1)
        return last.start + (self.n_samples - last.first) / last.rate

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Source":
        """Rebuild a Source that was stored as JSON.

        Parameters
        ----------
        values : dict
            Its fields by name, with lists in place of tuples.

        Returns
        -------
        Source
        """
        plain: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value for key, value in values.items()
        }
        plain["markers"] = tuple(Marker(*marker) for marker in values["markers"])
        plain["pieces"] = tuple(Piece(*piece) for piece in values.get("pieces", ()))
        plain["marked"] = tuple(
            Marked(label, start, stop, tuple(channels))
            for label, start, stop, channels in values.get("marked", ())
        )
        plain["epoch"] = values.get("epoch") and Epoch(*values["epoch"])
        plain["positions"] = {name: tuple(xyz) for name, xyz in values["positions"].items()}
        return cls(**plain)


# (channel positions, first sample, sample after the last) -> (channels, samples)
Samples = Callable[[Sequence[int], int, int], np.ndarray]
Signal = tuple[Source, Samples]

_SKETCH_BLOCK = 16
_SHORTEST_SKETCH = 32


def samples_of(array: np.ndarray) -> Samples:
    return lambda rows, start, stop: array[:, start:stop][list(rows)]


def numbered(count: int) -> tuple[str, ...]:
    return tuple(f"Ch {index + 1}" for index in range(count))


def sketch_of(features: np.ndarray) -> tuple[float, ...]:
    mean = np.nan_to_num(features.mean(axis=0, dtype=float), posinf=0, neginf=0)
    block = _SKETCH_BLOCK if len(mean) >= _SKETCH_BLOCK * _SHORTEST_SKETCH else 1
    return tuple(mean[: len(mean) // block * block].reshape(-1, block).mean(axis=1).tolist())
