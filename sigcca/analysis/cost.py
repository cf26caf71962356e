"""How long a fit takes on a two-core laptop, to within a factor of about two."""

from collections.abc import Sequence

from sigcca.dataset import Dataset
from sigcca.methods import METHODS
from sigcca.settings import Settings
from sigcca.solver.lagged import lag_range

# Seconds for a search: to start, per value of X, and per cubed width of a subject's matrix.
_COSTS = {
    "gcca": (0.03, 4e-9, 0.2e-10),
    "sigcca": (0.08, 5.5e-9, 0.7e-10),
    "pooled": (0.3, 12e-9, 2.2e-10),
    "corrca": (0.03, 3e-9, 0.1e-10),
    "sicorrca": (0.05, 4e-9, 0.1e-10),
    "ridge": (0.4, 20e-9, 2e-10),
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
