"""scan: what the files hold, by their headers."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sigcca._utils.cache import kept_property
from sigcca._utils.progress import checkpoint
from sigcca.errors import InputError
from sigcca.io import formats, limits, naming
from sigcca.io.disk_cache import Cache, DiskCache, stamp
from sigcca.io.formats import recognition
from sigcca.io.formats.bids import Sidecars
from sigcca.io.formats.epochs import with_epochs_matched
from sigcca.io.formats.screening import at_rate, screened
from sigcca.io.paths import is_inside
from sigcca.io.scanning.files import Found, discover
from sigcca.io.scanning.workspace import Workspace
from sigcca.io.source import MEDIA, Source, sketch_of

_RATE_FROM_NAME = "Its rate is taken from its name."


class FileProblem(NamedTuple):
    """A file that was passed over.

    Parameters
    ----------
    file : str
        Its name.
    message : str
        Names the file, the cause and the remedy.
    """

    file: str
    message: str


@dataclass(frozen=True, eq=False)
class Inventory:
    """What `scan` found.

    Parameters
    ----------
    recordings, stimuli : tuple of Source
        The EEG, and the audio, video or features.
    problems : tuple of FileProblem
        The files that were passed over.
    """

    recordings: tuple[Source, ...]
    stimuli: tuple[Source, ...]
    problems: tuple[FileProblem, ...]
    _unpacked: tuple[Workspace, ...] = field(default=(), repr=False)
    # What was scanned, as keywords of `load`. None stands for what has no lasting path.
    _given: dict[str, Any] = field(default_factory=dict, repr=False)

    def find(self, name: str, *, stimulus: bool = False) -> Source | None:
        """Look a recording or a stimulus up.

        Parameters
        ----------
        name : str
            Its name, or one that differs from it only in leading folders.
        stimulus : bool
            Look among the stimuli, not the recordings.

        Returns
        -------
        Source or None
            None where no source, or more than one, fits the name.
        """
        sources = self._by_name[stimulus]
        name = name.replace("\\", "/")
        if name in sources:
            return sources[name]
        near = [n for n in sources if n.endswith(f"/{name}") or name.endswith(f"/{n}")]
        return sources[near[0]] if len(near) == 1 else None

    def close(self) -> None:
        """Remove what was unpacked from zips, without waiting for this value to be dropped."""
        for workspace in self._unpacked:
            workspace.close()

    @kept_property
    def _by_name(self) -> list[dict[str, Source]]:
        return [{s.name: s for s in sources} for sources in (self.recordings, self.stimuli)]


def scan(
    inputs: Any,
    stimulus: Any = None,
    *,
    within: str | os.PathLike[str] | None = None,
    cache: Cache = True,
) -> Inventory:
    """Find out what recordings and stimuli there are. This is the first stage of `load`.

    Parameters
    ----------
    inputs : path, Workspace, mne.io.Raw, mne.Epochs, or a list of them
        A path is a file, a folder or a zip.
    stimulus : path, array, list or False, optional
        The stimuli, or False for none. By default they are recognised among `inputs`.
    within : path, optional
        A folder that no path may lie outside.
    cache : bool or path
        Whether to keep what was found on disk, or the folder to keep it in.

    Returns
    -------
    Inventory
        The recordings, the stimuli, and the files that could not be read.
    """
    confine = None if within is None else Path(within)
    disk, unpacked = DiskCache(cache), list[Workspace]()
    given, items = stimulus is not None, _itemised(inputs, False)
    asked = {"path_or_paths": _paths(items)} | ({"stimulus": False} if given else {})
    try:
        stimuli, problems = list[Source](), list[FileProblem]()
        if given and stimulus is not False:
            heard = _itemised(stimulus, True)
            asked["stimulus"] = stimulus.names if isinstance(stimulus, Workspace) else _paths(heard)
            stimuli, problems = _scan(heard, True, confine, disk, unpacked, set())
            stimuli = [source for source in stimuli if source.is_stimulus]
            if not stimuli:
                reasons = " ".join(problem.message for problem in problems)
                raise InputError(reasons or "No stimulus was found. Give audio, video or features.")
        # A file may hold both the EEG and the stimulus.
        taken = {s.files[0] for s in stimuli if s.files and s.format not in ("npz", "mat")}
        sources, unread = _scan(items, False, confine, disk, unpacked, taken)
    except BaseException:
        Inventory((), (), (), tuple(unpacked)).close()
        raise
    sources = with_epochs_matched(sources)
    if not given:
        sources, problems = _without_videos_of_subjects(sources)
    own = {s.files[0] for s in stimuli if s.files}
    shared = {s.files[0] for s in sources if s.files and s.stimulus}
    return Inventory(
        tuple(s for s in sources if not s.is_stimulus and not own & set(s.files) - shared),
        tuple(stimuli if given else (source for source in sources if source.is_stimulus)),
        tuple(dict.fromkeys(unread + problems)),
        tuple(unpacked),
        asked,
    )


def _without_videos_of_subjects(sources: list[Source]) -> tuple[list[Source], list[FileProblem]]:
    """P01_face.mp4 beside P01.edf is a camera's recording, and no stimulus."""
    named = {s.file: found[0].casefold() for s in sources if (found := naming.subject_in(s.file))}
    subjects = {named.get(s.file) for s in sources if not s.is_stimulus} - {None}
    filmed = [s.file for s in sources if s.format == "video" and named.get(s.file) in subjects]
    if not filmed:
        return sources, []
    message = (
        f"{naming.some(filmed, 3)}: A video that is named after a subject is not taken for a "
        "stimulus. If it was shown, give it as the stimulus."
    )
    return [s for s in sources if s.file not in filmed], [FileProblem(filmed[0], message)]


