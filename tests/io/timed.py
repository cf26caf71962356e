"""Recordings of one known wave, so that each loaded sample shows when it was taken."""

import numpy as np

from tests.io.writers import raw_of

RATE = 64
NAMES = ["Cz", "Pz"]


def wave(times):
    """(2, samples) in volts."""
    phases = 2 * np.pi * np.asarray(times)
    slow, fast = np.sin(0.13 * phases), np.sin(1.7 * phases)
    return 1e-3 * np.array([slow + fast, slow - 2 * fast])


def times(*stretches, rate=RATE):
    return np.concatenate(
        [np.arange(round(a * rate), round(b * rate)) / rate for a, b in stretches]
    )


def recording(*stretches, marks=()):
    """`marks` are (onset, duration, label), in the seconds that the samples are stored at."""
    raw = raw_of(wave(times(*stretches)), NAMES, sfreq=RATE)
    for mark in marks:
        raw.annotations.append(*mark)
    return raw


def assert_holds(signal, start, stop, missing=()):
    """That it is the wave from `start` to `stop`, with NaN in the `missing` stretches alone."""
    at = times((start, stop))
    expected = wave(at)
    for a, b in missing:
        expected[:, (at >= a) & (at < b)] = np.nan
    np.testing.assert_allclose(signal, expected, atol=2e-6)


def write_records(path, signals, stamps=None, notes=()):
    """An EDF or BDF of one-second records. `signals` maps a label to (records, samples) integers.

    `stamps` make it discontinuous. `notes` are (record, text of a time-stamped annotation list).
    """
    kind, width = path.suffix[1:].upper(), 3 if path.suffix == ".bdf" else 2
    blocks = {
        label: np.round(rows)
        .astype("<i4")[..., None]
        .view("u1")[..., :width]
        .reshape(len(rows), -1)
        for label, rows in signals.items()
    }
    if stamps is not None:
        texts = [
            f"+{stamp}\x14\x14\0" + "".join(f"{text}\x14\0" for at, text in notes if at == n)
            for n, stamp in enumerate(stamps)
        ]
        blocks[f"{kind} Annotations"] = np.array(
            [list(text.encode().ljust(60, b"\0")) for text in texts], "u1"
        )
    content, count, top = np.hstack(list(blocks.values())), len(blocks), 2 ** (8 * width - 1)
    fields = [(80, "X X X X"), (80, "Startdate X X X X"), (8, "01.01.24"), (8, "10.00.00")]
    fields += [(8, 256 * (count + 1)), (44, f"{kind}+D" * (stamps is not None))]
    fields += [(8, len(content)), (8, 1), (4, count), *((16, label) for label in blocks)]
    for field in [(80, ""), (8, "uV"), *[(8, -top), (8, top - 1)] * 2, (80, "")]:
        fields += [field] * count
    fields += [(8, block.shape[1] // width) for block in blocks.values()] + [(32, "")] * count
    header = "".join(str(value).ljust(size) for size, value in fields).encode()
    path.write_bytes((b"\xffBIOSEMI" if width == 3 else b"0       ") + header + content.tobytes())
    return path


def in_records(at, **others):
    rows = {**dict(zip(NAMES, 1e6 * wave(at), strict=True)), **others}
    return {label: np.reshape(values, (len(at) // RATE, -1)) for label, values in rows.items()}
