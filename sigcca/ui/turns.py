"""Quick computations take turns, the most urgent first.

They are thousands of short NumPy calls, each of which lets go of Python's lock. Run side by side,
they spend most of their time handing it back and forth.
"""

import heapq
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from sigcca._utils.progress import also_following

MOVE, LONG_MOVE, FIT, AHEAD_OF_TIME = range(4)

# Whoever reaches no checkpoint for so long loses the turn: it may be waiting for the next in line.
_PATIENCE = 0.15

Ticket = tuple[int, int]


class Turns:
    def __init__(self) -> None:
        self._waiting: list[Ticket] = []
        self._holder: Ticket | None = None
        self._heard, self._numbers, self._changed = 0.0, count(), threading.Condition()

    @contextmanager
    def taken(self, urgency: int) -> Iterator[None]:
        """Wait for the turn, and give way at each checkpoint inside to what is more urgent."""
        ticket = (urgency, next(self._numbers))
        try:
            self._wait(ticket)
            with also_following(lambda stage, done: self._wait(ticket)):
                yield
        finally:
            with self._changed:
                if self._holder == ticket:
                    self._holder = None
                    self._changed.notify_all()

    def _wait(self, ticket: Ticket) -> None:
        with self._changed:
            if self._holder == ticket and self._waiting and self._waiting[0][0] < ticket[0]:
                self._holder = None
                self._changed.notify_all()
            if self._holder != ticket:
                heapq.heappush(self._waiting, ticket)
                while self._waiting[0] != ticket or self._is_held():
                    self._changed.wait(_PATIENCE)
                self._holder = heapq.heappop(self._waiting)
            self._heard = time.monotonic()

    def _is_held(self) -> bool:
        return self._holder is not None and time.monotonic() - self._heard < _PATIENCE


TURNS = Turns()
