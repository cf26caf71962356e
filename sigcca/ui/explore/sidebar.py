"""Explore's controls."""

from collections.abc import Callable, Sequence

import streamlit as st

from sigcca.analysis.rho_path import PATH_COMPONENTS, PATH_RHOS
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.results.verdict import rho_text
from sigcca.settings import ALL_FOLDS, SHRINKAGES
from sigcca.splits import most_to_train_on, n_folds
from sigcca.ui import controls
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import choice, setting

_AUTOMATIC = -1.0
_COUNTS = range(1, PATH_COMPONENTS + 1)
_POOLINGS = [step / 20 for step in range(21)]
_PERMUTATIONS = [1000, 2000, 5000, 10_000, 20_000, 50_000]


def draw(data: Dataset) -> bool:
    """Whether Fit was pressed."""
    settings = visitor().settings
    with st.sidebar, st.container(gap="xsmall"):
        controls.dataset_link(data)
        _automatic_or(
            "ρ, the weight of the stimulus",
            "rho",
            PATH_RHOS,
            rho_text,
            "How hard the stimulus pulls on the shared signal. 0 is GCCA; *auto* takes what does "
            "best on the validation trials.",
            disabled=data.stimulus is None,
        )
        if "pooled" in settings.methods:
            _automatic_or(
                "λ, the pooling",
                "pooling",
                _POOLINGS,
                "{:g}".format,
                "How far the pooled method pulls the subjects' filters toward their mean. *auto* "
                "validates it, and also smooths the filters and turns noisy moments down.",
            )
        about = "How many shared signals to look for. ρ is chosen on the first."
        choice(st.select_slider, "Q, the number of components", "n_components", _COUNTS, about)
        _training_duration(data)
        controls.lags(data)
        pressed = st.button(
            "Fit",
            type="primary",
            icon=":material/play_arrow:",
            width="stretch",
            help="Quick fits follow the sliders by themselves. Longer ones wait for this button.",
        )
        st.space("xxsmall")
        controls.methods()
        with st.expander("Split, shrinkage and test"):
            _rare_options(data)
    return pressed


def _automatic_or(
    label: str,
    name: str,
    stops: Sequence[float],
    text: Callable[[float], str],
    about: str,
    disabled: bool = False,
) -> None:
    value = getattr(visitor().settings, name)
    shown = _AUTOMATIC if value is None else value
    # A link may hold a value between the stops. Labels are what the browser sends back.
    others = [stop for stop in stops if text(stop) != text(shown)]
    setting(
        st.select_slider,
        label,
        name,
        shown,
        lambda stop: None if stop == _AUTOMATIC else stop,
        options=sorted({_AUTOMATIC, *others, shown}),
        format_func=lambda stop: "auto" if stop == _AUTOMATIC else text(stop),
        help=about,
        disabled=disabled,
    )


def _training_duration(data: Dataset) -> None:
    who, seconds = visitor(), data.trial_lengths[0] / data.sfreq
    try:
        most = most_to_train_on(data, who.settings)
    except InputError:
        most = data.n_trials  # The fit will say what is wrong; the slider stays meanwhile.
    wanted = who.settings.training_duration
    count = most if wanted is None else max(1, round(wanted / seconds))
    if count > most:
        st.toast(f"Only {most * seconds / 60:.3g} min are left to train on, so all of it is used.")
        who.change(training_duration=None)
        count = most
    if most > 1:
        digits = 1 if seconds % 6 == 0 else 2 if seconds >= 0.6 else 4
        setting(
            st.select_slider,
            "Training duration (min)",
            "training_duration",
            count,
            lambda trials: trials * seconds,
            options=range(1, most + 1),
            format_func=lambda trials: (
                f"{round(trials * seconds / 60, digits + (trials * seconds < 60)):g}"
            ),
            help="How much EEG of each subject the filters learn from. The validation and test "
            "trials stay the same as it moves.",
        )


def _rare_options(data: Dataset) -> None:
    settings = visitor().settings
    _share("Test share (%)", "test_share", "held out in a fold")
    _share("Validation share (%)", "validation_share", "used to choose ρ and λ")
    folds = [ALL_FOLDS, *range(n_folds(data, settings.test_share))]
    about = (
        "A fold tests one stretch of the segments, and validates on the next. With all of them, "
        "every trial is tested once."
    )
    choice(st.selectbox, "Fold", "fold", folds, about, format_func=_fold_text)
    about = "Each fold takes its segments from all over the runs, and so from every condition."
    setting(st.toggle, "Interleave the folds", "interleaved", settings.interleaved, help=about)
    about = (
        "Ledoit-Wolf on all subjects at once (the paper), on each (its journal version), or "
        "none. Pooling always shrinks each."
    )
    choice(st.selectbox, "Shrinkage", "shrinkage", SHRINKAGES, about)
    choice(
        st.selectbox, "Permutations", "n_permutations", _PERMUTATIONS, "More give finer p-values."
    )
    about = "Fixes the draw of training trials and the permutations."
    setting(st.number_input, "Seed", "seed", settings.seed, min_value=0, step=1, help=about)


def _fold_text(fold: int | str) -> str:
    return f"Only fold {fold + 1}" if isinstance(fold, int) else "All folds"


def _share(label: str, name: str, use: str) -> None:
    shown = round(100 * getattr(visitor().settings, name))
    options = sorted({*range(5, 65, 5), shown})
    about = f"The share of the stimulus segments that is {use}."
    setting(st.select_slider, label, name, shown, lambda p: p / 100, options=options, help=about)
