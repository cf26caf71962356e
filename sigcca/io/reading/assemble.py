"""assemble: read the lined-up recordings, one at a time, into a Dataset."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sigcca.data.dataset import Dataset, loaded_by
from sigcca.data.segments import find_stimulus_ids
from sigcca.errors import InputError
from sigcca.io import limits
from sigcca.io.disk_cache import Cache, DiskCache
from sigcca.io.lineup.runs import Run, Span, schedule_runs
from sigcca.io.lineup.table import LineUp
from sigcca.io.options import LoadOptions
from sigcca.io.reading.channels import (
    channel_remarks,
    plan_sensors,
    read_montage,
    require_known_names,
)
from sigcca.io.reading.coverage import Coverage, coverage_notes, coverage_of
from sigcca.io.reading.drift import on_one_clock
from sigcca.io.reading.extent import Extent, extent_of
from sigcca.io.reading.features import lacking_notes, usual_features
from sigcca.io.reading.history import history_of, loading_call
from sigcca.io.reading.reduce import Reducer
from sigcca.io.reading.signals import UnreadableRecording, read_recordings, read_stimuli
from sigcca.io.scanning.inventory import FileProblem, Inventory
from sigcca.io.source import Source
from sigcca.preprocessing.filtering import check_band_and_rate

STIMULUS = "Stimulus"
_LOWER_RATES = (512, 256, 128, 64, 32)
_MOST_QUESTIONS_IN_A_MESSAGE = 4


class Cut(NamedTuple):
    """Which part of a recording or a stimulus became a trial.

    Parameters
    ----------
    subject, trial, source : str
        The names of the subject (or "Stimulus"), the trial and the source.
    before, kept, after : float
        Seconds of the source that lie before the trial, in it, and after it up to the next run.
    """

    subject: str
    trial: str
    source: str
    before: float
    kept: float
    after: float


@dataclass(frozen=True)
class Loaded:
    """What `assemble` read.

    Parameters
    ----------
    data : Dataset
        One trial for each run.
    cuts : tuple of Cut
        Which part of each source was used.
    problems : tuple of FileProblem
        The files that were passed over.
    coverage : tuple of Coverage
        What each subject has of each run, with its gaps and marked spans.
    """

    data: Dataset
    cuts: tuple[Cut, ...]
    problems: tuple[FileProblem, ...]
    coverage: tuple[Coverage, ...] = ()


def assemble(
    inventory: Inventory,
    lineup: LineUp,
    preparation: LoadOptions | None = None,
    *,
    cache: Cache = True,
    name: str = "Your data",
) -> Loaded:
    """Read the lined-up recordings into a Dataset. This is the last stage of `load`.

    Parameters
    ----------
    inventory : Inventory
        What `scan` found.
    lineup : LineUp
        Whose response to what each recording is. An open question is an InputError.
    preparation : LoadOptions, optional
        What is done to each recording.
    cache : bool or path
        Whether to keep what was read on disk, or the folder to keep it in.
    name : str
        The Dataset's name.

    Returns
    -------
    Loaded
        The data, what was cut from it, and the files that could not be read.
    """
    options = preparation or LoadOptions()
    shown = (inventory.find(row.stimulus, stimulus=True) for row in lineup.rows if row.use)
    usual = usual_features([source for source in shown if source])
    options = replace(options, features=options.features or usual)
    call = loading_call(inventory, lineup, options)
    while True:
        try:
            loaded = _assemble(inventory, lineup, options, DiskCache(cache), name)
            return replace(loaded, data=loaded_by(call, loaded.data))
        except UnreadableRecording as failure:
            problem = failure.args[0]
            sources = [inventory.find(row.recording) for row in lineup.rows]
            rows = [
                r for r, s in zip(lineup.rows, sources, strict=True) if s and s.file != problem.file
            ]
            lineup = replace(lineup, rows=tuple(rows))
            inventory = replace(inventory, problems=(*inventory.problems, problem))


def _assemble(
    inventory: Inventory, lineup: LineUp, options: LoadOptions, disk: DiskCache, name: str
) -> Loaded:
    unread = [problem.message for problem in inventory.problems]
    if not inventory.recordings:
        nothing = "No recording was found. Give EEG files, or a folder or zip that holds them."
        raise InputError(" ".join(unread[:_MOST_QUESTIONS_IN_A_MESSAGE]) or nothing)
    schedule = schedule_runs(inventory, lineup, options.missing)
    if schedule.questions:
        asked = [question.message for question in schedule.questions]
        raise InputError(
            " ".join(m for own in (asked, unread) for m in own[:_MOST_QUESTIONS_IN_A_MESSAGE])
        )
    clocked = [on_one_clock(run) for run in schedule.runs]
    extents = [extent_of(run) for run, _ in clocked]
    runs = [extent.run for extent in extents]
    cap = read_montage(options.montage)
    recorded = {
        subject: own
        for subject in dict.fromkeys(row.subject for row in lineup.rows if row.use)
        if (own := [run.recordings[subject].source for run in runs if subject in run.recordings])
    }
    sensors = {who: plan_sensors(who, own, options, cap) for who, own in recorded.items()}
    sources = [span.source for run in runs for span in run.recordings.values()]
    require_known_names(sources, [row.subject for row in lineup.rows], cap, options)
    rate, rate_notes = _working_rate(extents, sum(len(s.kept) for s in sensors.values()), options)
    lengths = [extent.length(rate) for extent in extents]

    reducer = Reducer(options.band, rate, disk)
    stimulus = read_stimuli(runs, lengths, reducer, options.features)
    eeg, eog = read_recordings(runs, lengths, reducer, sensors)
    cuts = tuple(
        _cut(who, t.name, s, n / rate)
        for t, n in zip(runs, lengths, strict=True)
        for who, s in [*t.recordings.items(), *([(STIMULUS, t.stimulus)] if t.stimulus else [])]
    )
    coverage = tuple(
        coverage_of(subject, run.name, run.recordings.get(subject), signal, rate, set(own.read))
        for (subject, own), signals in zip(sensors.items(), eeg, strict=True)
        for run, signal in zip(runs, signals, strict=True)
    )
    stimuli = [run.stimulus.source for run in runs if run.stimulus]
    used = sources + stimuli
    hole_notes, hole_cautions = coverage_notes(coverage)
    cautions = [*lineup.cautions, *schedule.cautions]
    cautions += [*_file_notes(used, "cautions"), *hole_cautions]
    cautions += [caution for _, own in clocked for caution in own]
    cautions += _offsets_across_breaks(schedule.runs) + _short_sources(cuts)
    notes = [*unread, *lineup.notes, *schedule.notes, *_file_notes(used, "notes"), *rate_notes]
    notes += [note for own in sensors.values() for note in own.notes]
    notes += lacking_notes(stimuli, options.features)
    left_out, kept_anyway = channel_remarks(recorded, sensors)
    cautions += kept_anyway
    notes += left_out + cautions + hole_notes + _cut_notes(cuts, rate)
    if any(extent.late for extent in extents):
        notes.append("Where a recording began after its stimulus, the run starts there for all.")
    starts = [(t.stimulus.source.name, t.stimulus.start) for t in runs if t.stimulus]
    data = Dataset(
        eeg=eeg,
        stimulus=stimulus,
        sfreq=rate,
        ch_names=tuple(own.kept for own in sensors.values()),
        stimulus_ids=find_stimulus_ids(stimulus, starts) if stimulus else tuple(range(len(runs))),
        subjects=tuple(sensors),
        trial_names=tuple(run.name for run in runs),
        positions={n: p for own in reversed(sensors.values()) for n, p in own.positions.items()},
        name=name,
        notes=tuple(dict.fromkeys(notes)),
        cautions=tuple(dict.fromkeys(cautions)),
        _eog=eog,
        history=history_of(lineup, options, sensors, rate, coverage, stimuli),
        _channels_named=any(source.named for source in sources) or bool(cap),
    )
    return Loaded(data, cuts, inventory.problems, coverage)


def _cut(who: str, trial: str, span: Span, seconds: float) -> Cut:
    kept = max(0.0, min(seconds, span.duration + 1 / span.sfreq))
    return Cut(who, trial, span.source.name, span.start, kept, max(0.0, span.duration - seconds))


def _offsets_across_breaks(runs: Sequence[Run]) -> list[str]:
    return [
        f"{span.source.name}: an offset from the start of the file crosses a break of unknown "
        "length, which is counted as no time. Start the run at a marker, or check the offset."
        for run in runs
        for span in run.recordings.values()
        if span.anchor is None
        and any(not piece.known and piece.start <= span.start for piece in span.source.pieces)
    ]


def _working_rate(
    extents: list[Extent], n_channels: int, options: LoadOptions
) -> tuple[float, list[str]]:
    rates = sorted({span.sfreq for own in extents for span in own.run.recordings.values()})
    bytes_per_hz = 4 * n_channels * sum(extent.duration for extent in extents)
    rate, notes = options.sfreq or min(rates[0], options.max_sfreq or rates[0]), []
    if options.sfreq is None and rate * bytes_per_hz > limits.COMFORTABLE_BYTES:
        floor = 2 * options.band[1] if options.band else 0
        lower = [float(r) for r in _LOWER_RATES if floor <= r < rate] or [rate]
        fitting = [r for r in lower if r * bytes_per_hz <= limits.COMFORTABLE_BYTES] or lower[-1:]
        if fitting[0] < rate:
            notes.append(
                f"Loaded at {fitting[0]:g} Hz, since at {rate:g} Hz the data would take "
                f"{limits.in_words(rate * bytes_per_hz)}. Ask for a rate (sfreq) to override this."
            )
        rate = fitting[0]
    check_band_and_rate(options.band, rates[0], rate)
    if rate * bytes_per_hz > limits.DATASET_BYTES:
        raise InputError(
            f"At {rate:g} Hz the data would take {limits.in_words(rate * bytes_per_hz)}, over the "
            f"limit of {limits.in_words(limits.DATASET_BYTES)}. Lower the rate, or load fewer "
            "subjects, runs or channels."
        )
    if len(rates) > 1:
        listed = ", ".join(f"{own:g}" for own in rates)
        notes.append(f"The recordings' rates differ ({listed} Hz); all are now at {rate:g} Hz.")
    return rate, notes


def _file_notes(sources: Sequence[Source], field: str) -> list[str]:
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for source in sources:
        for note in getattr(source, field):
            files[note][source.file] = None
    return [
        f"{next(iter(own))}{f' (and {len(own) - 1} more)' * (len(own) > 1)}: {note}"
        for note, own in files.items()
    ]


def _cut_notes(cuts: Sequence[Cut], rate: float) -> list[str]:
    lost = defaultdict(list)
    for cut in cuts:
        if cut.after * rate > 0.5:
            lost[cut.subject].append(cut.after)
    return [
        f"{who}: cut {sum(own):.4g} s from the end of {len(own)} run(s), to the length all share."
        for who, own in lost.items()
    ]


def _short_sources(cuts: Sequence[Cut]) -> list[str]:
    """Names a recording, perhaps cut short, that costs everyone else much of a run."""
    by_run = defaultdict(list)
    for cut in cuts:
        by_run[cut.trial].append(cut)
    notes = []
    for run, own in by_run.items():
        length = max(cut.kept for cut in own)
        shortest, *others = sorted((c for c in own if c.kept == length), key=lambda cut: cut.after)
        if others and shortest.subject != STIMULUS and others[0].after > shortest.kept / 4:
            notes.append(
                f"{shortest.source} is much the shortest in {run} and limits it to "
                f"{shortest.kept:.4g} s. Check that the file is whole."
            )
    return notes
