"""A methods paragraph and its citations, filled from what was actually done. Plain text."""

import numpy as np

from sigcca.analysis.result import Result
from sigcca.datasets.catalogue import CATALOGUE
from sigcca.export.cleaning_text import cleaning_sentences
from sigcca.preprocessing.filtering import FILTER_ORDER
from sigcca.results.record import earlier_bands
from sigcca.results.verdict import choice_text, lead
from sigcca.stats.comparisons import CONDITIONS, GROUPS, SCORE, STIMULI
from sigcca.stats.nulls import CircularShift, SegmentPermutation
from sigcca.studies.comparison import Comparison

_PAPER = (
    "Geirnaert, Francart and Bertrand (2023). Stimulus-informed generalized canonical correlation "
    "analysis of stimulus-following brain responses. EUSIPCO 2023. arXiv:2210.13297"
)
_JOURNAL = "Its journal version: IEEE Journal of Biomedical and Health Informatics 29(2), 2025"
_SHRINKAGE = {
    "joint": "Correlation matrices were shrunk jointly over all views (Ledoit and Wolf, 2004)",
    "per-view": "Each view's correlation matrix was shrunk by itself (Ledoit and Wolf, 2004)",
    "none": "Correlation matrices were not shrunk",
}


def methods_paragraph(result: Result) -> str:
    return " ".join(
        [*_data(result), *_fit(result), *_test(result), *map(_compared, result.comparisons)]
    )


def citations(result: Result) -> list[str]:
    journal = result.settings.shrinkage == "per-view" or any(
        found.method.origin == "journal version" for found in result.methods.values()
    )
    call = result.about.history.loading
    entry = CATALOGUE.get(str(call.keywords.get("name") if call else result.settings.dataset))
    return [
        _PAPER,
        *([_JOURNAL] if journal else []),
        "Shrinkage: Ledoit and Wolf (2004)",
        "Forward patterns: Haufe et al. (2014)",
        *([f"Data: {entry.citation}. Licence: {entry.licence}"] if entry else []),
    ]


def _data(result: Result) -> list[str]:
    about, settings = result.about, result.settings
    counts = sorted({len(names) for names in lead(result).model.layout.ch_names})
    channels = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    signals = "The EEG was" if result.stimulus is None else "The EEG and the stimulus were"
    band = "not filtered,"
    if bands := (*earlier_bands(result), *filter(None, [settings.band])):
        edges = " and then to ".join(f"{low:g}–{high:g} Hz" for low, high in bands)
        band = f"filtered to {edges} (Butterworth of order {FILTER_ORDER}, forward and backward),"
    return [
        f"{'Simulated recordings' if about.simulated else 'Recordings'} of {len(about.subjects)} "
        f"subjects ({about.name}; {channels} channels) were analysed with sigcca "
        f"{about.versions['sigcca']}.",
        *about.history.sentences,
        f"{signals} {band} sampled at {about.sfreq:g} Hz and cut into {len(about.trial_names)} "
        f"trials of {about.trial_duration:.4g} s, each normalised to zero channel means and unit "
        "Frobenius norm.",
        *cleaning_sentences(settings, about.subjects),
        *(note for note in about.notes if "left out" in note.lower()),
        *_splitting(result),
    ]


def _splitting(result: Result) -> list[str]:
    settings, split, about = result.settings, result.split, result.about
    alike = "".join(
        f"The runs {' and '.join(runs)} were stated to show one stimulus. "
        for runs in settings.same_stimulus
    )
    distinct = f"{alike}The trials held {len(set(about.stimulus_ids))} distinct stimulus segments"
    minutes = f"{result.training_duration / 60:.3g} min"
    if not result.folds:
        tested = len({about.stimulus_ids[trial] for trial in split.test})
        return [
            f"{distinct}, and were split by whole segments (fold {settings.first_fold + 1}, seed "
            f"{settings.seed}): {len(split.train)} trained ({minutes}), {len(split.validation)} "
            f"validated and {len(split.test)} tested ({tested} segment{'s' * (tested > 1)})."
        ]
    return [
        f"{distinct}, and were split by whole segments into {len(result.folds)} "
        f"{'interleaved ' * settings.interleaved}folds (seed {settings.seed}), "
        f"which tested {len(split.test)} trials once each. A fold trained on "
        f"{minutes} on average, and validated on other segments.",
        "Patterns and saved filters are the mean over folds, after matching their components' "
        "order and sign.",
    ]


