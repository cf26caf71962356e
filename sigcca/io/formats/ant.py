"""ANT Neuro's .cnt, with the .evt, .trg and .seg files that may lie beside it."""

import json
import struct
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sigcca.errors import InputError
from sigcca.io.formats import ant_process, guards, recognition, stored
from sigcca.io.formats.annotations import BOUNDARY, Annotation, annotated
from sigcca.io.source import Signal

_BREAK, _DISCONNECTED, _RECONNECTED = "__", "9001", "9002"
_CONDITIONS = {"amplifier disconnected": _DISCONNECTED, "amplifier reconnected": _RECONNECTED}
_BY_THE_CLOCK = "The lengths of its pauses come from the computer's clock, in its .seg file."
_VALUES_A_PROCESS = 48_000_000


def read(path: Path, root: Path) -> Signal:
    guards.require_ending(path, ".cnt")
    guards.library("antio", "ANT Neuro's .cnt")
    beside = [guards.allowed(file, root) for file in recognition.companions_of(path)]
    guards.require_case(beside)
    restarts = _restarts(path)
    header = json.loads(_ask("header", path))
    rate, count = float(header["rate"]), header["count"]
    names, units, *_ = zip(*header["channels"], strict=True)
    volts = np.array([1e-6 if unit.lower() in ("uv", "µv") else 1.0 for unit in units])

    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        content = _ask("samples", path, start, stop, *rows)
        return np.frombuffer(content, "f4").reshape(-1, len(rows)).T * volts[list(rows), None]

    kinds = ["misc" if name.startswith("BIP") else "eeg" for name in names]
    source = stored.source_of(names, kinds, rate, count)
    pauses = _pauses(path.with_suffix(".seg"), header["began"], count, rate)
    events = _annotations(header["events"], rate, count)
    events += [Annotation(BOUNDARY, first / rate) for first in restarts]
    events += [Annotation(BOUNDARY, first / rate, lost or 0.0) for first, lost in pauses]
    cautions = (_BY_THE_CLOCK,) * any(lost for _, lost in pauses)
    source = replace(source, format="ANT Neuro", files=tuple(map(str, beside)), cautions=cautions)
    blocks = stored.in_blocks(samples, (len(names), count), values=_VALUES_A_PROCESS)
    return annotated(source, events), blocks


def _ask(what: str, path: Path, *numbers: int) -> bytes:
    arguments = [ant_process.__file__, what, str(path.absolute()), *map(str, numbers)]
    done = subprocess.run([sys.executable, "-P", *arguments], capture_output=True, check=False)
    _, answered, answer = done.stdout.partition(ant_process.ANSWER)
    if done.returncode or not answered:
        raise InputError("It is damaged, or a file beside it is. Copy or export it again.")
    return answer


def _annotations(events: list[Any], rate: float, count: int) -> list[Annotation]:
    """Markers are named as MNE names them."""
    found, lost = [], None
    for code, at, length, condition, description, _ in sorted(events, key=lambda event: event[1]):
        meaning = _CONDITIONS.get((condition or "").lower(), code)
        if meaning == _DISCONNECTED:
            lost = at if lost is None else lost
        elif meaning in (_RECONNECTED, _BREAK):
            found.append(Annotation(BOUNDARY, at / rate))
            if meaning == _RECONNECTED and lost is not None:
                found.append(Annotation("BAD_disconnection", lost / rate, (at - lost) / rate))
                lost = None
        elif (description or "").lower() == "impedance":
            found += [Annotation("BAD_impedance", at / rate, length / rate)] * (length > 1)
        else:
            label = "/".join(part for part in (code, condition, description) if part is not None)
            found.append(Annotation(label, at / rate, length / rate))
    if lost is not None:
        found.append(Annotation("BAD_disconnection", lost / rate, (count - lost) / rate))
    return found


def _restarts(path: Path) -> list[int]:
    """The breaks that the file itself lists. The library hides them where an .evt file exists."""
    size, found = path.stat().st_size, []
    with path.open("rb") as file:
        number = "Q" if file.read(4) == b"RF64" else "I"
        chunk = struct.Struct(f"<4s{number}")
        file.seek(chunk.size + 4)
        while len(head := file.read(chunk.size)) == chunk.size:
            name, length = chunk.unpack(head)
            end = file.tell() + length
            guards.require_stored(end, size)
            if name == b"evt ":
                events = struct.iter_unpack(f"<{number}8s", file.read(length))
                found += [at for at, code in events if code.partition(b"\0")[0] == _BREAK.encode()]
            file.seek(end + length % 2)
    return found


def _pauses(
    segments: Path, began: float | None, n_samples: int, rate: float
) -> list[tuple[int, float | None]]:
    """A .seg file gives each later segment's day, fraction of a second and number of samples."""
    if not segments.exists():
        return []
    lines = segments.read_text("latin1").splitlines()[1:]
    day, fraction, count = (
        np.array([row.split() for row in lines if row.strip()], float).reshape(-1, 3).T
    )
    firsts = n_samples - np.cumsum(count[::-1])[::-1]
    if not (np.diff([0, *firsts, n_samples]) > 0).all():
        raise InputError(f"{segments.name} lists other segments than it has. Export both again.")
    # Days count from 30 December 1899.
    starts = np.round(day * 86400) - 2209161600 + fraction
    lost = np.diff(starts, prepend=began or np.nan) - np.diff(firsts, prepend=0) / rate
    return [(int(n), float(s) if s >= 0 else None) for n, s in zip(firsts, lost, strict=True)]
