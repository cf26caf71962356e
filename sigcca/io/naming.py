"""What the names of files and markers say about subject, run and stimulus."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from sigcca.io.formats import suffix_of

_START = r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
_SUBJECT = (
    re.compile(r"(?<![A-Za-z])sub-([A-Za-z0-9]+)"),
    re.compile(_START + r"(?i:subject|subj|sub|participant|listener|patient|pp|vp)[-_ ]?(\d+)"),
    re.compile(r"(?<![A-Za-z])(?i:s|p)[-_]?(\d+)"),
)
_RUN = re.compile(_START + r"(?i:run|trial|block|part|r)[-_ ]?(\d+)")
_SUBJECT_FOLDER = re.compile(r"(?i:subject|subj|sub|participant|listener|patient)(?![a-z]).+")
_SESSION = re.compile(_START + r"(?i:session|sess|ses|day|visit)[-_ ]?(\d+|[A-Z](?![A-Za-z]))")
_TIME = r"(?:[-_T ]{1,2}[0-2]\d[-_.:h]?[0-5]\d(?:[-_.:m]?[0-5]\d)?)?(?!\d)"
_YEAR_FIRST = re.compile(r"(?<!\d)(?:19|20)\d\d([-_.]?)(?:0\d|1[0-2])\1[0-3]\d" + _TIME)
_YEAR_LAST = re.compile(r"(?<!\d)[0-3]\d([-_.])[0-3]\d\1(?:19|20)\d\d" + _TIME)
_RATE = re.compile(r"(?i)(?<![\d.])(\d+(?:\.\d+)?)[ _]?hz")
_BAND = re.compile(r"(?i)(\d(-|to)|(lp|hp|pass|notch)[ _-]?)$")
# MNE asks for it in the name of a FIF file, so it tells no run from another format's.
_MNE_ENDING = re.compile(r"(?i)[-_]raw(?=\.fif(\.gz)?$)")
_STIMULUS = re.compile(r"stim(ul(us|i))?|env(elopes?)?|features?|spectrograms?|audio")


def stem(file: str) -> str:
    return file[: len(file) - len(suffix_of(file))]


def words(text: str) -> list[str]:
    """Runs of letters and of digits, in lower case and without leading zeros."""
    found = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    return [(word.lstrip("0") or "0") if word.isdigit() else word.casefold() for word in found]


def number_in(text: str) -> str | None:
    """The last number in a name, a rate aside."""
    return next((word for word in reversed(words(_RATE.sub("", text))) if word.isdigit()), None)


def rate_in(file: str) -> float | None:
    """128 for audio1_128Hz.mat, and nothing for eeg_1-8Hz.mat."""
    name = file.rpartition("/")[2]
    rates = [m[1] for m in _RATE.finditer(name) if not _BAND.search(name[: m.start()])]
    return float(rates[0]) if len(rates) == 1 else None


def subject_in(file: str) -> re.Match[str] | None:
    return next((found[-1] for p in _SUBJECT if (found := list(p.finditer(stem(file))))), None)


def names_a_stimulus(file: str) -> bool:
    if file.lower().endswith("_stim.tsv.gz"):
        return True
    *folders, name = stem(file).split("/")
    if any(folder.lower() in ("stimuli", "stimulus") for folder in folders):
        return True
    own = words(name)
    if subject_in(file):
        return bool(own) and bool(_STIMULUS.fullmatch(own[-1])) and own[-1] != "audio"
    nearby = own + words("".join(folders[-1:]))
    return "eeg" not in own and any(_STIMULUS.fullmatch(word) for word in nearby)


def marker_key(label: str) -> str:
    """Equal for BrainVision's `Stimulus/S  1`, an annotation `S1` and the trigger 1."""
    label = re.sub(r"(?i)^(stimulus|comment|event)/", "", label.strip())
    code = re.fullmatch(r"(?i)s?\s*0*(\d+)(\.0)?", label)
    return code[1] if code else " ".join(label.casefold().split())


