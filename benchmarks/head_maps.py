"""How far one subject's bad channel moves the group's head map, and our maps beside MNE's.

python -m benchmarks.head_maps [--groups 20] [--picture maps.png]
"""

import argparse
import io
import warnings
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imread

import sigcca
from sigcca.estimators.model import Model
from sigcca.export.images import image
from sigcca.plots.group_pattern import group_pattern

SETTINGS = sigcca.Settings(trial_duration=10, methods=("sigcca",), rho=1, n_permutations=100)
# A channel's gain, and how many times its own signal is added to it, reversed in time.
FAULTS = {"none": (1, 0), "noise × 10": (1, 10), "noise × 100": (1, 100), "gain × 20": (20, 0)}


def with_fault(data: sigcca.Dataset, channel: int, gain: float, noise: float) -> sigcca.Dataset:
    runs = [run.copy() for run in data.eeg[0]]
    for run in runs:
        run[channel] = gain * run[channel] + noise * run[channel, ::-1]
    return replace(data, eeg=(tuple(runs), *data.eeg[1:]))


def plain_mean(model: Model) -> np.ndarray:
    return np.mean([own[..., 0] / np.linalg.norm(own[..., 0]) for own in model.patterns], axis=0)


def planted(groups: int) -> None:
    rows: dict[str, list[list[float]]] = {fault: [] for fault in FAULTS}
    for seed in range(groups):
        data = sigcca.datasets.simulate(6, 32, 10, 30, seed=seed, response=10).data
        channel = int(np.random.default_rng(seed).integers(32))
        for fault, sizes in FAULTS.items():
            result = sigcca.analyse(with_fault(data, channel, *sizes), SETTINGS)
            model = result.methods["sigcca"].model
            group = group_pattern(model, 0)
            if fault == "none":
                clean = plain_mean(model).ravel()
            maps = (plain_mean(model), group.values)
            found = [(k, group.names.index(name)) == (0, channel) for k, name, _ in group.left_out]
            alike = [abs(np.corrcoef(clean, each.ravel())[0, 1]) for each in maps]
            rows[fault].append([*alike, any(found), not all(found)])
    print("| fault | plain mean | group map | left out | another left out |\n" + "|---" * 5 + "|")
    for fault, row in rows.items():
        plain, ours, found, others = np.mean(row, axis=0)
        print(f"| {fault} | {plain:.3f} | {ours:.3f} | {found:.0%} | {others:.0%} |")


def beside_mne(picture: Path) -> None:
    page = Figure((16, 7), layout="constrained")
    for half, name in zip(np.array(page.subfigures(1, 2)), ("dtu", "cvep"), strict=True):
        data = sigcca.datasets.load(name, download=False)
        result = sigcca.analyse(data, sigcca.datasets.defaults(name).replace(n_permutations=100))
        axes = half.subplot_mosaic([["ours"] * len(result.methods), list(result.methods)])
        axes["ours"].imshow(imread(io.BytesIO(image(result.plot("group_pattern"), "png"))))
        axes["ours"].set_axis_off()
        for key, found in result.methods.items():
            group = group_pattern(found.model, 0)
            info = sigcca.export.patterns_as_evoked(result, key)[data.subjects[0]][0].info
            values = group.values[:, group.strengths.argmax()]
            mne.viz.plot_topomap(values, info, axes=axes[key], show=False)
    page.savefig(picture)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--groups", type=int, default=20)
    parser.add_argument("--picture", type=Path, help="Draw c-VEP and DTU above MNE's maps.")
    options = parser.parse_args()
    warnings.simplefilter("ignore", sigcca.DataWarning)
    planted(options.groups)
    if options.picture:
        beside_mne(options.picture)


if __name__ == "__main__":
    main()
