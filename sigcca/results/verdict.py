"""A result in words: is there a shared response, and did the stimulus help?"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sigcca.data.housekeeping import warns_of_ramp
from sigcca.data.segments import renumber
from sigcca.results.record import MethodResult, ResultData
from sigcca.stats.correlation import weighted_mean, weighted_spread
from sigcca.stats.significance import LEVEL, across_methods

FEWEST_SEGMENTS_TO_COMPARE = 5


class Finding(NamedTuple):
    """What the headline names. `p_value` is corrected for all methods and components."""

    method: MethodResult
    component: int
    p_value: float


@dataclass(frozen=True)
class Difference:
    """In the first component's ISC; `margin` is the 95% half-width, or inf if it cannot be told.

    Repeats of a segment are not independent, and the segments of a fold share one fit. So the
    margin is over segments or over folds, whichever is wider.
    """

    mean: float
    margin: float
    n_segments: int

    @classmethod
    def between(cls, result: ResultData, first: MethodResult, second: MethodResult) -> "Difference":
        each, weights = first.trial_isc[:, 0] - second.trial_isc[:, 0], first.trial_weights
        trials = np.array(result.split.test)[weights > 0]
        each, weights = each[weights > 0], weights[weights > 0]
        mean = float(np.average(each, weights=weights))
        segments = renumber(result.about.stimulus_ids[trial] for trial in trials)
        if (count := len(set(segments))) < FEWEST_SEGMENTS_TO_COMPARE:
            return cls(mean, np.inf, count)
        folds = renumber(tuple(trial in fold.test for fold in result.folds) for trial in trials)
        margins = [_margin(each, weights, units) for units in (segments, folds) if max(units)]
        return cls(mean, max(margins), count)

    def __str__(self) -> str:
        if np.isinf(self.margin):
            return f"{self.mean:+z.3f}"
        return f"{self.mean:+z.3f} ± {self.margin:.3f}"


def _margin(values: np.ndarray, weights: np.ndarray, units: tuple[int, ...]) -> float:
    from scipy.special import stdtrit

    members = (np.array(units)[:, None] == np.arange(max(units) + 1)) * weights[:, None]
    means, sizes = weighted_mean(values[:, None], members), members.sum(axis=0)
    error = weighted_spread(means, sizes) * np.linalg.norm(sizes) / sizes.sum()
    return float(stdtrit(len(means) - 1, 1 - LEVEL / 2) * error)


def p_text(p_value: float) -> str:
    if p_value < 0.001:
        return "p < 0.001"
    # Rounding must not carry a p-value onto the level.
    return f"p = {p_value:.4f}" if abs(p_value - LEVEL) < 0.001 else f"p = {p_value:.3f}"


def rho_text(rho: float) -> str:
    return f"{rho:.0f}" if 100 <= rho < 1e6 else f"{rho:.3g}"


def choice_text(result: ResultData, key: str) -> str:
    """The method's ρ, λ and ridge, and who chose them."""
    found, settings = result.methods[key], result.settings
    fits = found.folds or [found.model]
    by_hand: list[str] = []
    validated: list[str] = []

    def chosen(label: str, name: str) -> str:
        values = sorted(getattr(fit, name) for fit in fits)
        return f"{label} = " + " to ".join(dict.fromkeys(map(rho_text, (values[0], values[-1]))))

    if found.curve is not None:
        (validated if settings.rho is None else by_hand).append(chosen("ρ", "rho"))
    if found.method.pools:
        (validated if settings.pooling is None else by_hand).append(chosen("λ", "pooling"))
    if found.method.validates_ridge:
        validated.append(chosen("ridge", "ridge"))
    validation = "chosen on validation" + " in each fold" * (len(fits) > 1)
    parts = [
        f"{', '.join(values)} {how}"
        for values, how in ((by_hand, "set by hand"), (validated, validation))
        if values
    ]
    return "; ".join(parts) or "no stimulus (ρ = 0)"


