"""Time and memory of loading one long file with gaps and drift: python -m benchmarks.gaps

Each figure comes from a fresh process, whose imports are not timed.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.loading import CHANNELS, SFREQ
from benchmarks.measuring import in_fresh_process, peak_gigabytes

KINDS = ("continuous", "a gap and a bad span every 10 s", "the same, with 300 ppm of drift")


def write_recording(folder: Path, minutes: int) -> None:
    import pybv

    minute = 1e-5 * np.random.default_rng(0).standard_normal((len(CHANNELS), 60 * SFREQ))
    pybv.write_brainvision(
        data=minute, sfreq=SFREQ, ch_names=CHANNELS, fname_base="long", folder_out=folder
    )
    samples = (folder / "long.eeg").read_bytes()
    with open(folder / "long.eeg", "ab") as file:
        file.writelines([samples] * (minutes - 1))


def measured_load(folder: Path, kind: int) -> tuple[float, float]:
    """CPU seconds, and the peak memory in GB."""
    import mne.io.brainvision  # noqa: F401
    import scipy.signal  # noqa: F401

    from sigcca import io
    from sigcca.io.clock import Marked, pieces_from_breaks

    began = time.process_time()
    inventory = io.scan(folder, cache=False)
    (source,) = inventory.recordings
    if kind:
        firsts = range(SFREQ, source.n_samples, 10 * SFREQ)
        rate = SFREQ * (1 + 300e-6 * (kind == 2))
        source = replace(
            source,
            pieces=pieces_from_breaks([(first, 0.05) for first in firsts], rate),
            marked=tuple(Marked("BAD", n / SFREQ + 3, n / SFREQ + 3.5) for n in firsts),
        )
    inventory = replace(inventory, recordings=(source,))
    options = io.LoadOptions(max_sfreq=64, montage="none")
    io.assemble(inventory, io.guess_lineup(inventory), options, cache=False)
    return time.process_time() - began, peak_gigabytes()


def main() -> None:
    for minutes in (10, 40):
        with tempfile.TemporaryDirectory() as temporary:
            in_fresh_process(write_recording, Path(temporary), minutes)
            for kind, name in enumerate(KINDS):
                seconds, peak = in_fresh_process(measured_load, Path(temporary), kind)
                print(f"{minutes} min, {name}: {seconds:.1f} s, {peak:.2f} GB")


if __name__ == "__main__":
    main()
