"""LoadOptions: what is done to each recording as it is loaded."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from sigcca._utils import checks

REFERENCES = ("none", "average", "mastoids")
MISSING_RUNS = ("ask", "drop-run", "drop-subject")
BAD_CHANNELS = ("interpolate", "drop", "keep")


@dataclass(frozen=True, kw_only=True)
class LoadOptions:
    """Every field is also a keyword of `sigcca.load`.

    channels      names, or the kinds "eeg", "meg", "mag" and "grad"; None for all data channels
    features      the stimulus's columns or CND feature sets; None for the file's default
    montage       "auto", "none", one of `montage_names()`, or a file of positions
    bads          channels that are bad beyond those the files mark: names, or (subject, name)
    bad_channels  "interpolate" (or drop, where there are no positions), "drop" or "keep"
    reference     "none", "average", "mastoids", or channel names
    missing       where a subject lacks a run: "ask", "drop-run" or "drop-subject"
    band, sfreq   band-pass and resample; None leaves the band whole and picks the rate
    max_sfreq     a ceiling on the rate that is picked
    """

    channels: tuple[str, ...] | None = None
    features: tuple[str, ...] | None = None
    montage: str = "auto"
    bads: tuple[str | tuple[str, str], ...] = ()
    bad_channels: str = "interpolate"
    reference: str | tuple[str, ...] = "none"
    missing: str = "ask"
    band: tuple[float, float] | None = None
    sfreq: float | None = None
    max_sfreq: float | None = None

    def __post_init__(self) -> None:
        reference = _names("reference", self.reference) or ("none",)
        keyword = len(reference) == 1 and reference[0].lower() in REFERENCES
        montage = self.montage or "none"
        checked = {
            "channels": _names("channels", self.channels),
            "features": _names("features", self.features),
            "montage": os.fspath(montage) if isinstance(montage, os.PathLike) else str(montage),
            "bads": _bads(self.bads),
            "bad_channels": checks.choice("bad_channels", self.bad_channels, BAD_CHANNELS),
            "reference": reference[0].lower() if keyword else reference,
            "missing": checks.choice("missing", self.missing, MISSING_RUNS),
            "band": None if self.band is None else checks.window("The band", self.band, 0),
            "sfreq": _rate("sfreq", self.sfreq),
            "max_sfreq": _rate("max_sfreq", self.max_sfreq),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def to_keywords(self) -> dict[str, Any]:
        """What differs from the defaults, as keywords for `sigcca.load`."""
        defaults = asdict(LoadOptions())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}


def _names(what: str, given: Any) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = [given] if isinstance(given, str) else checks.as_list(what, given)
    return tuple(str(name).strip() for name in names) or None


def _rate(what: str, given: Any) -> float | None:
    return None if given is None else checks.number(what, given, 0, above=True)


def _bads(given: Any) -> tuple[str | tuple[str, str], ...]:
    if isinstance(given, Mapping):
        return tuple((str(s), name) for s in given for name in _names("bads", given[s]) or ())
    bads: list[str | tuple[str, str]] = []
    for entry in [given] if isinstance(given, str) else checks.as_list("bads", given or ()):
        parts = _names("Each of bads", entry) or ()
        checks.whole("The number of parts in each of bads, (subject, channel),", len(parts), 1, 2)
        bads.append(parts[0] if len(parts) == 1 else (parts[0], parts[1]))
    return tuple(bads)