def data_text(result: ResultData) -> str:
    about, split = result.about, result.split
    minutes = result.training_duration / 60
    trained = f"{about.name}: {len(about.subjects)} subjects, {minutes:.3g} min of training"
    trials = f"trials of {about.trial_duration:.4g} s"
    if not result.folds:
        return f"{trained}, {len(split.validation)} validation and {len(split.test)} test {trials}."
    if result.partial:
        return (
            f"{trained}. So far {len(split.test)} of {len(about.trial_names)} {trials} are tested."
        )
    each = "in each of" if len({len(f.train) for f in result.folds}) == 1 else "on average over"
    return (
        f"{trained} {each} {len(result.folds)} folds. All {len(split.test)} {trials} are "
        "held out once."
    )


def lead(result: ResultData) -> MethodResult:
    """The method that the verdict rests on: never the best on test trials, which flatters."""
    return result.methods.get("sigcca") or next(iter(result.methods.values()))


def verdict(result: ResultData) -> str:
    return f"{_shared_response(result)} {_stimulus_help(result)}".strip()


def finding(result: ResultData) -> Finding:
    """The first significant component of the lead, else of another method, else the likeliest."""
    methods = list(dict.fromkeys([lead(result), *result.methods.values()]))
    p_values = across_methods([found.significance for found in methods])
    passed = np.argwhere(p_values < LEVEL)
    m, q = passed[0] if len(passed) else (0, np.argmin(p_values[0]))
    return Finding(methods[m], int(q), float(p_values[m, q]))


def _shared_response(result: ResultData) -> str:
    found, q, p_value = finding(result)
    counts = {"methods": len(result.methods), "components": len(found.isc)}
    among = " and ".join(f"{count} {what}" for what, count in counts.items() if count > 1)
    which = f" in component {q + 1}" * (len(found.isc) > 1)
    corrected = f", corrected for {among}" * bool(among)
    numbers = f"a held-out ISC of {found.isc[q]:z.3f}{which} ({p_text(p_value)}{corrected})"
    if p_value < LEVEL and warns_of_ramp(result.about.notes):
        return (
            f"{found.method.label} finds {numbers}, but a counter or a clock among the channels "
            "gives that by itself. Leave it out and fit again."
        )
    if p_value < LEVEL:
        return f"There is a shared response: {found.method.label} finds {numbers}."
    return f"{found.method.label} finds no shared response above chance, with {numbers}."


def stimulus_effect(result: ResultData) -> tuple[MethodResult, MethodResult] | None:
    """The first method that has its twin without the stimulus beside it, and that twin."""
    for keys in (("sigcca", "gcca"), ("sicorrca", "corrca")):
        if set(keys) <= set(result.methods):
            return result.methods[keys[0]], result.methods[keys[1]]
    return None


def _stimulus_help(result: ResultData) -> str:
    if result.stimulus is None:
        return "There is no stimulus, so ρ is off."
    if (pair := stimulus_effect(result)) is None:
        return ""
    informed, blind = pair
    if not any(fit.rho for fit in informed.folds or [informed.model]):
        who = "Validation chose" if result.settings.rho is None else "You set"
        return f"{who} ρ = 0, so the stimulus is not used."
    difference = Difference.between(result, informed, blind)
    against, count = f"{difference} against {blind.method.label}", difference.n_segments
    if not result.folds or result.partial:
        return (
            f"With the stimulus, the ISC is {difference.mean:+z.3f} against {blind.method.label} "
            f"{'so far' if result.partial else 'in this fold'}; it takes all folds to tell "
            "whether it helps."
        )
    if np.isinf(difference.margin):
        return f"We cannot tell from {count} segments whether the stimulus helped ({against})."
    if abs(difference.mean) <= difference.margin or abs(difference.mean) < 5e-4:
        effect = "made no clear difference"
    else:
        effect = "helped" if difference.mean > 0 else "did not help"
    return f"The stimulus {effect}: {against} (95% interval over {count} segments)."
