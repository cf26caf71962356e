"""Which markers start and end the runs, and which are left over."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sigcca.io import naming
from sigcca.io.lineup.table import UNKNOWN
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source

Times = dict[str, list[float]]

_STARTS = ("start", "starts", "started", "begin", "begins", "onset", "on", "play")
_ENDS = ("end", "ends", "ended", "stop", "stops", "stopped", "offset", "off", "finish", "done")
_RECORDERS_OWN = re.compile(
    r"(rec|recording|acquisition|acq)[ _-]?(start|end|stop)|(start|end|stop)( of)?[ _-]recording"
    r"|impedance|sync"
)
# So many markers, so close together, are events within a run, such as pictures or key presses.
_MANY_EVENTS, _EVENT_SECONDS = 10, 5.0
_SAME_SAMPLES = 2
_LAST_SHARE = 0.1


class Onsets(NamedTuple):
    """`labels` is empty for the start of the file, and None for events that name a stimulus."""

    labels: list[str] | None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def marker_times(source: Source) -> Times:
    """Each label's times, in the order of the recording."""
    keys = {label: naming.marker_key(label) for label in {m.label for m in source.markers}}
    times = defaultdict(list)
    for marker in sorted(source.markers, key=lambda marker: marker.time):
        times[keys[marker.label]].append(marker.time)
    return dict(times)


def shared_labels(times: Sequence[Collection[str]]) -> list[str]:
    """Those of most recordings, since one of them may have lost its trigger."""
    counts = Counter(label for own in times for label in own)
    return [n for n in counts if 2 * counts[n] > len(times) and not _RECORDERS_OWN.match(n)]


def paired_ends(onsets: Iterable[str], labels: Iterable[str]) -> dict[str, str]:
    """Onset -> the one label whose name makes it its end, as video_end is for video_start."""
    ends = defaultdict(list)
    for label in labels:
        for rest in _without(label, _ENDS):
            ends[rest].append(label)
    pairs = {}
    for onset in onsets if ends else ():
        rests = _without(onset, _STARTS) or ["".join(naming.words(onset))]
        for rest in (*rests, *(bare for rest in rests if (bare := re.sub(r"\d", "", rest)))):
            if len(found := set(ends.get(rest, ())) - {onset}) == 1:
                pairs[onset] = found.pop()
                break
    return pairs


def _without(label: str, vocabulary: Collection[str]) -> list[str]:
    """What is left of a label without such a word. Keys have lost the capital of videoEnd."""
    words = naming.words(label)
    whole = "".join(words)
    rests = ["".join(words[:n] + words[n + 1 :]) for n, w in enumerate(words) if w in vocabulary]
    return rests or [
        "".join(found.groups())
        for word in vocabulary
        if (found := re.fullmatch(rf"(.*){word}(\d*)", whole) or re.fullmatch(f"{word}(.*)", whole))
    ]


def guess_onsets(inventory: Inventory, times: Sequence[Times], ends: list[str] | None) -> Onsets:
    """`ends` are the end markers that the user named. UNKNOWN as the label has the user asked."""
    recordings, stimuli = inventory.recordings, inventory.stimuli
    if stimuli and all(source.start_is_stated for source in stimuli):
        return Onsets(
            [], ("Runs start at each stimulus's StartTime, counted from the first sample.",)
        )
    if any(marker.stimulus for source in recordings for marker in source.markers):
        return Onsets(None)
    shared = [label for label in shared_labels(times) if label not in (ends or ())]
    labels, note = _likeliest(inventory, times, shared)
    pairs = paired_ends(labels, shared)
    used = {*labels, *pairs.values()}
    unused = [n for n in shared if n not in used and any(own.get(n, [0])[-1] for own in times)]
    if not unused:
        return Onsets(labels, note)
    quoted = naming.some(f"“{label}”" for label in unused)
    said = f"The recordings have markers that are not used ({quoted})."
    rare = [label for label in unused if not _are_events(label, times)]
    if not labels:
        if any(source.start_is_stated or source.start or source.epoch for source in recordings):
            return Onsets([], (said,))
        if stimuli or _at_other_times(rare, recordings, times):
            return Onsets([UNKNOWN])
        said = (
            f"Runs start at the start of each file, although {_who(unused, times)} have markers "
            f"({', '.join(unused[:8])}). Choose one as the onset if it marks the stimulus."
        )
        return Onsets([], (said,)) if len(recordings) == 1 else Onsets([], (), (said,))
    # A stimulus or an end marker says how long the run is. Without, it would run on across them.
    bounded = stimuli or pairs or ends is not None
    if not bounded and _inside_runs(rare, labels, recordings, times):
        return Onsets([UNKNOWN])
    return Onsets(labels, note, (said,)) if rare else Onsets(labels, (*note, said))


def _likeliest(
    inventory: Inventory, times: Sequence[Times], shared: list[str]
) -> tuple[list[str], tuple[str, ...]]:
    every = list(dict.fromkeys(label for own in times for label in own))
    stems = {tuple(naming.words(naming.stem(s.file).split("/")[-1])) for s in inventory.stimuli}

    def is_title(label: str) -> bool:
        words = naming.words(naming.stem(label))
        return bool({tuple(words), tuple(w for w in words if w not in _STARTS)} & stems)

    titles = [label for label in every if not label.isdigit() and is_title(label)]
    if titles and 2 * sum(not own.keys().isdisjoint(titles) for own in times) > len(times):
        return titles, ("Runs start at the markers that bear a stimulus's name.",)
    if len(times) == 1 and not inventory.stimuli:
        return [], ()
    pairs = paired_ends([label for label in shared if not _are_events(label, times)], shared)
    if len({re.sub(r"\d", "", label) for label in pairs}) == 1:
        labels = list(paired_ends(every, every) if len(pairs) > 1 else pairs)
        kind = re.sub(r"\d", "", next(iter(pairs)))
        labels = [label for label in labels if re.sub(r"\d", "", label) == kind]
        return labels, (f"Runs start at the marker {naming.some(map(repr, labels))}.",)
    early = [
        label
        for label in shared
        if all(
            len(own[label]) == 1 and own[label][0] < source.end / 2
            for source, own in zip(inventory.recordings, times, strict=True)
            if label in own
        )
    ]
    if len(early) == 1 and len(pairs) < 2:
        who = "every recording has" if _who(early, times) == "all" else "most recordings have"
        return early, (f"Runs start at the marker {early[0]!r}, which {who} once.",)
    return [], ()


def _who(labels: list[str], times: Sequence[Times]) -> str:
    return "all" if all(label in own for label in labels for own in times) else "most"


def _are_events(label: str, times: Sequence[Times]) -> bool:
    most = max((own.get(label, []) for own in times), key=len)
    return len(most) >= _MANY_EVENTS and bool(np.median(np.diff(most)) < _EVENT_SECONDS)


def _at_other_times(
    labels: list[str], recordings: Sequence[Source], times: Sequence[Times]
) -> bool:
    """Whether the markers show that the files' starts are not in line with each other."""
    slack = _SAME_SAMPLES / min(source.sfreq or 1 for source in recordings)
    return any(np.ptp([own[label][0] for own in times if label in own]) > slack for label in labels)


def _inside_runs(
    labels: list[str], onsets: list[str], recordings: Sequence[Source], times: Sequence[Times]
) -> bool:
    for source, own in zip(recordings, times, strict=True):
        start = min((own[onset][0] for onset in onsets if onset in own), default=source.end)
        stop = source.end - _LAST_SHARE * (source.end - start)
        if any(start < time < stop for label in labels for time in own.get(label, ())):
            return True
    return False