def _paths(items: list[tuple[str, Any]]) -> Any:
    if not all(isinstance(item, str | os.PathLike) for _, item in items):
        return None
    paths = [os.path.abspath(os.path.expanduser(item)) for _, item in items]
    return paths[0] if len(paths) == 1 else paths


def _scan(
    items: list[tuple[str, Any]],
    as_stimulus: bool,
    within: Path | None,
    disk: DiskCache,
    unpacked: list[Workspace],
    taken: set[str],
) -> tuple[list[Source], list[FileProblem]]:
    paths: list[Path | Workspace] = []
    sources: list[Source] = []
    for name, item in items:
        if isinstance(item, str | os.PathLike | Workspace):
            paths.append(item if isinstance(item, Workspace) else Path(item))
        else:
            sources += _scan_object(name, item, as_stimulus)
    files = [file for file in discover(paths, within, unpacked) if str(file.path) not in taken]
    unread, sidecars, companions = dict[Found, str](), Sidecars(), set[str]()
    for index, file in enumerate(files):
        checkpoint(f"Looking at {file.name}", index / len(files))
        if main := recognition.main_file_of(file.path):
            remedy = f"It is read through {main}, which is not among the files. Add that file."
            unread[file] = f"{file.name}: {remedy}"
            continue
        try:
            with formats.reading(file.name, str(file.root)):
                if file.path not in paths and not is_inside(file.path, file.root):
                    raise InputError("It is a link that leads outside the folder. Copy it in.")
                found = [_checked(sidecars.apply(s)) for s in _headers(file, as_stimulus, disk)]
        except InputError as error:
            unread[file] = str(error)
            companions.update(map(str, recognition.companions_of(file.path)))
        else:
            sources += found
            companions.update(found[0].files[1:])
    problems = [
        FileProblem(file.name, message)
        for file, message in unread.items()
        if str(file.path) not in companions
    ]
    for path, times in Counter(path for path in paths if isinstance(path, Path)).items():
        if times > 1:
            message = f"{path.name}: It was given {times} times and is used once."
            problems.append(FileProblem(path.name, message))
    return [s for s in sources if not s.files or s.files[0] not in companions], problems


