"""A cache in memory, bounded in bytes, in which equal requests are computed once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")

_SMALLEST_ENTRY = 1024


class ByteCache:
    """Least recently used entries go first. Values tell their size by `nbytes` or `len`."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._entries: OrderedDict[Hashable, Any] = OrderedDict()
        self._computing: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    @property
    def nbytes(self) -> int:
        with self._lock:
            return sum(map(_size, self._entries.values()))

    def peek(self, key: Hashable) -> Any:
        """The value under `key`, or None."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def put(self, key: Hashable, value: Any) -> None:
        """Keep `value`, unless it alone is over the limit."""
        if _size(value) > self.limit:
            return
        with self._lock:
            self._entries[key] = value
            self._entries.move_to_end(key)
            # Sizes are read afresh, since a fit grows as its results are asked for.
            total = sum(map(_size, self._entries.values()))
            while total > self.limit and self._entries:
                total -= _size(self._entries.popitem(last=False)[1])

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value under `key`. Whoever asks while it is being computed waits for it."""
        with self._lock:
            turn = self._computing.setdefault(key, threading.Lock())
        try:
            with turn:
                value = self.peek(key)
                if value is None:
                    value = compute()
                    self.put(key, value)
                return value
        finally:
            with self._lock:
                if self._computing.get(key) is turn and not turn.locked():
                    del self._computing[key]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()


def _size(value: Any) -> int:
    size = len(value) if isinstance(value, str | bytes) else getattr(value, "nbytes", 0)
    return max(size, _SMALLEST_ENTRY)