def some(names: Iterable[str], most: int = 5) -> str:
    """The first few, with commas between."""
    listed = list(names)
    return ", ".join(listed[:most]) + f" and {len(listed) - most} more" * (len(listed) > most)


def undated(file: str) -> str:
    return _YEAR_LAST.sub("", _YEAR_FIRST.sub("", file))


def number_repeats(labels: Sequence[str]) -> list[str]:
    """a, b, a gives a, b, a (2)."""
    seen: Counter[str] = Counter()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return numbered


def guess_subjects_and_runs(files: Sequence[str]) -> dict[str, tuple[str, str]]:
    """File -> (subject, run). The run is "" where each subject has one file that names none.

    A subject's files that differ only in their dates get the same run, unless all have as many.
    """
    stems = [stem(file) for file in files]
    if not all(map(_MNE_ENDING.search, files)):
        stems = [stem(_MNE_ENDING.sub("", file)) for file in files]
    if len(set(stems)) < len(stems):
        stems = list(files)
    named = _guess(stems)
    bare = [undated(text) for text in stems]
    if bare != stems:
        # When a recording was made tells subjects or runs apart only where nothing else does.
        distinct = list(dict.fromkeys(bare))
        found = dict(zip(distinct, _guess(distinct), strict=True))
        other = _by_date(stems, [found[text] for text in bare])
        (subjects, runs), (others, other_runs) = (
            [len(set(column)) for column in zip(*own, strict=True)] for own in (named, other)
        )
        if others > 1 and (others < subjects or other_runs < runs):
            named = other
    return dict(zip(files, named, strict=True))


def _by_date(stems: list[str], named: list[tuple[str, str]]) -> list[tuple[str, str]]:
    takes: dict[tuple[str, str], list[str]] = {}
    for text, key in zip(stems, named, strict=True):
        takes.setdefault(key, []).append(text)
    counts = {(run, len(own)) for (_, run), own in takes.items()}
    uneven = Counter(run for run, _ in counts)
    return [
        (subject, f"{run} {sorted(own).index(text) + 1}".strip())
        if len(own := takes[subject, run]) > 1 and uneven[run] == 1 and _YEAR_FIRST.search(text)
        else (subject, run)
        for text, (subject, run) in zip(stems, named, strict=True)
    ]


def _in_folders(stems: list[str]) -> tuple[list[str], list[str]] | None:
    """Subjects and the rest of each name, where a level of folders holds one subject each."""
    parts = [text.split("/") for text in stems]
    depth = min(map(len, parts)) - 1
    levels = [n for n in range(depth) if len({own[n] for own in parts}) > 1]
    sessions = [n for n in levels if all(_SESSION.fullmatch(own[n]) for own in parts)]
    titled = [n for n in levels if all(_SUBJECT_FOLDER.fullmatch(own[n]) for own in parts)]
    numbered = [next((m[0] for p in _SUBJECT[:2] if (m := p.search(t))), None) for t in stems]
    if all(numbered) and len(set(numbered)) > 1:
        return None
    chosen = titled[-1:]
    if not chosen and sessions and len({m and m[0] for m in map(subject_in, stems)}) == 1:
        others = [n for n in levels if n not in sessions]
        chosen = [n for n in others if n < sessions[0]] or others[:1]
    if not chosen:
        return None
    subjects = ["/".join(own[n] for n in chosen) for own in parts]
    # The file's name may repeat its subject's.
    rests = [
        "/".join(
            re.sub(rf"(?i){re.escape(subject)}(?!\d)", "", p) if n >= depth else p
            for n, p in enumerate(own)
            if n not in chosen
        )
        for subject, own in zip(subjects, parts, strict=True)
    ]
    return subjects, rests


