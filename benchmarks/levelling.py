"""The server's memory over 200 changes of settings and ten replaced uploads.

python -m benchmarks.levelling
"""

import asyncio
import random
import tempfile
from pathlib import Path

import numpy as np

from benchmarks import dashboard
from benchmarks.visitor import Visitor, connection

_GROUP = "dataset=simulated&simulated_channels=32&subjects=1,2,3,4,5,6&methods=gcca,sigcca"


async def change_settings(server: dashboard.Server) -> list[float]:
    """Every other change needs a fit of its own."""
    chance, memory = random.Random(0), []
    async with connection(server.url) as socket:
        who = Visitor(socket, _GROUP)
        await who.visit("explore")
        for change in range(200):
            key = ("rho", "training_duration", "n_components", "stimulus_lags")[change % 4]
            options = who.options(f"setting_{key}")
            choice = [chance.choice(options)]
            if key == "stimulus_lags":
                choice = [chance.choice(options[:18]), "0"]
            await who.choose(f"setting_{key}", choice)
            assert not who.errors
            memory.append(server.gigabytes)
    return memory[24::25]


def replace_uploads(server: dashboard.Server, folder: Path) -> list[float]:
    """Four recordings of 20 MB, loaded and fitted each time."""
    paths, memory = [folder / f"sub{number}.npz" for number in range(1, 5)], []
    with dashboard.chromium() as browser:
        tab = dashboard.Tab(browser).open(f"{server.url}/data")
        tab.pick("dataset", "Your own recordings")
        for seed in range(10):
            for number, path in enumerate(paths):
                eeg = np.random.default_rng([seed, number]).standard_normal((32, 160_000), "f")
                np.savez(path, eeg=eeg, fs=128)
            tab.upload("Recordings and audio", paths)
            tab.click("button", "Load")
            tab.visit("Explore")
            assert tab.text("verdict")
            memory.append(server.gigabytes)
            tab.visit("Data")
    return memory


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, dashboard.serving(Path(folder)) as server:
        print("GB after every 25 changes:", np.round(asyncio.run(change_settings(server)), 2))
        print("GB after each upload:", np.round(replace_uploads(server, Path(folder)), 2))


if __name__ == "__main__":
    main()
