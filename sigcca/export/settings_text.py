"""The settings that shaped a result, under the names of the dashboard's controls."""

from sigcca.analysis.result import Result
from sigcca.export.description import span_text
from sigcca.results.verdict import choice_text, lead


def settings_in_words(result: Result) -> dict[str, str]:
    settings, about, methods = result.settings, result.about, result.methods.values()
    informed = [found.model for found in methods if found.model.stimulus_lags]
    shrunk = any(not (found.method.pools or found.method.validates_ridge) for found in methods)
    folds = f"all {len(result.folds)}" if result.folds else f"only fold {settings.first_fold + 1}"
    test_share = 1 / len(result.folds) if result.folds else settings.test_share
    eog, outliers = settings.regress_eog, settings.outlier_threshold
    rows = {
        "Subjects analysed": ", ".join(about.subjects),
        "Band": "{:g}–{:g} Hz".format(*settings.band) if settings.band else "not filtered here",
        "Sampling rate": f"{about.sfreq:g} Hz",
        "Trial length": f"{about.trial_duration:.4g} s",
        "Shifts": ", ".join(f"{name} {seconds:+g} s" for name, seconds in settings.shifts),
        "EOG regressed out": ", ".join(eog) if isinstance(eog, tuple) else "yes" * eog,
        "Bad channels interpolated": "yes" * settings.interpolate_bads,
        "Outlying stretches left out": outliers and f"above {outliers:g} times the usual amplitude",
        **{found.method.label: choice_text(result, found.key) for found in methods},
        "Q, the number of components": str(settings.n_components),
        "EEG lags": span_text(lead(result).model.lag_times),
        "Stimulus lags": informed and span_text(informed[0].stimulus_lag_times),
        "Shrinkage": shrunk and settings.shrinkage,
        "Training duration": f"{result.training_duration / 60:.3g} min",
        "Runs with the same stimulus": "; ".join(map(" and ".join, settings.same_stimulus)),
        "Folds": folds + ", interleaved" * settings.interleaved,
        "Test and validation shares": f"{test_share:.0%} and {settings.validation_share:.0%}",
        "Permutations": f"{settings.n_permutations:,}",
        "Seed": str(settings.seed),
    }
    return {name: str(text) for name, text in rows.items() if text}