def _guess(stems: list[str]) -> list[tuple[str, str]]:
    found = [subject_in(text) for text in stems]
    if in_folders := _in_folders(stems):
        subjects, rests = in_folders
    elif all(found):
        spelled: dict[tuple[str, ...], str] = {}
        subjects = [spelled.setdefault(tuple(words(m[1])), m[0]) for m in found if m]
        rests = [m.re.sub(" ", text) for m, text in zip(found, stems, strict=True) if m]
    elif all(map(_SESSION.search, stems)) and len(apart := _without_sessions(stems)) > 1:
        pairs = [(apart[_SESSION.sub("", text)], _SESSION.findall(text)[-1]) for text in stems]
        subjects = [subject.strip("/_- ") for (subject, _), _ in pairs]
        rests = [f"session {session} {run}" for (_, run), session in pairs]
    elif all(map(_RUN.search, stems)) and any(named := _varying([_RUN.sub(" ", s) for s in stems])):
        subjects, rests = named, [_RUN.findall(text)[-1].join(("run", "")) for text in stems]
    elif all(map(_RUN.search, stems)):
        subjects, rests = ["Subject 1"] * len(stems), stems
    else:
        subjects, rests = _split_plain_names(stems)
    subjects = [subject or "Subject 1" for subject in subjects]
    folders = {(s, text.rpartition("/")[0]) for s, text in zip(subjects, stems, strict=True)}
    if len(folders) == len(set(subjects)) < len(subjects):
        # Folders that hold all of their subjects' runs, such as controls/, tell no runs apart.
        rests = [rest.rpartition("/")[2] for rest in rests]
    return list(zip(subjects, _runs(subjects, rests), strict=True))


def _without_sessions(stems: list[str]) -> dict[str, tuple[str, str]]:
    distinct = list(dict.fromkeys(_SESSION.sub("", text) for text in stems))
    return dict(zip(distinct, _guess(distinct), strict=True))


def _runs(subjects: list[str], rests: list[str]) -> list[str]:
    def tell_apart(runs: list[str]) -> bool:
        return len(set(zip(subjects, runs, strict=True))) == len(runs)

    sessions = [" ".join(words(" ".join(_SESSION.findall(rest)[-1:]))) for rest in rests]
    if all(map(_RUN.search, rests)):
        runs = [words(_RUN.findall(rest)[-1])[0] for rest in rests]
        tasks = {tuple(re.findall(r"task-([A-Za-z0-9]+)", rest)[-1:]) for rest in rests}
        if tell_apart(runs) and len(tasks) == 1:
            return runs
    elif len(set(subjects)) == len(subjects):
        return [""] * len(subjects)
    runs = [run or "1" for run in _varying(rests)]
    # File names that no two subjects share say less than their session.
    unshared = len(set(runs)) == len(runs) and len(set(subjects)) > 1
    return sessions if unshared and all(sessions) and tell_apart(sessions) else runs


def _varying(texts: list[str]) -> list[str]:
    """Each text's words, less those that all share."""
    split = [words(text) for text in texts]
    if len(set(map(len, split))) == 1:
        differs = [len(set(column)) > 1 for column in zip(*split, strict=True)]
        split = [[w for w, keep in zip(own, differs, strict=True) if keep] for own in split]
    else:
        shared = {word for word in set.intersection(*map(set, split)) if not word.isdigit()}
        split = [[word for word in own if word not in shared] for own in split]
    return [" ".join(own) for own in split]


def _split_plain_names(stems: list[str]) -> tuple[list[str], list[str]]:
    """anna/story1 or anna_story1, where both halves recur; otherwise a subject a file."""
    for separator in "/_- ":
        for cut in range(1, max(text.count(separator) for text in stems) + 1):
            heads = [separator.join(text.split(separator)[:cut]) for text in stems]
            tails = [separator.join(text.split(separator)[cut:]) for text in stems]
            if all(tails) and len(set(heads)) > 1 and len(set(tails)) < len(tails):
                return heads, tails
    return stems, [""] * len(stems)
