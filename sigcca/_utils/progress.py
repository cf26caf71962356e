"""Lets whoever started a long computation follow it, and stop it by raising."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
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


def checkpoint(stage: str | None = None, done: float | None = None) -> None:
    if listener := _listener.get():
        listener(stage, done)
