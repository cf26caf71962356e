"""Neuroscan and ANT Neuro both end their files in .cnt. The first bytes tell them apart."""

from pathlib import Path

from sigcca.errors import InputError
from sigcca.io.formats import ant, neuroscan, recognition
from sigcca.io.source import Signal


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    start = recognition.first_bytes(path, 16)
    if start.startswith((b"RIFF", b"RF64")):
        return [ant.read(path, root)]
    if start.startswith(b"Version"):
        return [neuroscan.read(path)]
    raise InputError(
        "It begins neither as Neuroscan's .cnt files do nor as ANT Neuro's. "
        "Export it as EDF, BrainVision or FIF."
    )
