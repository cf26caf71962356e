"""Sidebar controls for the fit, which Explore and Experiments share."""

import math

import streamlit as st

from sigcca.analysis.dense_lags import dense_lags
from sigcca.data.dataset import Dataset
from sigcca.methods import METHODS
from sigcca.solver.lagged import lag_range
from sigcca.ui import shell
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import setting

# A lag slider reaches this far each way: (seconds, but no fewer samples than).
_EEG_REACH = ((0.25, 8), (0.25, 8))
_STIMULUS_REACH = ((0.75, 20), (0.125, 4))


def dataset_link(data: Dataset) -> None:
    st.page_link(
        shell.page_path("data"),
        label=f"{plain(data.name)} · {data.n_subjects} subjects",
        icon=":material/database:",
        help="Choose other data or subjects, or change the band, rate and trial length.",
    )


def methods() -> None:
    setting(
        st.multiselect,
        "Methods",
        "methods",
        list(visitor().settings.methods),
        lambda chosen: [key for key in METHODS if key in chosen],
        options=list(METHODS),
        format_func=lambda key: METHODS[key].title,
        select_all=False,
        help="\n\n".join(f"**{method.title}.** {method.summary}" for method in METHODS.values()),
    )


def lags(data: Dataset) -> None:
    _lag_slider(
        "EEG lags (ms)",
        "lags",
        data.sfreq,
        _EEG_REACH,
        "Each filter reads the EEG this far before and after each moment, which lets it make up "
        "for people who respond earlier or later. The ends snap to samples.",
    )
    if data.stimulus is not None:
        _lag_slider(
            "Stimulus lags (ms)",
            "stimulus_lags",
            data.sfreq,
            _STIMULUS_REACH,
            "The stretch of stimulus that may explain the response. Negative is its past.",
        )


def offer_fewer_lags(data: Dataset) -> None:
    """On the page, where the lags are far denser than the band needs."""
    if dense := dense_lags(data, visitor().settings):
        st.warning(dense.problem, icon=":material/speed:")
        st.button(
            f"Lower the rate to {dense.sfreq:g} Hz",
            icon=":material/auto_fix_high:",
            on_click=lambda: visitor().change(sfreq=dense.sfreq),
        )


def _lag_slider(
    label: str, name: str, sfreq: float, reach: tuple[tuple[float, int], ...], about: str
) -> None:
    before, after = (max(math.ceil(seconds * sfreq), samples) for seconds, samples in reach)
    current = lag_range(getattr(visitor().settings, name), sfreq)
    shown = (current.start, current.stop - 1)
    setting(
        st.select_slider,
        label,
        name,
        shown,
        lambda ends: (ends[0] / sfreq, ends[1] / sfreq),
        options=sorted({*range(-before, after + 1), *shown}),
        value=shown,
        format_func=lambda lag: f"{1000 * lag / sfreq:.{0 if sfreq <= 1000 else 2}f}",
        help=about,
    )
