"""Each subject's channels: which are kept, where they lie, which are bad, and their reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from sigcca.data.dataset import Position
from sigcca.data.housekeeping import cautions_about, listed_by_family
from sigcca.errors import InputError
from sigcca.io import formats
from sigcca.io.formats.bids import electrode_positions
from sigcca.io.options import LoadOptions
from sigcca.io.source import DATA_KINDS, Source
from sigcca.io.text import read_text
from sigcca.preprocessing import montage
from sigcca.preprocessing.channel_names import find_mastoids, is_eog, name_key
from sigcca.preprocessing.reference import rereference

_KIND_NAMES = {"eeg": ("eeg",), "meg": ("mag", "grad"), "mag": ("mag",), "grad": ("grad",)}
# µV, fT and fT/cm: in SI units one kind of sensor would drown the others.
_SCALES = {"eeg": 1e6, "mag": 1e15, "grad": 1e13}


@dataclass(frozen=True)
class Sensors:
    """One subject's plan. `read` holds the channels to read, of which `kept` come first."""

    kept: tuple[str, ...]
    read: tuple[str, ...]
    kinds: tuple[str, ...]
    reference: tuple[str, ...]
    interpolated: Mapping[str, tuple[str, ...]]
    dropped: tuple[str, ...]
    positions: Mapping[str, Position]
    cap: Mapping[str, Position] | None
    notes: tuple[str, ...]
    # Read after the others and kept aside as they are, for cleaning.
    eog: tuple[str, ...] = ()

    def rows(self, source: Source) -> list[int]:
        places = {n.casefold(): i for i, n in enumerate(_named(source, self.cap).channels)}
        return [places[name.casefold()] for name in (*self.read, *self.eog)]

    def apply(self, source: Source, signal: np.ndarray) -> np.ndarray:
        """Interpolate and re-reference. Both mix channels only, so they can follow resampling."""
        bads = self.interpolated.get(source.name, ())
        mixed = len(set(self.kinds[: len(self.kept)]) & set(_SCALES)) > 1
        if bads or self.reference or mixed:
            signal = signal.copy()
        eeg = [row for row, kind in enumerate(self.kinds) if kind not in ("mag", "grad")]
        if bads:
            placed = [row for row in eeg if self.read[row] in self.positions]
            bad = [row for row in placed if self.read[row] in bads]
            good = [row for row in placed if row not in bad]
            good = [row for row in good if np.isfinite(signal[row]).any()] or good
            points = (tuple(self.positions[self.read[row]] for row in own) for own in (good, bad))
            signal[bad] = montage.interpolation_weights(*points) @ signal[good]
        if self.reference:
            rereference(signal, eeg, [self.read.index(name) for name in self.reference])
        if mixed:
            signal *= np.array([[_SCALES.get(kind, 1e6)] for kind in self.kinds], np.float32)
        return signal[: len(self.kept)]


def read_montage(choice: str) -> Mapping[str, Position] | None:
    """The positions of a chosen cap or file; None where they are to be detected."""
    if choice in ("auto", "none"):
        return None if choice == "auto" else {}
    choice = choice.replace("standard_10", "colin27_10") if "." not in choice else choice
    if choice in montage.montage_names():
        return montage.standard_positions(choice)
    if not (path := Path(choice)).is_file():
        raise InputError(
            f"The montage {choice} is neither a file nor a known cap. "
            f"Use auto, none, a file of positions, or one of {', '.join(montage.montage_names())}."
        )
    with formats.reading(path.name, str(path.parent)):
        if path.suffix.lower() in (".csv", ".tsv"):
            return electrode_positions("It", read_text(path))
        import mne

        return montage.montage_positions(mne.channels.read_custom_montage(path, verbose="error"))


