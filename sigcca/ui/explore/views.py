"""Explore's tabs. Only the open one is computed and sent."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from sigcca.analysis.folds import first_patterns_differ
from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset
from sigcca.plots import gallery, maps
from sigcca.plots.maps import lag_text
from sigcca.plots.view import View
from sigcca.results.tables import decoding_table
from sigcca.results.verdict import lead
from sigcca.ui import widgets
from sigcca.ui.explore import fitting, redrawing, take_away, training_curve
from sigcca.ui.text import plain

_ALL, _STRONGEST = -1, "strongest"
_CURVES = {"rho": "**ISC against ρ**", "training": "**ISC against training duration**"}
_ABOUT_THE_MAP = (
    "Where on the head component 1 lies, at its strongest lag. The sign is arbitrary. "
    "*Head maps* has every method and subject."
)


def draw(result: Result, data: Dataset | None) -> str:
    """Returns the open tab's name. `data` is None for a saved or outdated result."""
    name, tab = widgets.open_tab(list(_TABS), "view")
    with tab, widgets.reporting():
        _TABS[name](result, data)
    if notes := [note for note in result.about.notes if note not in result.about.cautions]:
        with st.expander(f"Notes on the data and the fit ({len(notes)})", name == "Head maps"):
            st.markdown("".join(f"\n- {plain(note)}" for note in notes))
    return name


def _show(name: str, result: Result, view: View) -> None:
    exhibit = gallery.GALLERY[name]
    st.markdown(f"**{exhibit.title}**")
    widgets.chart(gallery.draw(name, result, view), name, exhibit.caption)


def _pick(
    label: str, name: str, options: Sequence[Any], text: Callable[[Any], str], usual: Any
) -> Any:
    """A choice of what to look at, which lasts while the result offers it."""
    key = f"view_{name}"
    if st.session_state.get(key) not in options:
        st.session_state[key] = usual
    if len(options) > 1:
        st.selectbox(label, options, key=key, format_func=text, width=200, persist_state="session")
    return st.session_state[key]


