"""The Data page's controls."""

from functools import partial
from typing import Any

import streamlit as st

from sigcca.datasets.catalogue import CATALOGUE
from sigcca.datasets.entry import Entry
from sigcca.datasets.head import CAPS
from sigcca.errors import InputError
from sigcca.ui.data import cleaning
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import choice, setting

_OWN = "own"
_MINUTES = range(3, 53)


def draw() -> None:
    who = visitor()
    titles = {name: entry.title for name, entry in CATALOGUE.items()}
    titles[_OWN] = "Your own recordings"
    st.session_state["dataset"] = who.settings.dataset or _OWN
    with st.sidebar:
        st.radio(
            "Dataset",
            list(titles),
            key="dataset",
            format_func=titles.__getitem__,
            on_change=_switch,
        )
        if who.settings.dataset:
            _selection(CATALOGUE[who.settings.dataset])
        _preprocessing()
        cleaning.draw()
        _left_out()


def _switch() -> None:
    chosen = st.session_state["dataset"]
    visitor().switch_to(None if chosen == _OWN else chosen)


def _selection(entry: Entry) -> None:
    settings = visitor().settings
    for name, known, chosen in (
        ("subjects", entry.subjects, settings.subjects or entry.chosen_subjects(None)),
        ("runs", entry.runs, settings.runs or entry.runs),
    ):
        if known:
            setting(
                st.pills,
                name.title(),
                name,
                [number for number in chosen if number in known],
                sorted,
                options=known,
                selection_mode="multi",
                wrap=True,
                help="Click one to add or drop it.",
            )
    if entry.name == "simulated":
        about = "A BioSemi cap. The paper has 128."
        choice(st.select_slider, "Channels", "simulated_channels", CAPS, about)
        about = "The paper has 52 minutes."
        choice(st.select_slider, "Recording length (min)", "simulated_minutes", _MINUTES, about)


def _preprocessing() -> None:
    settings = visitor().settings
    low, high = settings.band or (None, None)

    def band(start: Any, end: Any) -> tuple[float, float] | None:
        if end is None and start is not None and low is None:
            raise InputError("Set the band's upper edge first.")
        return None if end is None else (start or 0.0, end)

    left, right = st.columns(2)
    about = "The band's lower edge; 0 keeps all slow activity."
    _number(
        left, "Band from (Hz)", "band", low, about, to_setting=lambda v: band(v, high), key="low"
    )
    about = "At least twice the band's upper edge. Lower is faster."
    _number(left, "Rate (Hz)", "sfreq", settings.sfreq, about)
    about = "The band's upper edge. The stimulus gets the same zero-phase filter."
    _number(right, "Band to (Hz)", "band", high, about, to_setting=partial(band, low), key="high")
    about = "Recordings are cut into trials this long; remainders are dropped."
    _number(right, "Trials (s)", "trial_duration", settings.trial_duration, about)


def _number(column: Any, label: str, name: str, shown: Any, about: str, **more: Any) -> None:
    more |= {"min_value": 0.0, "step": 1.0, "format": "%g", "value": None, "help": about}
    setting(column.number_input, label, name, shown, placeholder="as it is", **more)


def _left_out() -> None:
    settings = visitor().settings
    for kind in ("subjects", "trials", "channels"):
        if gone := list(getattr(settings, f"left_out_{kind}")):
            setting(
                st.multiselect,
                f"Left out: {kind}",
                f"left_out_{kind}",
                gone,
                options=gone,
                format_func=lambda name: name if isinstance(name, str) else ": ".join(name),
                help="Remove one from this list to bring it back.",
            )
