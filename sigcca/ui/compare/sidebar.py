"""Compare's controls."""

from collections.abc import Sequence

import streamlit as st

from sigcca.analysis.result import Result
from sigcca.analysis.rho_path import PATH_COMPONENTS
from sigcca.data.dataset import Dataset
from sigcca.methods import METHODS
from sigcca.results.verdict import lead
from sigcca.ui import controls
from sigcca.ui.compare.designs import Question
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import pick


def draw_top(data: Dataset | None) -> bool:
    """Whether Fit was pressed."""
    who = visitor()
    with st.sidebar:
        if data is None:
            st.info("This is a saved analysis. It holds no recordings, so it cannot be refitted.")
            st.button("Close it", on_click=setattr, args=(who, "opened", None), width="stretch")
            return False
        controls.dataset_link(data)
        about = "With the settings on Explore. Quick fits start by themselves."
        return st.button("Fit", icon=":material/play_arrow:", width="stretch", help=about)


def question(result: Result, columns: Sequence[str]) -> Question:
    who, fitted = visitor(), result.settings.n_components
    most = fitted if who.opened else max(fitted, PATH_COMPONENTS)
    if wanted := st.session_state.pop("compare_by wanted", None):
        st.session_state["compare_by"] = wanted
    with st.sidebar:
        about = "A column of the design. Words are conditions or groups, and numbers are a score."
        by = pick("Compare by", "compare_by", columns, about=about) if columns else None
        method = pick(
            "Method",
            "compare_method",
            list(result.methods),
            lambda key: METHODS[key].label,
            lead(result).key,
            "Choose it before you look: the p-value is not corrected for trying several.",
        )
        count = pick(
            "Measure",
            "compare_components",
            range(1, most + 1),
            lambda n: f"Sum of the first {n} components" if n > 1 else "First component",
            about="Studies of films usually add up the first three, after Parra and colleagues.",
        )
    if count > who.settings.n_components and not who.opened:
        who.change(n_components=count)
        st.rerun()
    return Question(by, method, min(count, fitted))
