"""Timing by turns, and memory in a fresh process."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from statistics import median
from typing import Any, TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def by_turns(works: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Median seconds after one warm-up. Taking turns lets a drifting machine slow all alike."""
    times = [{name: timed(work)[0] for name, work in works.items()} for _ in range(rounds + 1)]
    return {name: median(each[name] for each in times[1:]) for name in works}


def in_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_gigabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def print_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """As Markdown, ready for the manual."""
    names = list(header)
    for row in chain([names, ["---"] * len(names)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
