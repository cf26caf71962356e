"""Which files and folders may be recordings, which belong to others, and why some are not read."""

import mimetypes
import os
import re
from contextlib import suppress
from pathlib import Path

_SUFFIXES = {
    "recorders": ".fif .fif.gz .edf .bdf .gdf .vhdr .set .sqd .con .nxe",
    "xdf": ".xdf .xdfz .xdf.gz",
    "egi": ".mff .raw",
    "cnt": ".cnt",
    "curry": ".cdt .dat",
    "nihon": ".eeg",
    "ctf": ".ds",
    "nedf": ".nedf",
    "audio": ".wav .flac .ogg .mp3 .aif .aiff .opus",
    "video": ".mp4 .m4v .m4a .mov .mkv .webm",
    "array_files": ".npy .npz .mat",
    "table": ".csv .tsv .txt .csv.gz .tsv.gz",
}
MODULES = {suffix: module for module, own in _SUFFIXES.items() for suffix in own.split()}
SUFFIXES = tuple(MODULES)

# The endings of the files that lie beside a main file and are read through it.
_COMPANIONS = {
    ".vhdr": (".eeg", ".vmrk", ".dat"),
    ".set": (".fdt",),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo", ".cdt.hpi"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cnt": (".seg", ".evt", ".trg"),
}
# Too common to mean that a recording is missing.
_ORDINARY = (".log", ".evt", ".trg", ".seg")
# Folders that are one recording, and the files by which they differ from any other folder.
_FOLDERS = {
    ".mff": re.compile(r"(?i)signal\d+\.bin|(info\d*|epochs|sensorlayout)\.xml"),
    ".ds": re.compile(r"(?i).*\.(res4|(\d+_)?meg4)"),
}
_LOOSE = re.compile(r"(?i)(signal\d+\.bin)|.*\.(?:res4|meg4)")
_OTHER_RECORDERS = {
    "an AcqKnowledge": ".acq",
    "a BESA": ".besa .mul .foc",
    "a BrainVision V-Amp": ".ahdr",
    "a Blackrock": ".nev .ns1 .ns2 .ns3 .ns4 .ns5 .ns6",
    "an EGI": ".mfz .egi .egis",
    "an HDF5": ".h5 .hdf5 .nwb",
    "a MEF": ".mef .mefd",
    "a Micromed": ".trc",
    "a Natus or Nicolet": ".e .erd",
    "a Neuralynx": ".ncs",
    "a Neuroelectrics": ".easy",
    "a Nihon Kohden text": ".m00",
    "an fNIRS": ".snirf .nirs",
    "an OpenViBE": ".ov",
    "a Persyst": ".lay",
    "a Spike2": ".smr .smrx",
    "a TMSi": ".poly5",
}
_RECORDER = {suffix: name for name, own in _OTHER_RECORDERS.items() for suffix in own.split()}
_PACKED = (".zip", ".7z", ".rar", ".tar", ".tgz", ".gz", ".bz2", ".xz", ".zst")
_UNREAD_TABLES = (".pkl", ".pickle", ".xlsx", ".xls", ".parquet", ".feather")
_UNREAD_MEDIA = (".avi", ".wmv", ".mpg", ".mpeg", ".flv", ".ogv", ".aac", ".wma")
_NO_RECORDING = (".db", ".dll", ".exe", ".pyc", ".psydat", ".edat2", ".edat3", ".fig")
_NIHON_KOHDEN = re.compile(rb"(EEG|QI|DAE)-\w+ *V\d\d\.\d\d")
_SMALLEST_STRANGER = 50_000


def suffix_of(name: str) -> str:
    """The ending by which a file is read, or "" for one that sigcca does not read."""
    return next((suffix for suffix in SUFFIXES if name.lower().endswith(suffix)), "")


