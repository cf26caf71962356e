"""Is a held-out ISC above chance?"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca._utils.threads import one_blas_thread, parallel
from sigcca.errors import InputError
from sigcca.settings import MOST_PERMUTATIONS
from sigcca.stats.correlation import (
    checked_outputs,
    isc_of_units,
    trial_weights,
    unit_signals,
    weighted_mean,
)
from sigcca.stats.exchange import OPENING, TrialPlaces
from sigcca.stats.nulls import CircularShift, SegmentPermutation, name_over_folds, null_for

LEVEL = 0.05
# A draw that restores the observed alignment is a tie, whatever float32 makes of its sum.
_TIE = 1e-6
_FLOPS_A_LOOK_UP = 50


@dataclass(frozen=True, eq=False, kw_only=True)
class Significance:
    """Arrays have one entry a component.

    isc                  the mean over trials, as observed
    p_value              of that mean, corrected across components
    threshold            95th percentile of that mean's null
    corrected_threshold  what the mean must pass for p_value < 0.05; `threshold` at Q = 1
    trial_threshold      95th percentile of a single trial's null
    null                 the mean's null: (permutations, components)
    method               "permutation", or "circular shift" where segments are too few to permute;
                         "permutation and circular shift" where that is so in some folds only
    precautions          sentences on what the null kept in step, left out or allowed for
    """

    isc: np.ndarray
    p_value: np.ndarray
    threshold: np.ndarray
    corrected_threshold: np.ndarray
    trial_threshold: np.ndarray
    null: np.ndarray
    method: str
    precautions: tuple[str, ...] = ()

    @property
    def significant(self) -> np.ndarray:
        return self.p_value < LEVEL

    @property
    def note(self) -> str:
        """How the null was made, in a sentence or two."""
        how = f"The null permutes whole stimulus segments, {len(self.null):,} times."
        if self.method != SegmentPermutation.name:
            everywhere = self.method == CircularShift.name
            how = (
                "A fold's test trials hold too few distinct stimulus segments to permute, so "
                f"{'the' if everywhere else 'there the'} null shifts each subject circularly in "
                f"time, {len(self.null):,} times. That is a weaker guard against edge transients "
                "and periodic stimuli."
            ) + " In the other folds it permutes whole segments." * (not everywhere)
        return " ".join([how, *self.precautions])


def permutation_test(
    z: Any,
    n_permutations: int = 10_000,
    seed: int = 0,
    stimulus_ids: Iterable[Hashable] | None = None,
) -> Significance:
    """Test whether the mean ISC of held-out outputs is above chance.

    The null gives each subject the stimulus segments in another order. Where they are too few for
    that, it shifts each subject circularly in time.

    Parameters
    ----------
    z : array, shape (subjects, trials, components, samples)
        Outputs on trials that the filters were neither fitted nor chosen on. NaN marks what a
        subject lacks, and each trial counts by the samples that its pairs share.
    n_permutations : int
        The number of draws from the null.
    seed : int
        Seeds the draws.
    stimulus_ids : sequence, optional
        One label for each trial. Trials with equal labels are repeats, and move together. By
        default all are distinct.

    Returns
    -------
    Significance
        `isc`, `p_value` (corrected across components), `threshold` (5%, of the mean) and
        `trial_threshold` (5%, of one trial), each of shape (components,), and `null`, of shape
        (permutations, components).

    Examples
    --------
    >>> import numpy as np
    >>> import sigcca
    >>> random = np.random.default_rng(0)
    >>> z = random.normal(size=(4, 10, 1, 100)) + random.normal(size=(10, 1, 100))
    >>> sigcca.permutation_test(z, n_permutations=999).p_value
    array([0.001])
    """
    outputs = checked_outputs(z)
    draws = checks.whole("n_permutations", n_permutations, 1, MOST_PERMUTATIONS)
    n_trials = outputs.shape[1]
    ids = tuple(
        range(n_trials) if stimulus_ids is None else checks.as_list("stimulus_ids", stimulus_ids)
    )
    if len(ids) != n_trials:
        raise InputError(
            f"stimulus_ids has {len(ids)} entries for {n_trials} trials. "
            "Give those of the trials in z."
        )
    return significance_of(outputs, TrialPlaces(ids), draws, checks.whole("seed", seed))


@one_blas_thread()
def significance_of(z: np.ndarray, places: TrialPlaces, draws: int, seed: int) -> Significance:
    """`permutation_test`, for trials whose places in their recordings are known."""
    z = np.asarray(z, float)
    n_subjects, n_trials, n_components, n_samples = z.shape
    if not (weights := trial_weights(z)).any():
        raise InputError("z is NaN for all but one subject at every moment. Give more data.")
    units = unit_signals(z)
    observed = weighted_mean(isc_of_units(units), weights[:, None])
    permute = places.can_permute(n_subjects)
    if (left_out := places.left_out(n_samples, permute)).any():
        units = unit_signals(np.where(left_out[:, None], np.nan, z))
    null = null_for(places, permute, n_subjects, n_samples, draws, seed)
    look_ups = n_components * n_subjects**2 * n_trials * draws / 2
    each = parallel(
        lambda q: null(units[:, :, q]), range(n_components), _FLOPS_A_LOOK_UP * look_ups
    )
    means = np.array([mean for mean, _ in each]).T
    if left_out.any():
        # What is left out adds to every draw as it adds to the ISC, so the two stay comparable.
        means += observed - means[0]
    return _judged(
        observed,
        means,
        np.array([np.quantile(own if len(own) else 1, 1 - LEVEL) for _, own in each]),
        null.name,
        _precautions(places, permute),
    )


def over_folds(tests: Sequence[Significance], weights: np.ndarray, widening: float) -> Significance:
    """The test of the mean over folds, whose `weights` add up to 1."""
    draws = draws_over_folds([np.vstack([t.isc, t.null]) for t in tests], weights, widening)
    said = [s for t in tests for s in t.precautions]
    said += (widening > 1.005) * [
        f"The folds' draws were averaged, and widened {widening:.2f} times about their mean, since "
        "one fold's test trials train another."
    ]
    return _judged(
        draws[0],
        draws,
        weights @ np.array([test.trial_threshold for test in tests]),
        name_over_folds(test.method for test in tests),
        tuple(dict.fromkeys(said)),
    )


def draws_over_folds(
    each: Sequence[np.ndarray], weights: np.ndarray, widening: float
) -> np.ndarray:
    """Of each fold's (1 + permutations, …), the observed first."""
    # Folds draw from one seed, so each starts at another draw.
    null = np.tensordot(weights, [np.roll(own[1:], k, axis=0) for k, own in enumerate(each)], 1)
    centre = null.mean(axis=0)
    observed = np.tensordot(weights, [own[:1] for own in each], 1)
    return np.concatenate([observed, centre + widening * (null - centre)])


