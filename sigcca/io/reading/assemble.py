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
from sigcca.io.lineup.runs import Run, schedule_runs
from sigcca.io.lineup.table import LineUp
from sigcca.io.options import LoadOptions
from sigcca.io.reading.channels import plan_sensors, read_montage, require_known_names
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
    """

    data: Dataset
    cuts: tuple[Cut, ...]
    problems: tuple[FileProblem, ...]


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
    runs = list(map(_from_common_start, schedule.runs))
    cap = read_montage(options.montage)
    sensors = {
        subject: plan_sensors(subject, [t.recordings[subject].source for t in runs], options, cap)
        for subject in runs[0].recordings
    }
    sources = [span.source for run in runs for span in run.recordings.values()]
    require_known_names(sources, [row.subject for row in lineup.rows], cap, options)
    rate, rate_notes = _working_rate(runs, sum(len(s.kept) for s in sensors.values()), options)
    lengths = [_length(run, rate) for run in runs]

    reducer = Reducer(options.band, rate, disk)
    stimulus = read_stimuli(runs, lengths, reducer, options.features)
    eeg = read_recordings(runs, lengths, reducer, sensors)
    cuts = tuple(
        Cut(who, t.name, s.source.name, s.start, n / rate, max(0.0, s.stop - s.start - n / rate))
        for t, n in zip(runs, lengths, strict=True)
        for who, s in [*t.recordings.items(), *([(STIMULUS, t.stimulus)] if t.stimulus else [])]
    )
    heard = [run.stimulus.source for run in runs if run.stimulus]
    notes = [*unread, *lineup.notes, *schedule.notes, *_file_notes(sources + heard), *rate_notes]
    notes += [note for own in sensors.values() for note in own.notes] + _cut_notes(cuts, rate)
    if any(span.start < 0 for run in schedule.runs for span in run.recordings.values()):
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
        history=history_of(lineup, options, sensors, rate),
        _channels_named=any(source.named for source in sources) or bool(cap),
    )
    return Loaded(data, cuts, inventory.problems)


def _from_common_start(run: Run) -> Run:
    late = max(0.0, *(-span.start for span in run.recordings.values()))
    return Run(
        run.name,
        run.stimulus and replace(run.stimulus, start=late),
        {subject: replace(s, start=s.start + late) for subject, s in run.recordings.items()},
    )


def _duration(run: Run) -> float:
    return min(s.stop - s.start for s in (*run.recordings.values(), run.stimulus) if s)


def _length(run: Run, rate: float) -> int:
    spans = [s for s in (*run.recordings.values(), run.stimulus) if s]
    counts = [(round(s.stop * s.sfreq) - round(s.start * s.sfreq)) * rate / s.sfreq for s in spans]
    if (length := int(min(counts) + 0.5)) < 2:
        raise InputError(
            f"{run.name}: the recordings and the stimulus overlap for under two samples at "
            f"{rate:g} Hz. Check the onsets, offsets and rates, or leave out the run."
        )
    return length


def _working_rate(
    runs: list[Run], n_channels: int, options: LoadOptions
) -> tuple[float, list[str]]:
    rates = sorted({span.sfreq for run in runs for span in run.recordings.values()})
    bytes_per_hz = 4 * n_channels * sum(map(_duration, runs))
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


def _file_notes(sources: Sequence[Source]) -> list[str]:
    files: dict[str, dict[str, None]] = defaultdict(dict)
    for source in sources:
        for note in source.notes:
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
    return _short_sources(cuts) + [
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
        shortest, *others = sorted(own, key=lambda cut: cut.after)
        if others and shortest.subject != STIMULUS and others[0].after > shortest.kept / 4:
            notes.append(
                f"{shortest.source} is much the shortest in {run} and limits it to "
                f"{shortest.kept:.4g} s. Check that the file is whole."
            )
    return notes
