"""The server's caches, each bounded in bytes.

A key starts with its owner: None for catalogue data, which all visitors share, or the token of
the one visitor whose data it is.
"""

from sigcca._utils.cache import ByteCache
from sigcca.solver.reuse import Reuse

_MEGABYTE = 1_000_000

# The newest entry stays whatever its size: the sliders need the fit that they move along.
LOADED = ByteCache(300 * _MEGABYTE, keep_newest=True)
PREPARED = ByteCache(200 * _MEGABYTE, keep_newest=True)
# Room for the ten or so fits of five folds that a class moves between.
FITS = ByteCache(1500 * _MEGABYTE, keep_newest=True)
SMALL = ByteCache(60 * _MEGABYTE)
PRODUCTS = Reuse(400 * _MEGABYTE)


def forget(owner: str) -> None:
    for each in (LOADED, PREPARED, FITS, SMALL):
        each.discard(lambda key: key[0] == owner)
