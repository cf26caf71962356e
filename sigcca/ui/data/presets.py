"""The preset that the visitor's own recordings start from."""

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.preprocessing.presets import PRESET_FIELDS, PRESETS, SPEECH
from sigcca.preprocessing.selection import suited_settings
from sigcca.settings import Settings
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import kept

_PICKED, SUITED = "study_preset", "suited"


def draw() -> None:
    st.radio(
        "What was presented?",
        list(PRESETS),
        format_func=lambda key: PRESETS[key].title,
        captions=[preset.summary for preset in PRESETS.values()],
        on_change=_apply,
        **kept(
            _PICKED,
            "The settings to start from. The trial length follows the recordings. You can change "
            "each of them in the sidebar, here and on Explore.",
        ),
    )


def settings_for(data: Dataset) -> Settings:
    """The preset's for newly loaded data, but for whatever the visitor has chosen instead."""
    who = visitor()
    before = st.session_state.get(SUITED, Settings())
    st.session_state[SUITED] = suited = _suited(data)
    untouched = {
        name: getattr(suited, name)
        for name in (*PRESET_FIELDS, "trial_duration")
        if getattr(who.settings, name) == getattr(before, name)
    }
    # These two were about the earlier recordings.
    return who.settings.replace(**untouched, shifts=(), same_stimulus=())


def _suited(data: Dataset | None) -> Settings:
    key = st.session_state.get(_PICKED, SPEECH)
    return PRESETS[key].settings if data is None else suited_settings(data, key)


def _apply() -> None:
    who = visitor()
    st.session_state[SUITED] = suited = _suited(who.own_data)
    who.change(**{name: getattr(suited, name) for name in PRESET_FIELDS})
