"""Checks of single arguments, with messages for the person who gave them."""

import math
from numbers import Integral, Real
from typing import Any

from sigcca.errors import InputError


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """`value` as a finite float from `low` (or strictly `above` it) to `high`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        real = float(value)
        if math.isfinite(real) and low <= real <= high and not (above and real == low):
            return real
    raise InputError(f"{name} must be a number{_bounds(low, high, above)}, not {value!r}.")


def whole(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    """`value` as an int from `low` to `high`."""
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    raise InputError(f"{name} must be a whole number{_bounds(low, high, False)}, not {value!r}.")


def window(name: str, value: Any, low: float = -math.inf) -> tuple[float, float]:
    """`value` as (start, end), the start not after the end."""
    try:
        start, end = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two numbers, (start, end), not {value!r}.") from None
    start, end = number(f"The start of {name}", start, low), number(f"The end of {name}", end, low)
    if start > end:
        raise InputError(f"{name} runs backwards, from {start:g} to {end:g}. Swap its ends.")
    return start, end


def choice(name: str, value: Any, options: tuple[str, ...]) -> str:
    if isinstance(value, str) and value in options:
        return value
    raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}.")


def as_list(name: str, value: Any) -> list[Any]:
    if not isinstance(value, str | bytes | dict):
        try:
            return list(value)
        except TypeError:
            pass
    raise InputError(f"{name} must be a list, not {type(value).__name__}.")


def _bounds(low: float, high: float, above: bool) -> str:
    parts = []
    if low > -math.inf:
        parts.append(f"above {low:g}" if above else f"of at least {low:g}")
    if high < math.inf:
        parts.append(f"at most {high:g}" if parts else f"of at most {high:g}")
    return " " + " and ".join(parts) if parts else ""
