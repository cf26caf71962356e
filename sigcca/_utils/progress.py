"""Lets whoever started a long computation follow it, and stop it by raising."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar

Listener = Callable[[str | None, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def following(listener: Listener) -> Iterator[None]:
    """Call `listener(stage, share done)` at every checkpoint in this thread. None: as before."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def follower() -> Listener:
    """Whoever follows now, for a listener that takes their place."""
    return _listener.get() or (lambda stage, done: None)


def checkpoint(stage: str | None = None, done: float | None = None) -> None:
    if listener := _listener.get():
        listener(stage, done)


@contextmanager
def part_of(index: int, count: int, kind: str) -> Iterator[None]:
    """Report the checkpoints inside as those of one among `count` equal parts."""
    outer = _listener.get()

    def listener(stage: str | None, done: float | None) -> None:
        assert outer is not None
        named = stage and f"{stage} ({kind} {index + 1} of {count})"
        outer(named, None if done is None else (index + done) / count)

    with following(listener) if outer and count > 1 else nullcontext():
        yield
