"""The History of what `assemble` read. New options and line-up columns enter it by themselves."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import chain, compress

from sigcca.data.history import LOAD, Call, History, Reference
from sigcca.io.lineup.table import START, LineUp, Row
from sigcca.io.naming import some
from sigcca.io.options import LoadOptions
from sigcca.io.reading.channels import Sensors
from sigcca.io.reading.coverage import Coverage
from sigcca.io.reading.features import features_text
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source

_MEG = ("mag", "grad")
# These leave a channel's meaning alone, or have a check of their own. Filters are refused on data
# that differs in any other option.
_NOT_CLEANING = (
    "channels", "features", "montage", "bads", "bad_channels", "reference", "missing", "band",
    "sfreq", "max_sfreq",
)  # fmt: skip

_DROPPED = {
    "drop-run": "Any run that a subject lacked was left out for all.",
    "drop-subject": "Any subject who lacked a run was left out.",
}
_MOST_CODES = 8


def loading_call(inventory: Inventory, lineup: LineUp, options: LoadOptions) -> Call:
    keywords, usual = options.to_keywords(), asdict(Row(recording="", subject=""))
    if os.path.isfile(options.montage):
        keywords["montage"] = os.path.abspath(options.montage)
    rows = [{k: v for k, v in row.items() if v != usual[k]} for row in lineup.to_rows()]
    return Call.of(LOAD, **inventory._given, **keywords, lineup=rows)


def history_of(
    lineup: LineUp,
    options: LoadOptions,
    sensors: Mapping[str, Sensors],
    rate: float,
    coverage: Sequence[Coverage],
    stimuli: Sequence[Source],
) -> History:
    """A step of loading that belongs in a methods section adds its sentence here."""
    rows = [row for row in lineup.rows if row.use and row.subject in sensors]
    starts = (
        ("the start of the file" if row.onset == START else f"the marker “{row.onset}”")
        + f" {'+' if row.offset > 0 else '−'} {abs(row.offset):g} s" * bool(row.offset)
        for row in rows
    )
    ends = _few(f"“{row.end}”" for row in rows if row.end)
    references = tuple(
        Reference(s, own.reference, tuple(compress(own.read, (k in _MEG for k in own.kinds))))
        for s, own in sensors.items()
        if own.reference
    )
    to = _few("the mean of " * (len(own.to) > 1) + " and ".join(own.to) for own in references)
    montage = options.montage not in ("auto", "none") and os.path.basename(options.montage)
    mended = {s: chain(*own.interpolated.values()) for s, own in sensors.items()}
    sentences = (
        f"Runs were read at {rate:g} Hz from {_few(starts)}.",
        ends and f"They ended at the marker {ends}, by which clock drift was measured.",
        _codes(rows),
        _DROPPED.get(options.missing),
        _missing(coverage),
        options.channels and f"The channels were limited to {', '.join(options.channels)}.",
        features_text(stimuli, options.features),
        montage and f"Electrode positions were those of {montage}.",
        _bad("interpolated by spherical splines", mended),
        _bad("left out", {subject: own.dropped for subject, own in sensors.items()}),
        options.bad_channels == "keep" and "Channels marked as bad, if any, were kept.",
        f"The EEG was re-referenced to {'the average' if options.reference == 'average' else to}."
        if references
        else "The recordings' own reference was kept.",
    )
    chosen = options.to_keywords()
    return History(
        sentences=tuple(sentence for sentence in sentences if sentence),
        references=references,
        bands=(options.band,) if options.band else (),
        cleaning=tuple(f"{k}={v!r}" for k, v in chosen.items() if k not in _NOT_CLEANING),
    )


def _codes(rows: list[Row]) -> str:
    pairs = sorted({(row.onset, row.stimulus) for row in rows if row.stimulus})
    if len(pairs) < 2 or len(dict(pairs)) < len(pairs) or START in dict(pairs):
        return ""
    listed = some((f"“{marker}” for {name}" for marker, name in pairs), _MOST_CODES)
    return f"The markers stood for the stimuli: {listed}."


def _missing(coverage: Sequence[Coverage]) -> str:
    lost = sum((1 - own.kept) * own.duration for own in coverage)
    if not lost:
        return ""
    share = 100 * lost / sum(own.duration for own in coverage)
    return (
        f"What a subject lacked ({share:.2g}% of the data: gaps, spans marked as bad or whole "
        "runs) counted as missing for that subject alone."
    )


def _few(texts: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    return " or ".join(distinct[:3]) + f" (or {len(distinct) - 3} more)" * (len(distinct) > 3)


def _bad(fate: str, channels: Mapping[str, Iterable[str]]) -> str:
    names = {subject: ", ".join(dict.fromkeys(own)) for subject, own in channels.items()}
    listed = "; ".join(f"{subject}: {own}" for subject, own in names.items() if own)
    return listed and f"Bad channels were {fate} ({listed})."
