"""The files that MNE reads, opened once it is clear which other files they lead to."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats import matlab, suffix_of
from sigcca.io.formats.mne_objects import signals_of
from sigcca.io.paths import find_companion, is_inside, require_inside
from sigcca.io.source import Signal
from sigcca.io.text import decode

Opened = tuple[Any, list[Path]]


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    suffix = suffix_of(path.name).removesuffix(".gz")
    label, opener = _OPENERS.get(suffix, (suffix[1:].upper(), _self_contained))
    recording, companions = opener(path, root)
    files = tuple(map(str, companions))
    events = companions[-1] if suffix == ".vhdr" else path
    return [
        (replace(source, format=label, files=files), samples)
        for source, samples in signals_of(recording, events if events.is_file() else None)
    ]


def _self_contained(path: Path, root: Path) -> Opened:
    try:
        return mne.io.read_raw(path, verbose="error"), []
    except Exception as error:
        if "latin1" not in str(error):
            raise
        return mne.io.read_raw(path, encoding="latin1", verbose="error"), []


def _brainvision(path: Path, root: Path) -> Opened:
    if path.suffix != ".vhdr":
        raise InputError("Its ending must be .vhdr, in lower case. Rename it.")
    header = decode(path.read_bytes())

    def entry(key: str) -> str:
        found = re.search(rf"(?im)^\s*{key}\s*=(.*)$", header)
        return found[1].strip().replace("$b", path.stem) if found else ""

    if not entry("NumberOfChannels"):
        raise InputError("It is not a BrainVision header. Copy or export it again.")
    data = find_companion(path, entry("DataFile"), ".eeg", root)
    if data is None:
        raise _missing(entry("DataFile") or f"{path.stem}.eeg")
    markers = find_companion(path, entry("MarkerFile"), ".vmrk", root)
    overrides = {"data_fname": data.name, "marker_fname": markers.name if markers else False}
    raw = mne.io.read_raw_brainvision(path, overrides=overrides, verbose="error")
    return raw, [data, markers or path.with_suffix(".vmrk")]


def _eeglab(path: Path, root: Path) -> Opened:
    content = matlab.load(path)
    if "ALLEEG" in content:
        raise InputError("It holds several EEGLAB datasets. Save each as a .set of its own.")
    while isinstance(content.get("EEG"), dict):
        content = content["EEG"]
    companions = []
    if isinstance(named := content.get("data"), str):
        # The same two places, in the same order, as MNE looks in.
        places = [path.parent / named, path.with_suffix(".fdt")]
        require_inside(places[0], root)
        companions = [require_inside(place, root) for place in places if place.is_file()][:1]
        if not companions:
            raise _missing(named)
    elif named is None:
        raise InputError("It holds no EEGLAB dataset. Save it again from EEGLAB.")
    epoched = (matlab.scalar(content.get("trials")) or 1) > 1
    recorded = _epochs_as_recorded(content) if epoched else []
    del content, named
    if not epoched:
        return mne.io.read_raw_eeglab(path, verbose="error"), companions
    epochs = mne.read_epochs_eeglab(path, verbose="error")
    if sum(recorded) == len(epochs):
        epochs.selection = np.flatnonzero(recorded)
        epochs.drop_log = tuple(() if kept else ("EEGLAB",) for kept in recorded)
    return epochs, companions


def _epochs_as_recorded(content: dict[str, Any]) -> list[bool]:
    """For each original event of the kinds that were epoched, whether its epoch is still there."""
    events, original = (
        [own for own in matlab.items(content.get(name)) if isinstance(own, dict)]
        for name in ("event", "urevent")
    )
    length, xmin, sfreq = (matlab.scalar(content.get(n)) or 0 for n in ("pnts", "xmin", "srate"))
    locking: dict[int, int] = {}
    for event in events:
        epoch, latency, number = (
            matlab.scalar(event.get(name)) or 0 for name in ("epoch", "latency", "urevent")
        )
        if abs(latency - 1 - (epoch - 1) * length + xmin * sfreq) < 1 <= number <= len(original):
            locking.setdefault(int(epoch), int(number) - 1)
    if (kept := [locking[epoch] for epoch in sorted(locking)]) != sorted(set(kept)):
        return []
    types, there = [str(event.get("type")) for event in original], set(kept)
    chosen = {types[number] for number in kept}
    return [number in there for number, kind in enumerate(types) if kind in chosen]


def _fif(path: Path, root: Path) -> Opened:
    # MNE has no public way to see where a split file leads without following it.
    from mne._fiff.open import _get_next_fname, fiff_open
    from mne._fiff.tree import dir_tree_find

    parts, epoched = [path], False
    while True:
        file, tree, _ = fiff_open(parts[-1], verbose="error")
        with file:
            epoched |= bool(dir_tree_find(tree, mne.io.constants.FIFF.FIFFB_MNE_EPOCHS))
            following = _get_next_fname(file, parts[-1], tree)
        if following is None:
            break
        if any(is_inside(following, part) for part in parts):
            raise InputError("Its split parts refer to each other in a circle. Save it again.")
        if not require_inside(following, root).is_file():
            raise _missing(following.name)
        parts.append(following)
    if epoched:
        return mne.read_epochs(path, preload=False, verbose="error"), parts[1:]
    return mne.io.read_raw_fif(path, allow_maxshield="yes", verbose="error"), parts[1:]


def _missing(name: str) -> InputError:
    return InputError(f"Its samples are in {name}, which is missing. Add that file beside it.")


_OPENERS = {
    ".vhdr": ("BrainVision", _brainvision),
    ".set": ("EEGLAB", _eeglab),
    ".fif": ("FIF", _fif),
}