def _fit(result: Result) -> list[str]:
    settings, models = result.settings, [found.model for found in result.methods.values()]
    lags = "no EEG lags"
    if list(models[0].lags) != [0]:
        lags = f"EEG lags from {span_text(models[0].lag_times)}"
    if informed := [model for model in models if model.stimulus_lags]:
        lags += f" and stimulus lags from {span_text(informed[0].stimulus_lag_times)}"
    fitted = "; ".join(
        f"{found.method.label}, {choice_text(result, key)}" for key, found in result.methods.items()
    )
    count, ids = settings.n_components, result.about.stimulus_ids
    sentences = [
        f"Filters for {count} component{'s' * (count > 1)} were fitted with {lags} (Geirnaert et "
        f"al., 2023): {fitted}."
    ]
    methods = [found.method for found in result.methods.values()]
    if own := [m.label for m in methods if not any(m.family)]:
        sentences.append(f"{_SHRINKAGE[settings.shrinkage]} for {' and '.join(own)}.")
    if shared := [m.label for m in methods if m.shared_filter]:
        kind = "none" if settings.shrinkage == "none" else "per-view"
        sentences.append(f"{_SHRINKAGE[kind]} for {' and '.join(shared)}.")
    if any(method.pools for method in methods):
        sentences.append(
            "Pooled SI-GCCA, sigcca's own extension, shrinks each view by itself and pulls the "
            "subjects' whitened filters toward their mean."
        )
        if settings.pooling is None:
            repeats = "held the shared signal equal in repeats, " * (len(set(ids)) < len(ids))
            sentences.append(
                f"It also weighted noisy moments down, {repeats}"
                "validated how far to smooth the filters, and averaged the settings within one "
                "standard error of the best on validation."
            )
    return sentences


def _test(result: Result) -> list[str]:
    permuted, shifted = "permutations of whole stimulus segments", "circular time shifts"
    null = {
        SegmentPermutation.name: permuted,
        CircularShift.name: f"{shifted} (the test trials held too few distinct segments to "
        "permute)",
    }.get(
        lead(result).significance.method,
        f"{permuted} ({shifted} in folds whose test trials held too few distinct segments)",
    )
    corrected = ", corrected across components by the largest statistic" * (
        result.settings.n_components > 1
    )
    sentences = [
        "The inter-subject correlation (ISC) is the mean pairwise Pearson correlation on the test "
        f"trials; its mean was tested against {result.settings.n_permutations:,} {null}, drawn "
        f"independently for each subject{corrected}.",
        *lead(result).significance.precautions,
    ]
    if len(result.methods) > 1:
        sentences.append(
            "Whether there was a shared response was decided by the largest statistic over all "
            f"{len(result.methods)} methods."
        )
    if share := np.isnan(lead(result).outputs).mean():
        sentences.append(
            f"{share:.1%} of the subjects' test samples were missing. Gaps were bridged for "
            "filtering and then left out with a margin, for that subject alone. Each pair was "
            "correlated over the samples that both had and weighted by their number, and gaps "
            "moved with their subject in the null."
        )
    if result.decoding:
        sentences.append(
            "The stimulus was also decoded by a backward ridge model (0–250 ms), with its ridge "
            "chosen on the validation trials."
        )
    return sentences


def _compared(found: Comparison) -> str:
    how = {
        CONDITIONS: "exchanging each subject's labels at random",
        GROUPS: "permuting the labels over subjects",
        STIMULI: "a jackknife over subjects, since no stimulus occurred under every level",
        SCORE: "permuting the scores over subjects",
    }[found.kind]
    what = (
        f"compared between the {len(found.means)} levels of" if found.means else "correlated with"
    )
    contrasts = ", with Holm's correction over contrasts" * (len(found.contrasts) > 1)
    interval = "; its interval is from a jackknife over subjects" * (found.kind != STIMULI)
    return " ".join(
        [
            f"The ISC ({found.measure}), from filters that were fitted without the labels, was "
            f"{what} {found.by} in {found.people['subject'].nunique()} subjects. The two-sided "
            f"test was by {how}{contrasts}{interval}.",
            *(caution for caution in found.cautions if caution.startswith("Left out")),
        ]
    )


def span_text(times: np.ndarray) -> str:
    return f"{1000 * times[0]:.0f} to {1000 * times[-1]:.0f} ms"
