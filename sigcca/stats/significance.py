"""Is a held-out ISC above chance?"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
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
from sigcca.stats.nulls import CircularShift, Null, SegmentPermutation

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
    method               "permutation", or "circular shift" where segments are too few to permute
    """

    isc: np.ndarray
    p_value: np.ndarray
    threshold: np.ndarray
    corrected_threshold: np.ndarray
    trial_threshold: np.ndarray
    null: np.ndarray
    method: str

    @property
    def significant(self) -> np.ndarray:
        return self.p_value < LEVEL

    @property
    def note(self) -> str:
        """How the null was made, in a sentence or two."""
        if self.method == SegmentPermutation.name:
            return f"The null permutes whole stimulus segments, {len(self.null):,} times."
        return (
            "These trials hold too few distinct stimulus segments to permute, so the null shifts "
            f"each subject circularly in time, {len(self.null):,} times. That is a weaker guard "
            "against edge transients and periodic stimuli."
        )


@one_blas_thread()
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
    units = unit_signals(checked_outputs(z))
    n_subjects, n_trials, n_components, n_samples = units.shape
    if not (weights := trial_weights(units)).any():
        raise InputError("z is NaN for all but one subject at every moment. Give more data.")
    draws = checks.whole("n_permutations", n_permutations, 1, MOST_PERMUTATIONS)
    ids = tuple(
        range(n_trials) if stimulus_ids is None else checks.as_list("stimulus_ids", stimulus_ids)
    )
    if len(ids) != n_trials:
        raise InputError(
            f"stimulus_ids has {len(ids)} entries for {n_trials} trials. "
            "Give those of the trials in z."
        )
    null = _null(ids, n_subjects, n_samples, draws, checks.whole("seed", seed))
    look_ups = n_components * n_subjects**2 * n_trials * draws / 2
    each = parallel(
        lambda q: null(units[:, :, q]), range(n_components), _FLOPS_A_LOOK_UP * look_ups
    )
    means, singles = zip(*each, strict=True)
    p_value, corrected = corrected_across_components(np.array(means).T)
    return Significance(
        isc=weighted_mean(isc_of_units(units), weights[:, None]),
        p_value=p_value,
        threshold=np.quantile(np.array(means)[:, 1:], 1 - LEVEL, axis=1),
        corrected_threshold=corrected,
        trial_threshold=np.array(
            [np.quantile(own if len(own) else 1, 1 - LEVEL) for own in singles]
        ),
        null=np.array(means, np.float32).T[1:],
        method=null.name,
    )


def corrected_across_components(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p-values and thresholds by the largest standardised statistic of each draw.

    `draws` is (1 + permutations, components), the observed first; p = (1 + b) / (1 + n).
    """
    centre, spread = draws.mean(axis=0), draws.std(axis=0).clip(_TIE)
    largest = ((draws[1:] - centre) / spread).max(axis=1)
    observed = (draws[0] - _TIE - centre) / spread
    p_value = (1 + np.sum(largest[:, None] >= observed, axis=0)) / len(draws)
    return p_value, centre + spread * np.quantile(largest, 1 - LEVEL)


# The same draws serve every method and every ρ of an analysis.
@lru_cache(maxsize=2)
def _null(ids: Sequence[Hashable], n_subjects: int, n_samples: int, draws: int, seed: int) -> Null:
    if SegmentPermutation.possible(ids, n_subjects):
        return SegmentPermutation(ids, n_subjects, draws, seed)
    return CircularShift(ids, n_subjects, n_samples, draws, seed)
