import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from sigcca._utils.cache import ByteCache


def test_the_least_recently_used_goes_first_and_the_bound_holds():
    cache = ByteCache(10_000)
    for key in "abc":
        cache.put(key, bytes(3000))
    cache.peek("a")
    cache.put("d", bytes(3000))
    cache.put("too large", bytes(10_001))
    assert [key for key in ["a", "b", "c", "d", "too large"] if cache.peek(key)] == ["a", "c", "d"]
    assert cache.nbytes == 9000


def test_equal_requests_at_once_are_computed_once():
    cache, calls, everyone = ByteCache(10_000), [], threading.Barrier(8)

    def ask(_):
        everyone.wait()
        return cache.get("key", lambda: calls.append(1) or "value")

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(ask, range(8))) == {"value"}
    assert calls == [1]


def test_a_failure_is_not_remembered():
    cache = ByteCache(10_000)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: "value") == "value"
