"""The paper's comparison of two methods: ISC ~ 1 + method + (method | amount or size)."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sigcca.stats.significance import LEVEL

CAVEAT = (
    "Draws from one dataset share its subjects and trials, so they are not independent: the "
    "interval and p-value speak of this dataset, and overstate the evidence about others."
)
FEWEST_LEVELS = 3


@dataclass(frozen=True)
class Contrast:
    """`method` less `baseline`, with a 95% interval. `problem` says why not to trust the model."""

    method: str
    baseline: str
    difference: float
    low: float = np.nan
    high: float = np.nan
    p_value: float = np.nan
    problem: str | None = None


def contrast(splits: pd.DataFrame, method: str, baseline: str) -> Contrast:
    """From one row per split and method, with its `level` and mean `isc`."""
    from scipy.special import stdtr, stdtrit
    from statsmodels.regression.mixed_linear_model import MixedLM

    rows = splits[splits["method"].isin([method, baseline])]
    means = rows.pivot_table("isc", "level", "method")
    plain = float((means[method] - means[baseline]).mean())
    scale = rows["isc"].std()
    if len(means) < FEWEST_LEVELS or len(rows) < 4 * len(means) or not scale > 0:
        problem = f"The model needs {FEWEST_LEVELS} amounts with two splits each, and some spread."
        return Contrast(method, baseline, plain, problem=problem)

    design = np.column_stack([np.ones(len(rows)), rows["method"] == method])
    # Variances of a few ten-thousandths would look like zero to the optimiser.
    model = MixedLM(rows["isc"].to_numpy() / scale, design, rows["level"].to_numpy(), design)
    try:
        with warnings.catch_warnings(action="ignore"):
            fitted = model.fit(method=["lbfgs", "powell"])
            difference, error = fitted.fe_params[1] * scale, fitted.bse_fe[1] * scale
    except (np.linalg.LinAlgError, ValueError):
        fitted = None
    if fitted is None or not fitted.converged or not 0 < error < np.inf:
        problem = "The mixed model did not converge, so this is the plain mean difference."
        return Contrast(method, baseline, plain, problem=problem)
    # The difference varies by amount, and there are too few of those for the Wald test.
    freedom = len(means) - 1
    margin = stdtrit(freedom, 1 - LEVEL / 2) * error
    p_value = float(2 * stdtr(freedom, -abs(difference) / error))
    low, high = float(difference - margin), float(difference + margin)
    return Contrast(method, baseline, float(difference), low, high, p_value)
