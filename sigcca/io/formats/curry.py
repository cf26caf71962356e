"""Curry 7 (.dat with .dap and .rs3) and Curry 8 or 9 (.cdt with .cdt.dpa or .cdt.dpo)."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.formats import guards, recognition
from sigcca.io.formats.mne_objects import signals_of
from sigcca.io.source import Signal

_COMPRESSED = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}"
_EXPORT = "Save it from Curry in the format Raw Float."


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    guards.require_ending(path, path.suffix.lower())
    # MNE looks for the headers of either version beside both kinds of file.
    beside = [
        guards.allowed(file, root)
        for ending in (".cdt", ".dat")
        for file in recognition.companions_of(path.with_suffix(ending))
    ]
    own = [file for file in beside if file in recognition.companions_of(path)]
    guards.require_case(own)
    headers = [file for file in own if file.suffix in (".dpa", ".dpo", ".dap")]
    if not (header := next(filter(Path.exists, headers), None)):
        raise guards.missing("header is", " or ".join(file.name for file in headers))
    if path.suffix == ".dat" and not path.with_suffix(".rs3").exists():
        raise guards.missing("channels' names are", f"{path.stem}.rs3")
    says = dict(re.findall(r"(?m)^\s*(\w+)[ \t]*=[ \t]*(\S*)", header.read_text("latin1")))
    _require_readable(path, says)
    guards.library("curryreader", "Curry")
    recording = mne.io.read_raw_curry(path, on_bad_hpi_match="ignore", verbose="error")
    before = -float(says.get("TriggerOffsetUsec", 0)) / 1e6
    signals = []
    for source, samples in signals_of(recording):
        # Curry's x points left and its y backwards. MNE turns only the MEG sensors round.
        eeg = {n for n, kind in zip(source.channels, source.kinds, strict=True) if kind == "eeg"}
        turned = {n: (-x, -y, z) for n, (x, y, z) in source.positions.items() if n in eeg}
        source = replace(
            source,
            format="Curry",
            files=tuple(map(str, own)),
            positions={**source.positions, **turned},
            start=before if source.part else source.start,
        )
        signals.append((source, samples))
    return signals


def _require_readable(path: Path, says: dict[str, str]) -> None:
    """MNE takes the samples for little-endian floats in order of time, whatever the header says."""
    if says.get("DataGuid") == _COMPRESSED:
        raise InputError(f"It is compressed. {_EXPORT}")
    if not {"NumSamples", "NumChannels", "NumTrials"} <= set(says):
        raise InputError(f"Its header is damaged, or older than Curry 7. {_EXPORT}")
    text = says.get("DataByteOrder") == "ASCII"
    floats = says.get("DataByteOrder") == "INTEL" and says.get("DataFormat") == "6"
    if says.get("DataSampOrder") == "CHAN" or not (text or floats):
        raise InputError(f"Its samples are stored in a layout that sigcca does not read. {_EXPORT}")
    count = int(says["NumSamples"]) * int(says["NumChannels"]) * int(says["NumTrials"])
    guards.require_stored(count * (1 if text else 4), path.stat().st_size)
    limits.require_array_size((count,), 4)
