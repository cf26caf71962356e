"""LoadOptions: what is done to each recording as it is loaded."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from sigcca._utils import checks

REFERENCES = ("none", "average", "mastoids")
MISSING_RUNS = ("ask", "keep", "drop-run", "drop-subject")
BAD_CHANNELS = ("interpolate", "drop", "keep")


@dataclass(frozen=True, kw_only=True)
class LoadOptions:
    """What is done to each recording as it is loaded. Every field is a keyword of `sigcca.load`.

    Parameters
    ----------
    channels : sequence of str, optional
        Names, or the kinds "eeg", "meg", "mag" and "grad". By default all data channels.
    features : sequence of str, optional
        The stimulus's columns or CND feature sets; by default the file's own. Audio has "envelope"
        (its default) and "onsets". Video also has "motion" and "luminance", and by default gives
        all but the onsets.
    montage : str
        "auto", "none", one of `montage_names()`, or a file of positions.
    bads : sequence or dict
        Channels that are bad beyond those that the files mark: names, (subject, name) pairs, or
        {subject: names}.
    bad_channels : {"interpolate", "drop", "keep"}
        What becomes of bad channels. Without positions, "interpolate" drops them.
    reference : str or sequence of str
        "none", "average", "mastoids", or channel names.
    missing : {"ask", "keep", "drop-run", "drop-subject"}
        What to do where a subject lacks a run. "keep" makes it NaN for that subject alone, and is
        what `sigcca.load` does unless told otherwise.
    band : (float, float), optional
        The edges of a band-pass, in Hz. By default there is none.
    sfreq : float, optional
        The rate to resample to, in Hz. By default it is picked from the recordings' rates.
    max_sfreq : float, optional
        A ceiling on the rate that is picked, in Hz.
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
        """Give these options as keywords for `sigcca.load`.

        Returns
        -------
        dict
            The fields that differ from their defaults.
        """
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
