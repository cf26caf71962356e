"""WAV, FLAC, OGG and MP3."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from sigcca.io.source import Signal, Source, numbered


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    info = soundfile.info(path)

    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        audio, _ = soundfile.read(path, start=start, stop=stop, dtype="float32", always_2d=True)
        return audio.T[list(rows)]

    source = Source(
        format="audio",
        sfreq=float(info.samplerate),
        n_samples=info.frames,
        channels=numbered(info.channels),
        kinds=("feature",) * info.channels,
        is_stimulus=True,
        named=False,
    )
    return [(source, samples)]
