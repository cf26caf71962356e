"""Quick computations take turns, the most urgent first.

They are thousands of short NumPy calls, each of which lets go of Python's lock. Run side by side,
they spend most of their time handing it back and forth.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from sigcca._utils.progress import follower, following

MOVE, LONG_MOVE, FIT, AHEAD_OF_TIME = range(4)

# Whoever reaches no checkpoint for so long loses the turn: it may be waiting for the next in line.
_PATIENCE = 0.15

Ticket = tuple[int, int]


class Turns:
    def __init__(self) -> None:
        self._waiting: set[Ticket] = set()
        self._holder: Ticket | None = None
        self._heard, self._numbers, self._changed = 0.0, count(), threading.Condition()

    @contextmanager
    def taken(self, urgency: int) -> Iterator[None]:
        """Wait for the turn, and give way at each checkpoint inside to what is more urgent."""
        ticket, outer = (urgency, next(self._numbers)), follower()

        def wait(stage: str | None, done: float | None) -> None:
            outer(stage, done)
            while not self._is_turn_of(ticket):
                outer(None, None)

        try:
            wait(None, None)
            with following(wait):
                yield
        finally:
            with self._changed:
                self._waiting.discard(ticket)
                self._holder = None if self._holder == ticket else self._holder
                self._changed.notify_all()

    def _is_turn_of(self, ticket: Ticket) -> bool:
        """Waits a little if not. Folds that run abreast all ask with one ticket."""
        with self._changed:
            if self._holder == ticket and min(self._waiting, default=ticket)[0] < ticket[0]:
                self._holder = None
                self._changed.notify_all()
            if self._holder != ticket:
                self._waiting.add(ticket)
                if min(self._waiting) != ticket or self._is_held():
                    self._changed.wait(_PATIENCE)
                    return False
                self._waiting.remove(ticket)
                self._holder = ticket
            self._heard = time.monotonic()
            return True

    def _is_held(self) -> bool:
        return self._holder is not None and time.monotonic() - self._heard < _PATIENCE


TURNS = Turns()
