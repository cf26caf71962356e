"""Lags that lie far closer together than the band needs, and the rate that mends it."""

import math
from typing import NamedTuple

from sigcca.data.dataset import Dataset
from sigcca.errors import DataWarning
from sigcca.settings import Settings
from sigcca.solver.lagged import lag_range

_TIMES_THE_NEEDED_RATE = 3
_FEWEST_LAGS_THAT_COST = 9


class DenseLagsWarning(DataWarning):
    """Its own class, so that a command can say it in its own terms."""


class DenseLags(NamedTuple):
    """`sfreq` is the rate that the band needs. `problem` says what is wrong, without the remedy."""

    problem: str
    sfreq: float

    def message(self, option: str) -> str:
        """`option` is what stands before the rate where the user sets it."""
        return f"{self.problem} Lower the rate with {option}{self.sfreq:g}."


def dense_lags(data: Dataset, settings: Settings) -> DenseLags | None:
    """For the data as loaded or as prepared. A band-pass while loading counts too."""
    # The rate cannot go under twice the edge of a band that is still to be applied.
    bands = [settings.band] if settings.band else data.history.bands
    rate = settings.sfreq or data.sfreq
    count = len(lag_range(settings.lags, rate))
    if not bands or count < _FEWEST_LAGS_THAT_COST:
        return None
    top = min(high for _, high in bands)
    needed = max(1, math.ceil(2 * top))
    fewer = len(lag_range(settings.lags, needed))
    if rate < _TIMES_THE_NEEDED_RATE * needed:
        return None
    return DenseLags(
        f"At {rate:g} Hz each channel has {count} lags, but a band that ends at {top:g} Hz needs "
        f"only {fewer}, at {needed} Hz. The others make the fit much slower, and can overfit.",
        float(needed),
    )
