"""The methods that Settings name, as grids for `fit_fold`."""

from sigcca.data.channels import why_channels_cannot_pool
from sigcca.data.dataset import Dataset, require_equal_lengths
from sigcca.errors import InputError
from sigcca.estimators.fold import fit_fold
from sigcca.estimators.search import POOLINGS, RHOS, RIDGES, Grid, Search
from sigcca.methods import METHODS, Method
from sigcca.preprocessing.missing import with_enough_data, with_untested_named
from sigcca.settings import Settings
from sigcca.solver.reuse import Reuse
from sigcca.splits import Split, fixed_split


def split_trials(trials: Dataset, settings: Settings) -> tuple[Dataset, Split]:
    """The settings' split, and the trials without those subjects whom it leaves too little."""
    require_equal_lengths(trials)
    split = fixed_split(trials, settings)
    return with_untested_named(with_enough_data(trials, split.train), split.test), split


def fit_methods(
    train: Dataset, validation: Dataset, settings: Settings, reuse: Reuse | None = None
) -> dict[str, Search]:
    """By key, each method that can run on these trials, as SIGCCACV would fit it."""
    methods = [METHODS[key] for key in runnable(settings, train)[0]]
    # GCCA is the ρ = 0 end of SI-GCCA's search, and CorrCA that of SI-CorrCA's.
    informed = {method.family for method in methods if method.uses_stimulus and train.stimulus}
    grids = {
        method.label: Grid(
            RHOS if method.family in informed else (0.0,),
            POOLINGS if method.pools else (0.0,),
            RIDGES if method.validates_ridge else (0.0,),
            "none" if method.validates_ridge else settings.shrinkage,
            method.shared_filter,
            auto_pooling=method.pools and settings.pooling is None,
        )
        for method in methods
    }
    fitted = fit_fold(train, validation, grids, settings.lags, settings.stimulus_lags, reuse=reuse)
    searches = {method.key: fitted[method.label] for method in methods}
    if "pooled" in searches and settings.pooling is not None:
        searches["pooled"] = searches["pooled"].at_pooling(settings.pooling)
    return searches


def rho_for(key: str, settings: Settings, data: Dataset) -> float | None:
    """None validates it."""
    return settings.rho if METHODS[key].uses_stimulus and data.stimulus is not None else 0.0


def runnable(settings: Settings, data: Dataset) -> tuple[list[str], dict[str, str]]:
    """The methods that can run on `data`, and for each of the others the reason."""
    skipped = {key: why for key in settings.methods if (why := _why_not(METHODS[key], data))}
    if len(skipped) == len(settings.methods):
        key, reason = next(iter(skipped.items()))
        raise InputError(f"{METHODS[key].label} cannot run. {reason} Or choose GCCA.")
    return [key for key in settings.methods if key not in skipped], skipped


def _why_not(method: Method, data: Dataset) -> str | None:
    if method.matches_channels and (reason := why_channels_cannot_pool(data)):
        return reason
    needs_stimulus = method.uses_stimulus and not (method.pools or method.validates_ridge)
    return (
        "This data has no stimulus, so ρ is off." if needs_stimulus and not data.stimulus else None
    )