def across_methods(tests: Sequence[Significance]) -> np.ndarray:
    """p-values, (methods, components), corrected across both. The tests share their draws."""
    draws = np.hstack([np.vstack([test.isc, test.null]) for test in tests])
    own = np.array([test.p_value for test in tests])
    return np.maximum(corrected_across_components(draws)[0].reshape(own.shape), own)


def _judged(
    observed: np.ndarray,
    draws: np.ndarray,
    trial_threshold: np.ndarray,
    method: str,
    precautions: tuple[str, ...],
) -> Significance:
    p_value, corrected = corrected_across_components(draws)
    return Significance(
        isc=observed,
        p_value=p_value,
        threshold=np.quantile(draws[1:], 1 - LEVEL, axis=0),
        corrected_threshold=corrected,
        trial_threshold=trial_threshold,
        null=draws[1:].astype(np.float32),
        method=method,
        precautions=precautions,
    )


def _precautions(places: TrialPlaces, permuted: bool) -> tuple[str, ...]:
    applies = {
        "Trials at the start of a recording changed places only with each other.": (
            permuted and len(set(places.starts)) > 1
        ),
        f"Up to {OPENING:g} s at the start of each recording counted in the ISC, but not as "
        "evidence: the threshold was moved by what they added.": not permuted
        and any(places.openings),
        "Samples beside a training trial did not count as evidence.": any(map(any, places.guards)),
    }
    return tuple(sentence for sentence, holds in applies.items() if holds)


def corrected_across_components(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p-values and thresholds by the largest standardised statistic of each draw.

    `draws` is (1 + permutations, components), the observed first; p = (1 + b) / (1 + n).
    """
    centre, spread = draws.mean(axis=0), draws.std(axis=0).clip(_TIE)
    largest = ((draws[1:] - centre) / spread).max(axis=1)
    observed = (draws[0] - _TIE - centre) / spread
    p_value = (1 + np.sum(largest[:, None] >= observed, axis=0)) / len(draws)
    return p_value, centre + spread * np.quantile(largest, 1 - LEVEL)
