"""The paper's comparison of two methods: ISC ~ 1 + method + (method | amount or size)."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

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
            low, high = fitted.conf_int()[1] * scale
            p_value = float(fitted.pvalues[1])
    except (np.linalg.LinAlgError, ValueError):
        fitted = None
    if fitted is None or not fitted.converged or not np.isfinite(p_value):
        problem = "The mixed model did not converge, so this is the plain mean difference."
        return Contrast(method, baseline, plain, problem=problem)
    return Contrast(method, baseline, float(fitted.fe_params[1] * scale), low, high, p_value)