def plan_sensors(
    subject: str, runs: Sequence[Source], options: LoadOptions, cap: Mapping[str, Position] | None
) -> Sensors:
    runs = [_named(source, cap) for source in runs]
    first, notes = runs[0], []
    if not all(run.named for run in runs) and len({len(run.channels) for run in runs}) > 1:
        raise InputError(
            f"The runs of {subject} have different numbers of unnamed channels, so they cannot "
            "be matched. Save the channel names with them."
        )
    everywhere = set.intersection(*({n.casefold() for n in run.channels} for run in runs))
    pairs = zip(first.channels, first.kinds, strict=True)
    kinds = {name: kind for name, kind in pairs if name.casefold() in everywhere}
    # A trigger gives itself away only in the runs in which it fires.
    for run in runs:
        kinds |= {n: "other" for n in run.housekeeping if n in kinds and n not in run.data_channels}
    if partial := {n for run in runs for n in run.data_channels if n.casefold() not in everywhere}:
        notes.append(f"{subject}: left out {', '.join(sorted(partial))}, which some runs lack.")
    kept = _chosen(kinds, options.channels)
    reference = _reference(subject, kinds, kept, options.reference)
    if options.reference != "average":
        # Against its own mean a reference channel is flat, or the mirror image of its partner.
        kept = [name for name in kept if name not in reference]
    positions, note = _positions(subject, first, kept, kinds, cap)

    own = [
        b if isinstance(b, str) else b[1]
        for b in options.bads
        if isinstance(b, str) or b[0] == subject
    ]
    bads = {}
    for run in runs if options.bad_channels != "keep" else ():
        marked = set(map(name_key, (*run.bads, *own)))
        bads[run.name] = [n for n in (*kept, *reference) if marked and name_key(n) in marked]
    bad_somewhere = {name for names in bads.values() for name in names}
    if spoilt := sorted(bad_somewhere & set(reference) - set(kept)):
        raise InputError(
            f"{subject}: the reference channel {spoilt[0]} is marked bad. Choose another reference."
        )
    placed = {name for name in kept if name in positions and kinds[name] == "eeg"}
    enough = all(len(placed - set(b)) >= montage.FEWEST_TO_INTERPOLATE_FROM for b in bads.values())
    mended = placed if options.bad_channels == "interpolate" and enough else set()
    if dropped := [name for name in kept if name in bad_somewhere - mended]:
        notes.append(f"{subject}: left out the bad channel(s) {', '.join(dropped)}.")
    kept = [name for name in kept if name not in dropped]
    reference = [name for name in reference if name not in dropped]
    if not kept:
        raise InputError(
            f"{subject} has no channel left to use. Choose among {', '.join(list(kinds)[:12])}, "
            "or leave out the subject."
        )
    interpolated = {
        run: tuple(n for n in dict.fromkeys(b) if n in mended) for run, b in bads.items()
    }
    if affected := [names for names in interpolated.values() if names]:
        listed = ", ".join(name for name in kept if name in bad_somewhere)
        notes.append(f"{subject}: interpolated {listed}, where bad, in {len(affected)} run(s).")
    read = tuple(dict.fromkeys([*kept, *reference]))
    return Sensors(
        kept=tuple(kept),
        read=read,
        kinds=tuple(kinds[name] for name in read),
        reference=tuple(reference),
        interpolated=interpolated,
        dropped=tuple(dropped),
        positions={name: positions[name] for name in kept if name in positions},
        cap=cap,
        notes=(*notes, *note),
        eog=tuple(
            name
            for name in kinds
            if (name in first.eog or is_eog(name))
            and name not in {*kept, *own, *(bad for run in runs for bad in run.bads)}
        ),
    )


def channel_remarks(
    runs: Mapping[str, Sequence[Source]], sensors: Mapping[str, Sensors]
) -> tuple[list[str], list[str]]:
    """A note on what is left out as not EEG, and cautions about housekeeping that is kept."""
    gone, stays = [], {}
    for subject, sources in runs.items():
        used = set(sensors[subject].read)
        found = {name: how for source in sources for name, how in source.housekeeping.items()}
        stays[subject] = {name: how for name, how in found.items() if name in used}
        gone += [
            f"{name} ({found[name]})" if name in found else name
            for source in sources
            for name, kind in zip(source.channels, source.kinds, strict=True)
            if kind == "other" and name not in used
        ]
    return [f"Left out as not EEG: {listed_by_family(gone)}."] * bool(gone), cautions_about(stays)


