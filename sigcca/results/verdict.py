"""A result in words: is there a shared response, and did the stimulus help?"""

from dataclasses import dataclass

import numpy as np

from sigcca.results.record import MethodResult, ResultData
from sigcca.stats.correlation import weighted_spread
from sigcca.stats.significance import LEVEL


@dataclass(frozen=True)
class Difference:
    """In the first component's ISC, paired over test trials; `margin` is the 95% half-width."""

    mean: float
    margin: float

    @classmethod
    def between(cls, first: MethodResult, second: MethodResult) -> "Difference":
        from scipy.special import stdtrit

        each, weights = first.trial_isc[:, 0] - second.trial_isc[:, 0], first.trial_weights
        each, weights = each[weights > 0], weights[weights > 0]
        mean = float(np.average(each, weights=weights))
        if len(each) < 2:
            return cls(mean, np.inf)
        error = weighted_spread(each, weights) / np.sqrt(len(each))
        return cls(mean, float(stdtrit(len(each) - 1, 1 - LEVEL / 2) * error))

    def __str__(self) -> str:
        if np.isinf(self.margin):
            return f"{self.mean:+z.3f}"
        return f"{self.mean:+z.3f} ± {self.margin:.3f}"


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
    by_hand: list[str] = []
    validated: list[str] = []
    if found.curve is not None:
        (validated if settings.rho is None else by_hand).append(f"ρ = {rho_text(found.model.rho)}")
    if found.method.pools:
        (validated if settings.pooling is None else by_hand).append(f"λ = {found.model.pooling:g}")
    if found.method.validates_ridge:
        validated.append(f"ridge = {found.model.ridge:g}")
    parts = [
        f"{', '.join(values)} {how}"
        for values, how in ((by_hand, "set by hand"), (validated, "chosen on validation"))
        if values
    ]
    return "; ".join(parts) or "no stimulus (ρ = 0)"


def data_text(result: ResultData) -> str:
    about, split = result.about, result.split
    return (
        f"{about.name}: {len(about.subjects)} subjects, {result.training_duration / 60:.3g} min of "
        f"training, {len(split.validation)} validation and {len(split.test)} test trials of "
        f"{about.trial_duration:.4g} s."
    )


def lead(result: ResultData) -> MethodResult:
    """The method that the verdict rests on: never the best on test trials, which flatters."""
    return result.methods.get("sigcca") or next(iter(result.methods.values()))


def verdict(result: ResultData) -> str:
    return f"{_shared_response(result)} {_stimulus_help(result)}".strip()


def _shared_response(result: ResultData) -> str:
    found = lead(result)
    test = found.significance
    q = int(np.argmax(test.significant))
    which = f" in component {q + 1}" if q else ""
    numbers = f"a held-out ISC of {found.isc[q]:z.3f}{which} ({p_text(test.p_value[q])})"
    if test.significant[q]:
        return f"There is a shared response: {found.method.label} finds {numbers}."
    others = [m.method.label for m in result.methods.values() if m.significance.significant.any()]
    also = f" {' and '.join(others)} did find one." if others else ""
    return f"{found.method.label} finds no shared response above chance, with {numbers}.{also}"


def _stimulus_help(result: ResultData) -> str:
    if result.stimulus is None:
        return "There is no stimulus, so ρ is off."
    pairs = [
        pair
        for pair in (("sigcca", "gcca"), ("sicorrca", "corrca"))
        if set(pair) <= set(result.methods)
    ]
    if not pairs:
        return ""
    informed, blind = (result.methods[key] for key in pairs[0])
    if informed.model.rho == 0:
        who = "Validation chose" if result.settings.rho is None else "You set"
        return f"{who} ρ = 0, so the stimulus is not used."
    difference = Difference.between(informed, blind)
    if abs(difference.mean) <= difference.margin or abs(difference.mean) < 5e-4:
        effect = "made no clear difference"
    else:
        effect = "helped" if difference.mean > 0 else "did not help"
    basis = "one test trial" if np.isinf(difference.margin) else "95% interval over test trials"
    return (
        f"On this split the stimulus {effect}: {difference} against {blind.method.label} ({basis})."
    )
