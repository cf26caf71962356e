"""The top of Explore: is there a shared response, and did the stimulus help?"""

import streamlit as st

from sigcca.analysis.result import Result
from sigcca.analysis.verdict import choice_text, data_text, p_text, verdict
from sigcca.methods import METHODS
from sigcca.ui.text import plain
from sigcca.ui.widgets import simulated_badge

_CARDS_A_ROW = 3


def draw(result: Result) -> None:
    answer, _, rest = verdict(result).partition(":")
    with st.container(key="verdict", gap="xxsmall"):
        st.markdown(f"**{answer}:**{rest}" if rest else answer)
        st.caption(f"{simulated_badge(result.about.simulated)} {plain(data_text(result))}")
    keys = list(result.methods)
    for first in range(0, len(keys), _CARDS_A_ROW):
        columns = st.columns(min(len(keys), _CARDS_A_ROW), border=True)
        for column, key in zip(columns, keys[first : first + _CARDS_A_ROW], strict=False):
            with column, st.container(key=f"card_{key}", gap="xxsmall"):
                _card(result, key)
    for key, reason in result.skipped.items():
        st.info(plain(f"{METHODS[key].label} is off. {reason}"), icon=":material/info:")
    for found in result.methods.values():
        if not found.model.converged:
            st.warning(
                f"{found.method.label} has not converged, so its numbers are approximate. "
                "Use fewer components or more training data.",
                icon=":material/warning:",
            )


def _card(result: Result, key: str) -> None:
    found = result.methods[key]
    test = found.significance
    passed = bool(test.significant[0])
    st.metric(
        f"**{found.method.label}** ({found.method.origin}) · held-out ISC",
        f"{found.isc[0]:.3f}",
        f"{'significant' if passed else 'not significant'}, {p_text(test.p_value[0])}",
        delta_color="green" if passed else "gray",
        delta_arrow="off",
        help=f"{found.method.summary} The mean over test trials of the first component's mean "
        "correlation between pairs of subjects. Its p-value is corrected across components.",
    )
    st.caption(choice_text(result, key))
