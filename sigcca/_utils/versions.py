"""The versions that a result was made with."""

import platform
from functools import cache
from importlib import metadata

__version__ = "0.1.0"


@cache
def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "mne")}
    return {"sigcca": __version__, "python": platform.python_version(), **libraries}
