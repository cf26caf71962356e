"""The Continuous-event Neural Data structure: dataSub{N}.mat and dataStim.mat."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats.matlab import is_cell, is_numeric, items, loaded, scalar
from sigcca.io.source import Signal, Source, numbered, sketch_of
from sigcca.preprocessing.channel_names import clean_names
from sigcca.preprocessing.montage import in_metres


def signals_of(content: dict[str, Any]) -> list[Signal]:
    """Empty for a file that is not CND."""
    signals = []
    for name, struct in content.items():
        if isinstance(struct, dict) and is_cell(struct.get("data")):
            if name in ("eeg", "neural", "meg"):
                signals += _recordings(struct, "mag" if name == "meg" else "eeg")
            elif name == "stim":
                signals += _stimuli(struct)
    return signals


def _recordings(struct: dict[str, Any], kind: str) -> list[Signal]:
    sfreq = scalar(struct.get("fs"))
    padding = scalar(struct.get("paddingStartSample")) or 0
    if padding and not sfreq:
        raise InputError("It has paddingStartSample but no fs. Add the sampling rate.")
    places = [place for place in items(struct.get("chanlocs")) if isinstance(place, dict)]
    labels = clean_names([str(place.get("labels")) for place in places])
    xyz = np.array([[scalar(place.get(axis)) for axis in "YXZ"] for place in places], float)
    positions = in_metres({name: p * (-1, 1, 1) for name, p in zip(labels, xyz, strict=True)})
    externals = [group for group in items(struct.get("extChan")) if isinstance(group, dict)]

    signals: list[Signal] = []
    for index, trial in enumerate(items(struct["data"])):
        if not is_numeric(trial) or 0 in trial.shape:
            continue
        length, width = trial.shape
        named = len(labels) == width
        names, kinds, blocks = list(labels if named else numbered(width)), [kind] * width, [trial]
        for group in externals:
            block = [*items(group.get("data"))[index : index + 1], None][0]
            if block is not None and is_numeric(block) and block.shape[0] == length:
                said = group.get("description")
                said = said if isinstance(said, str) else "Mastoids"
                names += [f"{said} {number + 1}" for number in range(block.shape[1])]
                kinds += ["mastoid" if "mastoid" in said.lower() else "other"] * block.shape[1]
                blocks.append(block)
        source = Source(
            format="CND",
            sfreq=sfreq,
            n_samples=length,
            channels=clean_names(names),
            kinds=tuple(kinds),
            named=named,
            positions=positions if named else {},
            part=str(index + 1),
            run=str(index + 1),
            start=padding / sfreq if sfreq else 0.0,
        )
        signals.append((source, partial(_samples, blocks)))
    return signals


def _stimuli(struct: dict[str, Any]) -> list[Signal]:
    cell = np.atleast_2d(struct["data"])
    titles = [str(title) for title in items(struct.get("names"))]
    if len(titles) != len(cell):
        titles = [f"Feature {number + 1}" for number in range(len(cell))]
    signals: list[Signal] = []
    for index, column in enumerate(cell.T):
        blocks = [loaded(block) for block in column]
        blocks = [block.T if len(block) == 1 else block for block in blocks]
        if not blocks[0].size:
            continue
        length = len(blocks[0])
        sets = {t: b for t, b in zip(titles, blocks, strict=True) if len(b) == length}
        names = [
            title if block.shape[1] == 1 else f"{title} {number + 1}"
            for title, block in sets.items()
            for number in range(block.shape[1])
        ]
        first = blocks[0].shape[1]
        note = f"Its feature sets are {', '.join(titles)}; the first is used unless you choose."
        source = Source(
            format="CND",
            sfreq=scalar(struct.get("fs")),
            n_samples=length,
            channels=tuple(names),
            kinds=("feature",) * first + ("other",) * (len(names) - first),
            is_stimulus=True,
            part=f"stimulus {index + 1}",
            run=str(index + 1),
            sketch=sketch_of(blocks[0].T),
            notes=(note,) if len(titles) > 1 else (),
        )
        signals.append((source, partial(_samples, list(sets.values()))))
    return signals


def _samples(blocks: list[Any], rows: Sequence[int], start: int, stop: int) -> np.ndarray:
    return np.hstack([loaded(block)[start:stop] for block in blocks]).T[list(rows)]
