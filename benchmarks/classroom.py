"""Thirty visitors at once on the real server: python -m benchmarks.classroom [--visitors 30]

All arrive in the same instant at a server that has just started. Each works through the
lessons, then through Explore, pausing 1–5 s between actions, while one more runs a heavy fit.
Every ISC that a visitor is shown is checked against the library's for that visitor's settings.
"""

import argparse
import asyncio
import random
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

import sigcca
from benchmarks import dashboard
from benchmarks.measuring import print_table
from benchmarks.visitor import Visitor, connection
from sigcca import Settings
from sigcca.analysis.rho_path import PATH_RHOS
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.ui.explore.live_fit import LiveFit, fit_settings
from sigcca.ui.visitor import Visitor as Newcomer

_HEAVY = "dataset=simulated&simulated_channels=128&simulated_minutes=25"
_SLIDERS = {"setting_rho": 3, "setting_training_duration": 2, "setting_n_components": 1}
# The server, made to say so whenever it starts a fit.
_COUNTING = """
from sigcca import cli
from sigcca.ui.explore.live_fit import LiveFit, fit_settings
start = LiveFit.__init__
def counted(self, data, settings, *more):
    print("FIT", fit_settings(settings), flush=True)
    start(self, data, settings, *more)
LiveFit.__init__ = counted
cli.main()
"""


@dataclass
class Record:
    waits: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    shown: list[tuple[Settings, list[str]]] = field(default_factory=list)
    kilobytes: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    peak_gigabytes: float = 0


async def student(url: str, seed: int, record: Record) -> None:
    chance, settings = random.Random(seed), Newcomer.opening()

    async def note(kind: str, seconds: float) -> None:
        record.waits[kind].append(seconds)
        record.errors += who.errors
        record.kilobytes.append(who.bytes_received / 1000)
        await asyncio.sleep(chance.uniform(1, 5))

    async with connection(url) as socket:
        who = Visitor(socket)
        await note("the first page", await who.visit("learn"))
        for lesson in who.options("lesson"):
            await note("a lesson", await who.choose("lesson", lesson))
            slider = who.shown("slider")[0]
            choice = [chance.choice(slider.options)]
            await note("a lesson", await who.choose(slider.id.split("-", 2)[2], choice))
        await note("opening Explore", await who.visit("explore"))
        for key in chance.sample(list(_SLIDERS), 6, counts=list(_SLIDERS.values())):
            options = who.options(key)[: 19 if key == "setting_rho" else 8]
            place, name = chance.randrange(len(options)), key.removeprefix("setting_")
            values = {"rho": (None, *PATH_RHOS)[place], "n_components": place + 1}
            settings = settings.replace(**{name: values.get(name, 10.5 * (place + 1))})
            kind = "ρ or Q" if name in values else "the training duration"
            seconds = await who.choose(key, [options[place]])
            await note(f"moving {kind}", seconds)
            if name == "rho":
                record.waits["moving ρ alone"].append(seconds)
            record.shown.append((settings, [metric.body for metric in who.shown("metric")]))


async def heavy_user(url: str, record: Record) -> None:
    await asyncio.sleep(20)
    async with connection(url) as socket:
        who = Visitor(socket, _HEAVY)
        record.waits["the heavy fit"].append(await who.visit("explore"))
        record.errors += who.errors if who.shown("metric") else ["The heavy fit gave no result."]


async def run_class(server: dashboard.Server, visitors: int) -> Record:
    record = Record()
    students = (student(server.url, seed, record) for seed in range(visitors))
    everyone = asyncio.gather(heavy_user(server.url, record), *students)
    while not everyone.done():
        record.peak_gigabytes = max(record.peak_gigabytes, server.gigabytes)
        await asyncio.sleep(0.05)
    await everyone
    return record


def count_wrong(record: Record) -> int:
    data = select_and_preprocess(sigcca.datasets.load("cvep"), sigcca.datasets.defaults("cvep"))
    fits = {
        key: LiveFit(data, key) for key in {fit_settings(settings) for settings, _ in record.shown}
    }
    return sum(
        shown
        != [f"{m.isc[0]:.3f}" for m in fits[fit_settings(asked)].result(asked).methods.values()]
        for asked, shown in record.shown
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--head-start", type=float, default=0, help="seconds before they arrive")
    asked = parser.parse_args()
    command = (sys.executable, "-c", _COUNTING, "--shared", "--port")
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard.serving(Path(folder), command=command) as server,
    ):
        time.sleep(asked.head_start)
        record = asyncio.run(run_class(server, asked.visitors))
        fits = [line for line in server.log.read_text().splitlines() if line.startswith("FIT")]
    print_table(
        ("waiting for", "times", "median (s)", "95th percentile (s)"),
        [
            (kind, len(waits), *(f"{x:.2f}" for x in np.percentile(waits, [50, 95])))
            for kind, waits in record.waits.items()
        ],
    )
    wrong = count_wrong(record)
    print(f"peak memory {record.peak_gigabytes:.2f} GB; errors {record.errors or 'none'}")
    print(f"a page is {np.median(record.kilobytes):.0f} kB, at most {max(record.kilobytes):.0f}")
    print(f"{wrong} of {len(record.shown)} results differ from the library's")
    print(f"{len(fits)} fits computed for {len(set(fits))} distinct ones asked for")
    sys.exit(bool(wrong or record.errors))


if __name__ == "__main__":
    main()
