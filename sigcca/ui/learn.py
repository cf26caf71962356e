"""The Learn page's controls."""

from functools import partial
from typing import Any

import streamlit as st

from sigcca.datasets.catalogue import CATALOGUE
from sigcca.lessons import LESSONS
from sigcca.lessons.lesson import REAL, SIMULATED
from sigcca.ui import widgets
from sigcca.ui.text import plain
from sigcca.ui.widgets import kept


def sidebar() -> tuple[int, str, dict[str, Any]]:
    """The lesson's number, the data's source, and the lesson's other choices."""
    numbers = range(1, len(LESSONS) + 1)
    linked = st.query_params.get("lesson", "")
    st.session_state.setdefault("lesson", int(linked) if linked in map(str, numbers) else 1)
    real = CATALOGUE["cvep"]
    with st.sidebar:
        number = st.radio(
            "Lesson",
            numbers,
            format_func=lambda n: f"{n}\\. {LESSONS[n - 1].title}",
            **kept("lesson"),
        )
        source = st.segmented_control(
            "Data",
            (SIMULATED, REAL),
            default=SIMULATED,
            required=True,
            disabled=not real.installed(),
            **kept("lesson_source", "Only the simulator's truth is known."),
        )
        if not real.installed():
            st.caption(f"For real EEG: {plain(real.how_to_get)}")
        lesson, choices = LESSONS[number - 1], {}
        for control in lesson.controls(source):
            key = f"{lesson.key}_{source}_{control.name}"
            options = {"format_func": control.text, **kept(key, control.about)}
            if isinstance(control.default, str):
                widget = partial(st.segmented_control, default=control.default, required=True)
            else:
                widget = partial(st.select_slider, value=control.default)
            choices[control.name] = widget(control.label, control.options, **options)
    return number, source, choices


def about_data(source: str) -> str:
    if source == SIMULATED:
        return (
            f"{widgets.simulated_badge(True)} Listeners to a speech-like envelope, with a "
            "response made large enough to see."
        )
    return plain(f"{CATALOGUE['cvep'].summary} {CATALOGUE['cvep'].credit}.")
