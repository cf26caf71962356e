"""A cache in memory, bounded in bytes, in which equal requests are computed once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_SMALLEST_ENTRY = 1024


class kept_property(Generic[T]):
    """`functools.cached_property` without Python 3.11's lock, which all instances would share."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))


class ByteCache:
    """Least recently used entries go first. Values are tables, or have `nbytes` or a `len`.

    With `keep_newest`, the last value put stays even if it alone is over the limit.
    """

    def __init__(self, limit: int, *, keep_newest: bool = False) -> None:
        self.limit, self._fewest = limit, int(keep_newest)
        self._entries: OrderedDict[Hashable, Any] = OrderedDict()
        self._computing: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()
        self._sizes: dict[Hashable, int] = {}
        self.nbytes = 0

    def peek(self, key: Hashable) -> Any:
        """The value under `key`, or None."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
            return self._entries.get(key)

    def put(self, key: Hashable, value: Any) -> None:
        """Put a value again when it has grown, so that it is weighed again."""
        if (size := _size(value)) > self.limit and not self._fewest:
            return
        with self._lock:
            self._drop(key)
            self._entries[key], self._sizes[key] = value, size
            self.nbytes += size
            while self.nbytes > self.limit and len(self._entries) > self._fewest:
                self._drop(next(iter(self._entries)))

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

    def items(self) -> list[tuple[Hashable, Any]]:
        with self._lock:
            return list(self._entries.items())

    def discard(self, unwanted: Callable[[Any], bool]) -> None:
        """Drop the entries whose key is `unwanted`."""
        with self._lock:
            for key in [key for key in self._entries if unwanted(key)]:
                self._drop(key)

    def _drop(self, key: Hashable) -> None:
        self._entries.pop(key, None)
        self.nbytes -= self._sizes.pop(key, 0)


def _size(value: Any) -> int:
    size = len(value) if isinstance(value, str | bytes) else getattr(value, "nbytes", 0)
    if hasattr(value, "memory_usage"):
        size = int(value.memory_usage(deep=True).sum())
    return max(size, _SMALLEST_ENTRY)
