"""Parallelism over subjects and trials, in place of the BLAS's own.

The solver's products are many and narrow, which a threaded BLAS splits poorly, and NumPy and SciPy
each bring a pool whose idle threads spin against the other's. With one BLAS thread and fixed
pieces of work, results also do not depend on the number of cores.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from sigcca._utils.progress import checkpoint

T = TypeVar("T")
R = TypeVar("R")

_MOST_WORKERS = 8
_FLOPS_WORTH_A_THREAD = 2e8

_lock = threading.Lock()
_users = 0
_limit: Any = None
_for_good = ExitStack()

# How many threads like this one work at the same time, and so divide the cores between them.
sharing_cores: ContextVar[int] = ContextVar("sharing cores", default=1)


@cache
def _blas() -> tuple[Any, int]:
    import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller sees it)
    from threadpoolctl import ThreadpoolController

    controller = ThreadpoolController().select(user_api="blas")
    allowed = min((library["num_threads"] for library in controller.info()), default=0) or _cores()
    return controller, min(allowed, _MOST_WORKERS)


def _cores() -> int:
    """For a BLAS that threadpoolctl does not know, such as a Mac's."""
    asked = os.environ.get("VECLIB_MAXIMUM_THREADS") or os.environ.get("OMP_NUM_THREADS", "")
    return (int(asked) if asked.isdecimal() else os.cpu_count()) or 1


def n_workers() -> int:
    """As many as the BLAS was allowed, so OMP_NUM_THREADS and the like still hold."""
    with _lock:
        return _blas()[1]


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the process's, so the last user to leave lifts it."""
    global _users, _limit
    with _lock:
        if _users == 0:
            _limit = _blas()[0].limit(limits=1)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.restore_original_limits()


@cache
def keep_one_blas_thread() -> None:
    """For a server. After any product outside the limit, the BLAS's idle threads would spin."""
    _for_good.enter_context(one_blas_thread())


def parallel(function: Callable[[T], R], items: Sequence[T], flops: float) -> list[R]:
    """`function` of each item, in order; on threads where `flops` in all make that worthwhile."""
    workers = min(-(-n_workers() // sharing_cores.get()), len(items))
    if workers < 2 or flops < _FLOPS_WORTH_A_THREAD:
        return _gather(map(function, items))
    with one_blas_thread():
        pool = ThreadPoolExecutor(workers)
        try:
            return _gather(pool.map(function, items))
        finally:
            pool.shutdown(cancel_futures=True)


def _gather(results: Iterator[R]) -> list[R]:
    gathered = []
    for result in results:
        checkpoint()
        gathered.append(result)
    return gathered
