"""Nihon Kohden's .EEG, with the names in .21E and the events in .LOG."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from sigcca.io.formats import guards, recognition, stored
from sigcca.io.source import Signal


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    beside = [guards.allowed(file, root) for file in recognition.companions_of(path)]
    guards.require_case([file for file in beside if file.suffix != ".pnt"], upper=True)
    raw = mne.io.read_raw_nihon(path, encoding="latin1", verbose="error")
    # MNE takes any name with a capital Z for no EEG, and the earth electrode for EEG.
    kinds = {name: "eeg" for name in raw.ch_names if re.fullmatch(r"(?i)[AFCPOI]{1,2}Z", name)}
    kinds |= {name: "misc" for name in raw.ch_names if re.fullmatch(r"E|Mark\d", name)}
    raw.set_channel_types(kinds, on_unit_change="ignore", verbose="error")
    # A block states its start only to the second, so the breaks between them have no known length.
    source, samples = stored.signal_of(raw)
    last = raw._raw_extras[0]["header"]["controlblocks"][0]["datablocks"][-1]
    size = 39 + 10 * last["n_channels"] + 2 * (last["n_channels"] + 1) * last["n_samples"]
    guards.require_stored(int(last["address"]) + int(size), path.stat().st_size)
    notes, cautions = list(source.notes), list(source.cautions)
    if not path.with_suffix(".21E").exists():
        cautions.append("No .21E file lies beside it, so its channels have the default names.")
    if not path.with_suffix(".LOG").exists():
        notes.append("No .LOG file lies beside it, so it has no markers.")
    elif (times := [m.time for m in source.markers if m.time]) and not any(t % 1 for t in times):
        cautions.append("Its markers are stated in whole seconds, so each may be a second early.")
    source = replace(
        source,
        format="Nihon Kohden",
        files=tuple(map(str, beside)),
        markers=tuple(marker._replace(label=_text(marker.label)) for marker in source.markers),
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
    # MNE misplaces the samples of a read that crosses from one block into the next.
    shape = (len(source.channels), source.n_samples)
    return [(source, stored.in_blocks(samples, shape, cuts=[p.first for p in source.pieces]))]


def _text(label: str) -> str:
    """Read as UTF-8 from the start, an event in another code page would be dropped."""
    try:
        return label.encode("latin1").decode()
    except UnicodeError:
        return label
