"""Lesson 5: filters are not patterns."""

import numpy as np

from sigcca.lessons.lesson import REAL, SHRINKAGE, Control, Lesson, Outcome, remembered
from sigcca.lessons.material import material
from sigcca.plots.headmap import head_maps

_CLEAR = 0.05


def _controls(source: str) -> tuple[Control, ...]:
    subjects = tuple(range(1, 6 if source == REAL else 7))
    shrinks = "Changes the filter far more than the pattern."
    return (
        Control("subject", "Subject", subjects, 1, "Each has a filter and a pattern of their own."),
        Control("shrinkage", "Shrinkage", tuple(SHRINKAGE), "On", shrinks),
    )


@remembered
def _maps(source: str, shrinkage: str) -> np.ndarray:
    """Patterns and filters without lags, so that each is one map: (2, subjects, channels)."""
    group = material(source, response=20)
    model = group.estimator(1, lags=(0, 0), shrinkage=SHRINKAGE[shrinkage]).fit(group.train())
    return np.array([model.patterns_, model.filters_])[..., 0, 0]


def _run(source: str, subject: int, shrinkage: str) -> Outcome:
    group = material(source, response=20)
    names, positions = group.data.ch_names[0], group.data.positions
    pattern, weights = _maps(source, shrinkage)[:, subject - 1]
    maps = {"Pattern": pattern, "Filter": weights}
    numbers = {"alike": _likeness(pattern, weights)}
    if group.patterns is None:
        peak, heaviest = (names[np.abs(values).argmax()] for values in maps.values())
        notice = (
            f"The pattern peaks at **{peak}**, and the filter weights **{heaviest}** most; the two "
            f"maps correlate at {numbers['alike']:z.2f}. "
        )
        if against := [names[c] for c in np.flatnonzero(pattern * weights < 0)]:
            notice += (
                f"At {', '.join(against)} the filter's sign is against the pattern's: it "
                "subtracts those channels to cancel noise. "
            )
        notice += "The truth is unknown here, but only the pattern says where the response is."
    else:
        truth = group.patterns[subject - 1]
        sign = np.sign(_likeness(truth, pattern))
        maps = {"The true response": truth, "Pattern": sign * pattern, "Filter": sign * weights}
        numbers |= {title.lower(): _likeness(truth, maps[title]) for title in ("Pattern", "Filter")}
        notice = (
            f"The pattern correlates with the truth at **{numbers['pattern']:z.2f}**, the filter "
            f"at **{numbers['filter']:z.2f}**. "
        )
        if numbers["pattern"] - numbers["filter"] > _CLEAR:
            notice += (
                "The filter spends its weights on cancelling noise, so read "
                "locations from the pattern."
            )
    shapes = [values / np.abs(values).max() for values in maps.values()]
    figure = head_maps(
        shapes, names, positions, list(maps), unit="of each map's peak", row_height=360
    )
    return Outcome(figure, notice, numbers)


def _likeness(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.corrcoef(first, second)[0, 1])


LESSON = Lesson(
    "patterns", "Patterns", "Does a filter show where the response is?", _controls, _run
)