def _itemised(inputs: Any, as_stimulus: bool) -> list[tuple[str, Any]]:
    """A name for each object: a list is subjects, a list of lists subjects and their runs."""
    if isinstance(inputs, dict):
        named = [(str(name), item) for name, item in inputs.items()]
    else:
        # Epochs are an iterator too, over bare arrays.
        several = isinstance(inputs, list | tuple | Set | Iterator) and not hasattr(inputs, "info")
        items = list(inputs) if several else [inputs]
        if items and all(isinstance(item, int | float | np.number) for item in items):
            items = [np.array(items)]
        pattern = "Stimulus {}" if as_stimulus else "Subject {}"
        named = [(pattern.format(index + 1), item) for index, item in enumerate(items)]
        if as_stimulus and len(named) == 1:
            named = [("Stimulus", items[0])]
    flat = []
    for name, item in named:
        if isinstance(item, list | tuple) and not as_stimulus:
            flat += [(f"{name}/Run {index + 1}", run) for index, run in enumerate(item)]
        else:
            flat.append((name, item))
    return flat


def _scan_object(name: str, item: Any, as_stimulus: bool) -> list[Source]:
    from sigcca.io.formats import mne_objects, variables

    with formats.reading(name):
        if isinstance(item, np.ndarray | list | tuple) or hasattr(item, "to_numpy"):
            titles = [] if as_stimulus else list(getattr(item, "columns", ()))
            content = {"data": np.asarray(item), "chnames": np.array(titles, object)}
            signals = variables.signals_of(content, "array", as_stimulus)
        elif as_stimulus:
            raise InputError(f"{type(item).__name__} is not a stimulus. Give files or arrays.")
        else:
            signals = mne_objects.signals_of(item)
        return [
            _checked(replace(s, file=name, in_memory=samples)) for s, samples in screened(signals)
        ]


def _headers(file: Found, as_stimulus: bool, disk: DiskCache) -> Sequence[Source]:
    if not (file.path.is_file() or recognition.is_recording_folder(file.path)):
        raise InputError("It is a link to a folder or to nothing. Give the files themselves.")
    limits.require_file_size("It", file.path.stat().st_size)
    as_stimulus = as_stimulus or naming.names_a_stimulus(file.name)
    key = ["headers", file.name, str(file.path), str(file.root), as_stimulus]
    known = disk.get_json(key)
    if known and known["stamps"] == [stamp(path) for path in known["sources"][0]["files"]]:
        return [Source.from_json(values) for values in known["sources"]]

    sources = []
    for source, samples in screened(formats.read(file.path, file.root, as_stimulus)):
        files = (str(file.path), *source.files)
        source = replace(source, file=file.name, files=files, root=str(file.root))
        if source.sfreq is None and (rate := naming.rate_in(file.name)) and not source.markers:
            source = replace(at_rate(source, rate), notes=(*source.notes, _RATE_FROM_NAME))
        if source.format in ("npy", "npz", "mat") and len(source.channels) == 1:
            alone = not (source.named or source.stimulus or naming.subject_in(file.name))
            source = replace(source, is_stimulus=source.is_stimulus or alone)
        if source.is_stimulus and source.format not in MEDIA and naming.subject_in(file.name):
            whole = samples(range(len(source.channels)), 0, source.n_samples)
            source = replace(source, sketch=source.sketch or sketch_of(whole))
        sources.append(source)
    if not sources:
        raise InputError("It holds no trials. Export it again.")
    if None not in (stamps := [stamp(path) for path in sources[0].files]):
        disk.put_json(key, {"stamps": stamps, "sources": [vars(source) for source in sources]})
    return sources


def _checked(source: Source) -> Source:
    if source.n_samples < 2:
        raise InputError("It holds under two samples. Copy or export it again.")
    if len(source.channels) > limits.CHANNELS:
        raise InputError(
            f"It has {len(source.channels):,} channels, over the limit of {limits.CHANNELS:,}. "
            "Save only those you need."
        )
    if source.sfreq is not None and not 0 < source.sfreq < math.inf:
        raise InputError(f"It gives its rate as {source.sfreq:g} Hz. Export it again.")
    return source
