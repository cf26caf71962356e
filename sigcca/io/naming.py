"""What the names of files and markers say about subject, run and stimulus."""

import re
from collections import Counter
from collections.abc import Sequence

from sigcca.io.formats import suffix_of

_START = r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
_SUBJECT = (
    re.compile(r"(?<![A-Za-z])sub-([A-Za-z0-9]+)"),
    re.compile(_START + r"(?i:subject|subj|sub|participant|listener|patient|pp|vp)[-_ ]?(\d+)"),
    re.compile(r"(?<![A-Za-z])(?i:s|p)[-_]?(\d+)"),
)
_RUN = re.compile(_START + r"(?i:run|trial|block|part|r)[-_ ]?(\d+)")
_RATE = re.compile(r"(?i)(?<![\d.])(\d+(?:\.\d+)?)[ _]?hz")
_BAND = re.compile(r"(?i)(\d(-|to)|(lp|hp|pass|notch)[ _-]?)$")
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


def number_repeats(labels: Sequence[str]) -> list[str]:
    """a, b, a gives a, b, a (2)."""
    seen: Counter[str] = Counter()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return numbered


def guess_subjects_and_runs(files: Sequence[str]) -> dict[str, tuple[str, str]]:
    """File -> (subject, run). The run is "" where each subject has one file that names none."""
    found = [subject_in(file) for file in files]
    stems = [stem(file) for file in files]
    if len(set(stems)) < len(stems):
        stems = list(files)
    if all(found):
        spelled: dict[tuple[str, ...], str] = {}
        subjects = [spelled.setdefault(tuple(words(m[1])), m[0]) for m in found if m]
        rests = [m.re.sub(" ", text) for m, text in zip(found, stems, strict=True) if m]
    elif all(map(_RUN.search, stems)) and any(named := _varying([_RUN.sub(" ", s) for s in stems])):
        subjects, rests = named, [_RUN.findall(text)[-1].join(("run", "")) for text in stems]
    elif all(map(_RUN.search, stems)):
        subjects, rests = ["Subject 1"] * len(files), stems
    else:
        subjects, rests = _split_plain_names(stems)
    subjects = [subject or "Subject 1" for subject in subjects]
    return dict(zip(files, zip(subjects, _runs(subjects, rests), strict=True), strict=True))


def _runs(subjects: list[str], rests: list[str]) -> list[str]:
    if all(map(_RUN.search, rests)):
        runs = [words(_RUN.findall(rest)[-1])[0] for rest in rests]
        tasks = {tuple(re.findall(r"task-([A-Za-z0-9]+)", rest)[-1:]) for rest in rests}
        if len(set(zip(subjects, runs, strict=True))) == len(runs) and len(tasks) == 1:
            return runs
    elif len(set(subjects)) == len(subjects):
        return [""] * len(subjects)
    return [run or "1" for run in _varying(rests)]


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
