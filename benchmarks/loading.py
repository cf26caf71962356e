"""Memory and time of `sigcca.load` on 128-channel, 512 Hz recordings: python -m benchmarks.loading

Each figure comes from a fresh process, whose imports are not timed.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import in_fresh_process, peak_gigabytes, timed

CHANNELS = [f"{bank}{number + 1}" for bank in "ABCD" for number in range(32)]
SFREQ, SUBJECTS = 512, 10


def write_study(folder: Path, gigabytes: float, runs: int) -> None:
    import pybv

    rng = np.random.default_rng(0)
    n_samples = int(gigabytes * 1e9 / (4 * len(CHANNELS) * SUBJECTS * runs))
    for subject in range(1, SUBJECTS + 1):
        for run in range(1, runs + 1):
            pybv.write_brainvision(
                data=1e-5 * rng.standard_normal((len(CHANNELS), n_samples), np.float32),
                sfreq=SFREQ,
                ch_names=CHANNELS,
                fname_base=f"sub-{subject:02}_run-{run}",
                folder_out=folder / f"sub-{subject:02}",
            )
    # Recordings are older than the moment of loading, which lets the cache trust their times.
    for path in folder.rglob("*.*"):
        os.utime(path, (time.time() - 60,) * 2)


def timed_load(folder: Path, cache: Path) -> tuple[float, float, float]:
    """Seconds, the peak memory in GB, and the rate loaded at."""
    import mne.io.brainvision
    import scipy.signal  # noqa: F401

    from sigcca.io import load

    mne.channels.make_standard_montage("biosemi128")
    seconds, data = timed(lambda: load(folder, cache=cache, max_sfreq=64))
    return seconds, peak_gigabytes(), data.sfreq


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=2.0)
    parser.add_argument("--runs", type=int, default=4, help="files a subject")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        study, cache = Path(temporary, "study"), Path(temporary, "cache")
        in_fresh_process(write_study, study, arguments.gigabytes, arguments.runs)
        tenth, _, _ = in_fresh_process(timed_load, study / "sub-01", Path(temporary, "other"))
        first, peak, rate = in_fresh_process(timed_load, study, cache)
        second, _, _ = in_fresh_process(timed_load, study, cache)
    print(f"{arguments.gigabytes:g} GB in {SUBJECTS * arguments.runs} recordings, to {rate:g} Hz")
    print(f"peak memory  {peak:.2f} GB (target: under 1.5)")
    print(f"first load   {first:.1f} s")
    print(f"second load  {second:.2f} s, {first / second:.0f} times faster (target: 10)")
    print(f"ten times the recordings take {first / tenth:.1f} times as long")


if __name__ == "__main__":
    main()
