"""Source: what a file says about one span of signal, without its samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sigcca.data.dataset import Position

DATA_KINDS = ("eeg", "mag", "grad", "feature")


class Marker(NamedTuple):
    """A trigger or an annotation, in seconds from the first sample."""

    label: str
    time: float
    stimulus: str = ""


@dataclass(frozen=True, kw_only=True)
class Source:
    """A recording or a stimulus: a whole file, or one of its trials.

    name       what the line-up calls it: `file`, and `#part` where the file has several
    kinds      one a channel: one of DATA_KINDS, "mastoid" or "other"
    start      seconds from the first sample to the start of the stimulus, where the file says
    run        the trial's label within its file
    stimulus   the part of the same file that was presented
    square     channels and samples are equally many, so the user must tell them apart
    files      every file that the samples and markers come from, the main one first
    sketch     a coarse outline of a stimulus that came with one subject, to find its equals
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
    positions: Mapping[str, Position] = field(default_factory=dict, repr=False)
    markers: tuple[Marker, ...] = field(default=(), repr=False)
    start: float = 0.0
    run: str = ""
    stimulus: str = ""
    square: bool = False
    notes: tuple[str, ...] = ()
    files: tuple[str, ...] = field(default=(), repr=False)
    root: str = field(default="", repr=False)
    sketch: tuple[float, ...] = field(default=(), repr=False)
    in_memory: "Samples | None" = field(default=None, repr=False, compare=False)

    @property
    def name(self) -> str:
        return f"{self.file}#{self.part}" if self.part else self.file

    @property
    def data_channels(self) -> tuple[str, ...]:
        pairs = zip(self.channels, self.kinds, strict=True)
        return tuple(name for name, kind in pairs if kind in DATA_KINDS)

    @property
    def duration(self) -> float | None:
        return self.n_samples / self.sfreq if self.sfreq else None

    @classmethod
    def from_json(cls, values: Mapping[str, Any]) -> "Source":
        plain: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value for key, value in values.items()
        }
        plain["markers"] = tuple(Marker(*marker) for marker in values["markers"])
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
