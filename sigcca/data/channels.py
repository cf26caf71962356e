"""Matching channels across subjects by name."""

import numpy as np

from sigcca.data.dataset import Dataset


def channel_key(name: str) -> str:
    return name.strip().casefold()


def match_channels(data: Dataset) -> tuple[tuple[str, ...], list[np.ndarray]]:
    """Every distinct channel, and for each subject where its channels stand among them.

    Unnamed channels match by position only where all subjects have equally many.
    """
    comparable = data._channels_named or len({len(names) for names in data.ch_names}) == 1
    slots: dict[tuple[int, str], int] = {}
    labels: list[str] = []
    places = []
    for subject, names in enumerate(data.ch_names):
        keys = [channel_key(name) for name in names]
        if len(set(keys)) < len(keys):
            keys = list(names)
        own = []
        for key, name in zip(keys, names, strict=True):
            slot = slots.setdefault((0 if comparable else subject, key), len(slots))
            if slot == len(labels):
                labels.append(name)
            own.append(slot)
        places.append(np.array(own))
    return tuple(labels), places


def why_channels_cannot_pool(data: Dataset) -> str | None:
    """None where at least one channel is shared by two subjects."""
    labels, places = match_channels(data)
    if len(labels) < sum(map(len, places)):
        return None
    if data._channels_named:
        return (
            "No channel name occurs in two subjects, so their filters cannot be pooled. "
            "Name the channels alike in all recordings."
        )
    return (
        "The subjects have different numbers of unnamed channels, so their filters cannot be "
        "pooled. Give the channels names."
    )
