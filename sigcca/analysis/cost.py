"""How long a fit takes on a two-core laptop, to within a factor of about two."""

from collections.abc import Sequence

from sigcca.data.dataset import Dataset
from sigcca.methods import METHODS
from sigcca.settings import Settings
from sigcca.solver.lagged import lag_range

# Seconds for a search: to start, per value of X, and per cubed width of a subject's matrix.
_COSTS = {
    "gcca": (0.09, 1.2e-8, 3e-10),
    "sigcca": (0.17, 2.4e-8, 2.6e-10),
    "pooled": (0.6, 1.2e-8, 8e-10),
    "corrca": (0.08, 1e-8, 3e-11),
    "sicorrca": (0.14, 1.5e-8, 3e-11),
    "ridge": (0.55, 5.5e-8, 1.4e-9),
}


def fit_seconds(channels: Sequence[int], n_samples: int, sfreq: float, settings: Settings) -> float:
    n_lags = len(lag_range(settings.lags, sfreq))
    values = n_samples * sum(channels) * n_lags
    cubes = sum((count * n_lags) ** 3 for count in channels)
    # A method without the stimulus comes free with its stimulus-informed twin.
    methods = sorted((METHODS[key] for key in settings.methods), key=lambda m: m.uses_stimulus)
    searches = {method.family: _COSTS[method.key] for method in methods}
    return sum(start + value * values + cube * cubes for start, value, cube in searches.values())


def seconds_for(data: Dataset, n_trials: int, settings: Settings) -> float:
    """With all of `data`'s subjects, training on so many of its trials."""
    channels = [len(names) for names in data.ch_names]
    return fit_seconds(channels, n_trials * max(data.trial_lengths), data.sfreq, settings)


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds) if seconds < 20 else round(seconds, -1)):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
