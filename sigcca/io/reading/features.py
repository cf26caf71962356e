"""Which features are taken from each stimulus, and how they are put in words."""

from collections.abc import Sequence

import numpy as np

from sigcca.errors import InputError
from sigcca.io.source import MEDIA, Source
from sigcca.preprocessing.envelope import SOUND_FEATURES

MEDIA_FEATURES = {
    "envelope": "the sound's Hilbert envelope",
    "onsets": "the sound's onsets (the rising slope of its envelope)",
    "motion": "the picture's motion (the mean absolute change of its pixels from frame to frame, "
    "beyond their common change)",
    "luminance": "the picture's luminance change (the absolute change of its mean grey level)",
}
Features = tuple[str, ...] | None


def offered_by(source: Source) -> tuple[str, ...]:
    return SOUND_FEATURES if source.format == "audio" else source.channels


def usual_features(stimuli: Sequence[Source]) -> Features:
    """With a video among audio and video: all that any of them has, but for the onsets."""
    formats = {source.format for source in stimuli}
    if "video" not in formats or not formats <= set(MEDIA):
        return None
    offered = {name for source in stimuli for name in offered_by(source)} - {"onsets"}
    return tuple(name for name in MEDIA_FEATURES if name in offered)


def media_features(source: Source, stimuli: Sequence[Source], wanted: Features) -> list[str]:
    """Those of one among the `stimuli`. It may lack some, as a silent film lacks the envelope."""
    own = offered_by(source)
    names = list(dict.fromkeys(map(str.casefold, wanted or own[:1])))
    if any(other.format not in MEDIA for other in stimuli) and not set(names) <= set(own):
        return [own[0]]  # The names are meant for the files of features.
    offered = [n for n in MEDIA_FEATURES if any(n in offered_by(other) for other in stimuli)]
    if lacking := [name for name in names if name not in offered or not set(names) & set(own)]:
        raise InputError(
            f"{source.file} has no feature {lacking[0]!r}. Choose among {', '.join(own)}."
        )
    return names


def feature_rows(source: Source, wanted: Features) -> list[int]:
    """In a file of features."""
    if wanted is None:
        return [row for row, kind in enumerate(source.kinds) if kind != "other"]
    rows = []
    for choice in map(str.casefold, wanted):
        names = enumerate(map(str.casefold, source.channels))
        if not (
            found := [row for row, n in names if choice in (n, n.rstrip("0123456789").strip())]
        ):
            some = ", ".join(source.channels[:20])
            raise InputError(f"{source.file} has no feature {choice!r}. Choose among {some}.")
        rows += found
    return rows


def spreads_of(signals: Sequence[np.ndarray]) -> np.ndarray:
    """Each feature's standard deviation over all the signals, as a column; 1 for a flat one."""
    joined = np.ma.masked_invalid(np.hstack(signals), copy=False)
    spreads = joined.std(axis=1, dtype=float, keepdims=True).filled(0)
    return np.where(spreads > 0, spreads, 1).astype(np.float32)


def features_text(stimuli: Sequence[Source], wanted: Features) -> str:
    """For a methods section."""
    if not stimuli or any(source.format not in MEDIA for source in stimuli):
        return f"The stimulus features were {', '.join(wanted)}." if wanted else ""
    *others, last = (MEDIA_FEATURES[n] for n in media_features(stimuli[0], stimuli, wanted))
    if not others:
        return f"The stimulus feature was {last}."
    return (
        f"The stimulus features were {', '.join(others)} and {last}, each scaled to unit variance "
        "over all stimuli."
    )


def lacking_notes(stimuli: Sequence[Source], wanted: Features) -> list[str]:
    return [
        f"{source.file} has no {' or '.join(lacking)}, which counts as zero in its runs."
        for source in stimuli
        if source.format in MEDIA
        and (
            lacking := [
                n for n in media_features(source, stimuli, wanted) if n not in offered_by(source)
            ]
        )
    ]
