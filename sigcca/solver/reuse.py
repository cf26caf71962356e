"""Work that fits on the same trials can share."""

import threading
import weakref
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from sigcca._utils.cache import ByteCache

T = TypeVar("T")


@dataclass(frozen=True)
class _Kept:
    value: Any
    # Once an array is gone, another may take over its id in the key.
    trials: Sequence[weakref.ref[np.ndarray]]
    nbytes: int


class Reuse:
    """Remembers what was computed from read-only trials, and knows them by their identity.

    A trial's lag products serve every training set with that trial; a subject's unshrunk matrix
    and its eigenpairs serve every group with that subject.
    """

    def __init__(self, limit: int = 1_000_000_000) -> None:
        self._cache = ByteCache(limit)
        self._held: weakref.WeakValueDictionary[Hashable, Any] = weakref.WeakValueDictionary()
        self._lock = threading.Lock()

    @property
    def nbytes(self) -> int:
        return self._cache.nbytes

    def get(self, what: Hashable, trials: Sequence[np.ndarray], compute: Callable[[], T]) -> T:
        def keep() -> _Kept:
            value = compute()
            parts: Any = value if isinstance(value, tuple) else (value,)
            return _Kept(
                value, [weakref.ref(t) for t in trials], sum(part.nbytes for part in parts)
            )

        key = (what, *map(id, trials))
        kept = self._cache.get(key, keep)
        if any(known() is not trial for known, trial in zip(kept.trials, trials, strict=True)):
            self._cache.put(key, kept := keep())
        return kept.value

    def forget_the_gone(self) -> None:
        """Let go of what was computed from trials that nobody holds any more."""
        entries = self._cache.items()
        gone = {key for key, kept in entries if any(trial() is None for trial in kept.trials)}
        self._cache.discard(gone.__contains__)

    def while_held(
        self, what: Hashable, trials: Sequence[np.ndarray], compute: Callable[[], T]
    ) -> T:
        """Like `get`, but remembered only as long as a caller holds it: it takes no room here."""
        key = (what, *map(id, trials))
        with self._lock:
            turn = self._held.setdefault(("turn", key), threading.Lock())
        with turn:
            if (value := self._held.get(key)) is None:
                value = compute()
                # The trials live as long as the value, so that no others take over their ids.
                weakref.finalize(value, len, trials)
                with self._lock:
                    self._held[key] = value
            return value