def _view(result: Result, *parts: str) -> View:
    model, subjects, trials = lead(result).model, result.about.subjects, result.test_trial_names
    sfreq, duration = result.about.sfreq, result.about.trial_duration
    windows = [duration / share for share in (10, 4, 2) if duration * sfreq / share >= 4] or [
        duration
    ]
    choices: dict[str, tuple[str, Sequence[Any], Callable[[Any], str], Any]] = {
        "component": ("Component", range(len(model.eigenvalues)), lambda q: str(q + 1), 0),
        "method": (
            "Method",
            list(result.methods),
            lambda k: result.methods[k].method.label,
            lead(result).key,
        ),
        "trial": ("Test trial", range(len(trials)), lambda t: f"{t + 1}: {trials[t]}", 0),
        "window": ("Window", windows, "{:.3g} s".format, windows[len(windows) // 2]),
        "lag": (
            "Lag",
            [_STRONGEST, *model.lags] if len(model.lags) > 1 else [],
            lambda lag: "Each method's strongest" if lag == _STRONGEST else lag_text(lag / sfreq),
            _STRONGEST,
        ),
        "subject": (
            "Subject",
            range(_ALL, len(subjects)),
            lambda k: "All, at one lag" if k == _ALL else subjects[k],
            _ALL,
        ),
    }
    parts = tuple(part for part in ("component", *parts) if len(choices[part][1]) > 1)
    with st.container(horizontal=True):
        view = View(**{part: _pick(choices[part][0], part, *choices[part][1:]) for part in parts})
    view = replace(view, lag=None) if view.lag == _STRONGEST else view
    return replace(view, subject=None) if view.subject == _ALL else view


def _isc(result: Result, data: Dataset | None) -> None:
    several = result.settings.n_components > 1
    left, right = st.columns([3, 2] if several else [2, 1], gap="small")
    with left, st.container(gap="xxsmall"):
        offered = list(_CURVES)["isc_against_rho" not in gallery.exhibits(result) :]
        if st.session_state.get("view_curve") not in offered:
            st.session_state["view_curve"] = offered[0]
        against = st.radio(
            "Curve",
            offered,
            format_func=_CURVES.__getitem__,
            horizontal=True,
            label_visibility="collapsed",
            **widgets.kept("view_curve"),
        )
        if against == "rho":
            _rho_curve(result)
        else:
            training_curve.draw(result, data)
    with right, st.container(gap="xxsmall"):
        # The only component's bars would repeat the cards.
        with st.container(gap="xxsmall"):
            if several:
                _show("isc_by_component", result, View())
        _lead_pattern(result)


def _rho_curve(result: Result) -> None:
    name, first = "isc_against_rho", [found.isc[0] for found in result.methods.values()]
    draw = partial(gallery.draw, name, result, View())
    figure = redrawing.whatever_q(name, result, np.array(first), draw)
    widgets.chart(figure, name, gallery.GALLERY[name].caption)


def _lead_pattern(result: Result) -> None:
    name, found = "lead_pattern", lead(result)
    rough = first_patterns_differ(result, found.key)

    def draw() -> go.Figure:
        figure = maps.lead_pattern(result, ["Rough: the folds' maps differ widely."] * rough)
        return gallery.marked_simulated(figure, result.about.simulated)

    st.markdown("**The group's head map**")
    figure = redrawing.whatever_q(name, result, found.model.pattern_rows[0], draw)
    widgets.chart(figure, name, _ABOUT_THE_MAP)


def _trials(result: Result, data: Dataset | None) -> None:
    view = _view(result, "trial", "window")
    left, right = st.columns(2, gap="medium")
    with right:
        _show("isc_over_time", result, view)
    with left:
        _show("isc_by_trial", fitting.with_paper_line(result, data), view)


def _subjects(result: Result, data: Dataset | None) -> None:
    view = _view(result)
    _show("isc_by_subject", result, view)
    _show("subject_pairs", result, view)


def _maps(result: Result, data: Dataset | None) -> None:
    view = _view(result, "lag", "subject", "method")
    if not result.about.positions:
        st.caption(
            "The channels have no positions, so maps are bar charts. Choose a montage on Data."
        )
    _show("group_pattern", result, view)
    _show("patterns", result, view)
    _show("filters", result, view)


def _signals(result: Result, data: Dataset | None) -> None:
    view = _view(result, "trial", "method")
    _show("shared_signal", result, view)
    if "stimulus_filter" in gallery.exhibits(result):
        _show("stimulus_filter", result, view)
    elif result.stimulus is not None:
        st.caption("At ρ = 0 there is no stimulus filter. Move ρ above 0 to see one.")


def _chance(result: Result, data: Dataset | None) -> None:
    view = _view(result, "method")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        _show("null_distribution", result, view)
        st.caption(lead(result).significance.note)
    with right:
        _show("split", result, view)


def _decoding(result: Result, data: Dataset | None) -> None:
    result = fitting.with_decoding(result, data)
    if result.decoding:
        _show("decoding", result, View())
        widgets.table(decoding_table(result).rename(columns=lambda c: c.replace("_", "-")))
    elif result.stimulus is None:
        st.info(
            "Decoding reconstructs the stimulus, and this data has none.", icon=":material/info:"
        )
    elif result.partial:
        st.info("Decoding waits until all folds are fitted.", icon=":material/info:")
    elif data is None:
        st.info(
            "Decoding needs this result's recordings, which are not loaded.", icon=":material/info:"
        )


_TABS: dict[str, Callable[[Result, Dataset | None], None]] = {
    "ISC": _isc,
    "Trials": _trials,
    "Subjects": _subjects,
    "Head maps": _maps,
    "Signals": _signals,
    "Chance": _chance,
    "Decoding": _decoding,
    "Take away": lambda result, data: take_away.draw(result),
}
