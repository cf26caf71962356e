"""Telling a recorder's counters, clocks and flags from signals, by name and by how they behave.

They run alike in every subject, so a single one among the channels gives an ISC near 1.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

COUNTER, CLOCK, LEVELS = "counts in even steps", "runs like a clock", "holds only a few levels"
RAMP_CAUTION = "A counter or a clock among the channels gives a high ISC by itself"

_ELECTRODE = re.compile(r"(?i)(fp|af|fc|ft|cp|tp|po|[a-ptn])(z|\d{1,3})h?|eeg[ _-]?\d+")
_COUNTER_NAME = re.compile(
    r"(?i)cnt|counter|index|samples?|frame|pack(et|age)"
    r"|(sample|pack(et|age)|seq\w*)[ _.]?(count(er)?|index|idx|id|n[or]\.?|num(ber)?|num_channel)"
)
_CLOCK_NAME = re.compile(r"(?i)(\w+[ _.]?)?time[ _]?stamps?.*|(unix|lsl)?[ _]?times?([\W_].*)?")
_OTHER_NAME = re.compile(
    r"(?i)(accel|gyro|magneto|batt|marker|trigger|impedance|interpolat|validation|headband).*"
    r"|(acc|gyr|mag)[ _.]?[xyz]\b.*|(cq|eq|hsi|mot|pow|pm)[ _.].+|raw_?cq|.*quality.*"
    r"|(sys)?clock|bat|valid|dt|sync|status|trig|flags?"
)
TIME_UNITS = (1, 1e3, 1e6, 1e9)
_UNIX_SECONDS = (9e8, 4e9)
_GLIMPSE = 1024
_SHORTEST = 24
_FEW_LEVELS = 6
_VALUES_AT_ONCE = 8_000_000


def find_housekeeping(
    samples: Callable[[Sequence[int], int, int], np.ndarray],
    names: Mapping[int, str],
    n_samples: int,
    sfreq: float | None,
) -> dict[str, str]:
    """Those of the rows in `names` that are no signal, each with how it behaves.

    All rows are glimpsed, and only the doubtful ones are read whole. Drift can resemble a clock
    and coarse quantisation a flag, so those two count only beside a row that is clearly a signal,
    and never under an electrode's name.
    """
    if n_samples < _SHORTEST or not names:
        return {}
    rows, start = list(names), max(0, (n_samples - _GLIMPSE) // 2)
    glimpse = np.asarray(samples(rows, start, min(n_samples, start + _GLIMPSE)), float)
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(glimpse)
    rising, falling = (steps > 0).mean(axis=1), (steps < 0).mean(axis=1)
    levels = (np.diff(np.sort(np.nan_to_num(glimpse))) > 0).sum(axis=1) + 1
    clear = (np.minimum(rising, falling) > 0.15) & (levels > _FEW_LEVELS)
    for index, row in enumerate(rows):
        if clear[index] and not is_electrode(names[row]) and np.isfinite(glimpse[index]).all():
            clear[index] = not _keeps_time(glimpse[index], sfreq)
    doubtful = [
        row
        for row, signal, values in zip(rows, clear, glimpse, strict=True)
        if not signal and (not is_electrode(names[row]) or behaviour(values) == COUNTER)
    ]
    found, at_once = {}, max(1, _VALUES_AT_ONCE // n_samples)
    for first in range(0, len(doubtful), at_once):
        some = doubtful[first : first + at_once]
        for row, values in zip(some, samples(some, 0, n_samples), strict=True):
            found[row] = behaviour(values, sfreq)
    signals = [count for row, count in zip(rows, levels, strict=True) if not found.get(row)]
    beside_signal = {CLOCK: 2, LEVELS: min(8 * _FEW_LEVELS, n_samples // 2)}
    return {
        names[row]: how
        for row, how in found.items()
        if how == COUNTER
        or (how and max(signals, default=0) >= beside_signal[how] and not is_electrode(names[row]))
    }


def role_by_name(name: str) -> str | None:
    """COUNTER, CLOCK, LEVELS for any other housekeeping, or None."""
    patterns = {COUNTER: _COUNTER_NAME, CLOCK: _CLOCK_NAME, LEVELS: _OTHER_NAME}
    return next((role for role, pattern in patterns.items() if pattern.fullmatch(name)), None)


def listed_by_family(names: Iterable[str]) -> str:
    """A family such as CQ.AF3, CQ.F7… is named once."""
    families: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        families.setdefault(re.split(r"(?<=.)[._ ]", name)[0], []).append(name)
    return ", ".join(
        f"{own[0]} to {own[-1]} ({len(own)})" if len(own) > 4 and key != "Ch" else ", ".join(own)
        for key, own in families.items()
    )


def is_electrode(name: str) -> bool:
    return bool(_ELECTRODE.fullmatch(name))


def behaviour(values: np.ndarray, sfreq: float | None = None) -> str | None:
    """COUNTER, CLOCK or LEVELS; None for a signal and for a flat row."""
    values = np.asarray(values, float)
    values = values[np.isfinite(values)]
    if len(values) < _SHORTEST or values.min() == values.max():
        return None
    if _counts(values) or _counts(-values):
        return COUNTER
    if _keeps_time(values, sfreq):
        return CLOCK
    return LEVELS if _holds_levels(values) else None


def unix_unit(values: np.ndarray) -> float | None:
    """Units a second, if these are Unix times."""
    values = values[np.isfinite(values)]
    if not len(values) or values.max() < _UNIX_SECONDS[0]:
        return None
    low, high = np.quantile(values, (0.05, 0.95))
    for unit in TIME_UNITS:
        if _UNIX_SECONDS[0] < low / unit < _UNIX_SECONDS[1] and high - low < 1e6 * unit:
            return unit
    return None


def cautions_about(found: Mapping[str, Mapping[str, str]]) -> list[str]:
    """For housekeeping that stays in the data. `found[subject][channel]` is how it behaves."""
    owners: dict[tuple[str, str], list[str]] = {}
    for subject, own in found.items():
        for channel, how in own.items():
            owners.setdefault((channel, how), []).append(subject)
    cautions = []
    for flags, risk in (
        (False, RAMP_CAUTION),
        (True, "A flag or a trigger among the channels can give a high ISC by itself"),
    ):
        said = [
            f"{channel} {how} in {who[0]}{f' and {len(who) - 1} more' * (len(who) > 1)}"
            for (channel, how), who in owners.items()
            if (how == LEVELS) == flags
        ]
        if said:
            more = f"; and {len(said) - 5} more" * (len(said) > 5)
            cautions.append(f"{risk}: {'; '.join(said[:5])}{more}. Leave out what is not EEG.")
    return cautions


def without_housekeeping(
    trials: Sequence[np.ndarray], names: Sequence[str], sfreq: float
) -> tuple[list[int], dict[str, str]]:
    """One subject's rows to keep, or all if none would stay, and how housekeeping behaves."""
    trial = next((t for t in trials if np.isfinite(t[:, t.shape[1] // 2]).any()), trials[0])
    unsure = {row: name for row, name in enumerate(names) if not role_by_name(name)}
    found = find_housekeeping(
        lambda rows, start, stop: trial[rows, start:stop],
        unsure or dict(enumerate(names)),
        trial.shape[1],
        sfreq,
    )
    return [row for row in unsure if names[row] not in found] or list(range(len(names))), found


def warns_of_ramp(notes: Iterable[str]) -> bool:
    return any(note.startswith(RAMP_CAUTION) for note in notes)


def _counts(values: np.ndarray) -> bool:
    """Upwards in even steps at even intervals, apart from wrapping round and lost packets."""
    steps = np.diff(values)
    moves = np.flatnonzero(steps)
    up, down = steps[steps > 0], -steps[steps < 0]
    if len(up) < max(12, 2 * len(down)):
        return False
    step = np.median(up)
    slips = np.count_nonzero(down < max(1.5 * step, np.ptp(np.quantile(values, (0.05, 0.95))) / 2))
    even = _mostly_alike(np.round(25 * up / step)) and _mostly_alike(np.diff(moves))
    return bool(even and slips <= 0.01 * len(up))


def _mostly_alike(values: np.ndarray) -> bool:
    """Rounding turns one step into two or three."""
    counts = np.sort(np.unique(values, return_counts=True)[1])
    return bool(counts[-3:].sum() >= 0.8 * len(values))


def _keeps_time(values: np.ndarray, sfreq: float | None) -> bool:
    """Stamps may jitter, repeat and jump, but on the whole they rise at the pace of time."""
    if unix_unit(values):
        return bool(values[-1] > values[0])
    stride = len(values) // 12
    paces = np.diff(values[::stride]) / stride
    pace, backwards = np.median(paces), np.mean(np.diff(values) < 0)
    if pace <= 0 or np.median(np.abs(paces - pace)) > 0.02 * pace:
        return False
    timely = any(abs(pace * (sfreq or 0) / unit - 1) < 0.02 for unit in TIME_UNITS)
    return bool(timely or backwards <= (0 if sfreq else 0.06))


def _holds_levels(values: np.ndarray) -> bool:
    """A flag, a battery that only runs down, or codes that leave and return to a resting value."""
    levels, counts = np.unique(values, return_counts=True)
    steps = np.diff(values)
    moves = np.flatnonzero(steps)
    if len(levels) == 2 or len(moves) < 0.01 * len(values):
        return True
    if len(moves) > 0.1 * len(values):
        return False
    resting = levels[np.argmax(counts)]
    pulses = np.mean((values[moves] == resting) | (values[moves + 1] == resting)) > 0.9
    return bool(len(levels) <= _FEW_LEVELS or pulses or steps.min() >= 0 or steps.max() <= 0)
