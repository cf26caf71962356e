"""Fits that run abreast, so that one pass over the data serves a step of each.

A pass with a narrow block is bound by reading the data, not by arithmetic. Every round takes one
request from each fit that still runs, in the fits' order, so what goes together never depends on
timing.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar, copy_context
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar

from sigcca._utils.threads import one_blas_thread, sharing_cores

T = TypeVar("T")
R = TypeVar("R")

Serve = Callable[[list[Any]], list[Any]]


class _Request(NamedTuple):
    member: int
    content: Any
    serve: Serve


class _CalledOff(BaseException):
    pass


_ask: ContextVar[Callable[[Any, Serve], Any] | None] = ContextVar("ask", default=None)


def served(request: T, serve: Callable[[list[T]], list[R]]) -> R:
    """`serve`'s answer to this request: alone, or among those of the fits `abreast` of it."""
    ask = _ask.get()
    return ask(request, serve) if ask else serve([request])[0]


@one_blas_thread()
def abreast(works: Sequence[Callable[[], R]]) -> list[R]:
    """Each work's value. They run on threads of their own, and this one serves their requests."""
    arrivals: SimpleQueue[_Request | None] = SimpleQueue()
    answers: list[SimpleQueue[Any]] = [SimpleQueue() for _ in works]

    def run(member: int) -> R:
        def ask(content: Any, serve: Serve) -> Any:
            arrivals.put(_Request(member, content, serve))
            if (answer := answers[member].get()) is _CalledOff:
                raise _CalledOff
            return answer

        _ask.set(ask)
        sharing_cores.set(len(works))
        try:
            return works[member]()
        finally:
            arrivals.put(None)

    with ThreadPoolExecutor(len(works)) as pool:
        try:
            outcomes = [pool.submit(copy_context().run, run, k) for k in range(len(works))]
            running = len(works)
            while asked := sorted(filter(None, [arrivals.get() for _ in range(running)])):
                found = asked[0].serve([request.content for request in asked])
                for request, answer in zip(asked, found, strict=True):
                    answers[request.member].put(answer)
                running = len(asked)
        finally:
            for waiting in answers:
                waiting.put(_CalledOff)
    return [outcome.result() for outcome in outcomes]
