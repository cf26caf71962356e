"""Channel labels as recorders write them, turned into names that match across subjects."""

import re
from collections import Counter
from collections.abc import Sequence

from sigcca.data.housekeeping import role_by_name

_DECORATION = re.compile(r"(?i)^eeg[ _:.-]+(?=[a-z])|[ _-]+(ref|le|re|avg?|ar|car)$|\.+$")
_ELECTRODE = re.compile(r"(?i)(fp|af|fc|ft|cp|tp|po|[a-ptn])(z|\d{1,3})(h?)")
_NOT_BRAIN = re.compile(
    r"(?i)^[hvlri]?eog|^e[ckm]g|^exg ?\d$|^(gsr|erg|resp|plet|temp|status|trig|sti ?\d|dig )"
    r"|^(ref_eeg|marker|event|acc|gyro|ppg|spo2|photic|audio|stim)|\baux|^aux"
    r"|^(sao2|pulse|pleth|(et)?co2|eda$|hr$|heart)|^(pol )?dc ?\d+$"
)
_MARKER = re.compile(r"(?i)(?!marker(index|type))(marker|trig|event|annotation|status|elements)")
_MASTOID_PAIRS = (("M1", "M2"), ("LM", "RM"), ("A1", "A2"), ("TP9", "TP10"))


def clean_name(label: str) -> str:
    """`Fc5.`, `fc5-le` and `EEG FC5-Ref` all give `FC5`."""
    name = _DECORATION.sub("", label.strip()) or label
    if electrode := _ELECTRODE.fullmatch(name):
        row, place, half = electrode.groups()
        return row.upper().replace("FP", "Fp") + place.lower() + half.lower()
    return name


def clean_names(labels: Sequence[str]) -> tuple[str, ...]:
    """Distinct names: labels that would become equal stay as they are, or get a number."""
    cleaned = [clean_name(label) for label in labels]
    counts = Counter(name.casefold() for name in cleaned)
    seen: Counter[str] = Counter()
    names = []
    for label, name in zip(labels, cleaned, strict=True):
        name = name if counts[name.casefold()] == 1 else label.strip()
        seen[name.casefold()] += 1
        names.append(name if seen[name.casefold()] == 1 else f"{name} ({seen[name.casefold()]})")
    return tuple(names)


def name_key(label: str) -> str:
    return clean_name(label).casefold()


def is_brain_channel(label: str) -> bool:
    """False for the eye, heart, housekeeping and spare channels that files pass off as EEG."""
    name = clean_name(label)
    return not (_NOT_BRAIN.search(name) or role_by_name(name))


def is_marker_title(label: str) -> bool:
    return bool(_MARKER.match(label))


def is_eog(label: str) -> bool:
    return "eog" in label.casefold()


def find_mastoids(names: Sequence[str]) -> tuple[str, ...]:
    present = {name.upper(): name for name in names}
    for pair in _MASTOID_PAIRS:
        # On a cap numbered A1, A2, A3… the first two lie at the top of the head.
        numbered = f"{pair[0][0]}3" in present and pair[0][1:] == "1"
        if set(pair) <= set(present) and not numbered:
            return tuple(present[name] for name in pair)
    return ()