def _named(source: Source, cap: Mapping[str, Position] | None) -> Source:
    """Unnamed channels take the names of a chosen cap that has equally many, in its order."""
    if source.named or not cap or len(cap) != len(source.data_channels):
        return source
    names = dict(zip(source.data_channels, cap, strict=True))
    return replace(source, channels=tuple(names.get(n, n) for n in source.channels), named=True)


def _chosen(kinds: dict[str, str], wanted: tuple[str, ...] | None) -> list[str]:
    if wanted is None:
        return [name for name, kind in kinds.items() if kind in DATA_KINDS]
    keys = set(map(name_key, wanted))
    whole = {kind for key in keys for kind in _KIND_NAMES.get(key, ())}
    return [name for name, kind in kinds.items() if kind in whole or name_key(name) in keys]


def require_known_names(
    sources: Sequence[Source],
    subjects: Sequence[str],
    cap: Mapping[str, Position] | None,
    options: LoadOptions,
) -> None:
    """A name that no subject has is a slip, which would otherwise pass unnoticed."""
    names = {n for s in sources for n in s.channels} | set(cap or ())
    known = set(map(name_key, names))
    for bad in options.bads:
        if not isinstance(bad, str) and bad[0] not in subjects:
            listed = ", ".join(dict.fromkeys(subjects))
            raise InputError(f"bads names the subject {bad[0]!r}. Use one of {listed}.")
    wanted = [name for name in options.channels or () if name.lower() not in _KIND_NAMES]
    for name in wanted + [bad if isinstance(bad, str) else bad[1] for bad in options.bads]:
        if name_key(name) not in known:
            some = ", ".join(sources[0].channels[:12])
            raise InputError(f"No recording has a channel {name!r}. Their names are like {some}.")


def _reference(
    subject: str, kinds: dict[str, str], kept: list[str], choice: str | tuple[str, ...]
) -> list[str]:
    if choice == "none":
        return []
    if choice == "average":
        return [name for name in kept if kinds[name] == "eeg"]
    if choice == "mastoids":
        found = [n for n in kinds if kinds[n] == "mastoid"] or list(find_mastoids(list(kinds)))
        if not found:
            raise InputError(
                f"{subject} has no channels known as mastoids (M1 and M2, A1 and A2, TP9 and "
                "TP10). Name the reference channels, such as EXG1 and EXG2, or use the average."
            )
        return found
    by_key = {name_key(name): name for name in kinds}
    if absent := [name for name in choice if name_key(name) not in by_key]:
        raise InputError(f"{subject} has no channel {absent[0]!r}. Choose another reference.")
    return [by_key[name_key(name)] for name in choice]


def _positions(
    subject: str,
    source: Source,
    kept: list[str],
    kinds: dict[str, str],
    cap: Mapping[str, Position] | None,
) -> tuple[Mapping[str, Position], list[str]]:
    if cap is not None:
        by_key = {name.casefold(): point for name, point in cap.items()}
        found = {name: by_key[name.casefold()] for name in kept if name.casefold() in by_key}
        if cap and kept and not found:
            raise InputError(
                f"The montage has none of {subject}'s {len(kept)} channels ({', '.join(kept[:5])}"
                "…). Choose one with their names or, for unnamed channels, with equally many."
            )
        return found, []
    if 2 * sum(name in source.positions for name in kept) >= len(kept):
        return source.positions, []
    eeg = [name for name, kind in kinds.items() if kind == "eeg"]
    if source.named and (detected := montage.detect_montage(eeg)):
        note = f"Positions are those of the {detected} cap, going by the channel names."
        return montage.standard_positions(detected), [note]
    return {}, []