def first_bytes(path: Path, count: int = 1024) -> bytes:
    """Empty for whatever cannot be opened. Links are followed, so check where they lead first."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(count)
    return b""


def is_recording_folder(path: Path) -> bool:
    """Also true for an empty one, and for a kind that is not read, so that these are named."""
    suffix = path.suffix.lower()
    if suffix not in (*_FOLDERS, ".mefd") or not path.is_dir():
        return False
    try:
        names = [name for name in os.listdir(path) if name[0] != "."]
    except OSError:
        return True
    return suffix not in _FOLDERS or not names or any(map(_FOLDERS[suffix].fullmatch, names))


def is_worth_a_look(path: Path) -> bool:
    """Whether a file in a folder is to be read, or else named with the reason why it is not."""
    name = path.name.lower()
    if name.endswith(".dat") and not path.is_symlink() and not _is_curry(path):
        return _is_binary(path) or first_bytes(path).startswith((b"BCI2000", b"HeaderLen"))
    known = (*SUFFIXES, *_RECORDER, *_PACKED, *_UNREAD_TABLES, *_UNREAD_MEDIA)
    if name.endswith(".gz") and not suffix_of(name):
        inner = name.removesuffix(".gz")
        return inner.endswith(known)
    return name.endswith(known) or bool(_LOOSE.fullmatch(name) or main_file_of(path))


def is_unknown_data(path: Path) -> bool:
    """Whether a file of no kind that is known here is binary, and large enough for a recording."""
    kind, packing = mimetypes.guess_type(path.name)
    if path.name.lower().endswith((*_NO_RECORDING, *_ORDINARY)):
        return False
    if packing or kind not in (None, "application/octet-stream") or path.is_symlink():
        return False
    return _is_binary(path) and path.stat().st_size >= _SMALLEST_STRANGER


def main_file_of(path: Path) -> str | None:
    """For a file that is only ever read through another: the name of that other."""
    name = path.name.lower()
    if name.endswith(_ORDINARY) or (name.endswith(".dat") and not _is_brainvision(path)):
        return None
    if name.endswith(".eeg") and not path.is_symlink():
        start = first_bytes(path, 16)
        if _NIHON_KOHDEN.match(start) or start.startswith(b"Version 3.0"):
            return None
    for main, endings in _COMPANIONS.items():
        if ending := next((ending for ending in endings if name.endswith(ending)), None):
            return path.name[: -len(ending)] + (".EEG" if main == ".eeg" else main)
    return None


def companions_of(path: Path) -> list[Path]:
    """Where the companions of a main file would lie, whether it can be read or not."""
    endings = _COMPANIONS.get(path.suffix.lower(), ())
    return [path.with_suffix(form) for ending in endings for form in (ending, ending.upper())]


def why_unread(path: Path) -> str | None:
    """The cause and the remedy, or None for what a reader should try."""
    suffix = path.suffix.lower()
    convert = "Export it as EDF, BrainVision or FIF."
    if loose := _LOOSE.fullmatch(path.name):
        kind = "an EGI .mff" if loose[1] else "a CTF .ds"
        return f"It is one part of {kind} folder. Give that whole folder, or a zip that holds it."
    if suffix in _FOLDERS and not path.is_dir():
        return f"A {suffix} recording is a folder, but this is a file. Give the folder, or zip it."
    if suffix == ".dat" and not _is_curry(path):
        return (
            f"No header says what it holds. Add Curry's {path.stem}.dap or BrainVision's "
            f"{path.stem}.vhdr beside it. BCI2000 and Persyst files are not read."
        )
    if suffix == ".eeg" and first_bytes(path, 11) == b"Version 3.0":
        return "It holds Neuroscan epochs, which sigcca does not read. Give the .cnt file."
    if suffix_of(path.name):
        return None
    if suffix in _RECORDER:
        return f"It looks like {_RECORDER[suffix]} file, which sigcca does not read. {convert}"
    if suffix in _UNREAD_MEDIA:
        return f"sigcca does not read {suffix} files. If it was the stimulus, export it as MP4."
    if suffix in _PACKED:
        where = "is opened only when it is given by itself" if suffix == ".zip" else "is not opened"
        return f"A {suffix} archive {where}. Unpack it."
    return f"Its format is not one that sigcca reads. Use {', '.join(SUFFIXES)}."


def _is_curry(data: Path) -> bool:
    return any(data.with_suffix(ending).exists() for ending in (".dap", ".DAP", ".rs3", ".RS3"))


def _is_brainvision(data: Path) -> bool:
    return not _is_curry(data) and any(data.with_suffix(e).exists() for e in (".vhdr", ".vmrk"))


def _is_binary(path: Path) -> bool:
    return bool(re.search(rb"[\x00-\x08\x0e-\x19]", first_bytes(path)))
