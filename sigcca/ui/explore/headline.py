"""The top of Explore: is there a shared response, and did the stimulus help?"""

import math

import streamlit as st

from sigcca.analysis.result import Result
from sigcca.datasets.catalogue import CATALOGUE
from sigcca.methods import METHODS
from sigcca.plots.theme import METHOD_STYLES
from sigcca.results.verdict import choice_text, data_text, lead, p_text, verdict
from sigcca.stats.nulls import CircularShift
from sigcca.ui.checking import show_cautions
from sigcca.ui.explore.welcome import why_so_little
from sigcca.ui.text import plain
from sigcca.ui.widgets import simulated_badge

_MOST_CARDS_A_ROW = 4


def draw(result: Result) -> None:
    answer, _, rest = verdict(result).partition("response:")
    null = lead(result).significance.method
    made = "made" if null == CircularShift.name else "partly made"
    weaker = f" With so few test segments, the null is {made} of time shifts (see *Chance*)."
    weaker *= CircularShift.name in null
    with st.container(key="verdict", gap="xxsmall"):
        partial = ":orange-badge[Partial] " * result.partial
        st.markdown(partial + (f"**{answer}response:**{rest}" if rest else answer))
        about = plain(data_text(result)) + why_so_little(result) + weaker
        st.caption(f"{simulated_badge(result.about.simulated)} {about}")
    show_cautions(result.about.cautions)
    if result.about.offered_shifts:
        st.caption("*Check*, on the Data page, offers the shifts.")
    if result.about.simulated and not (real := CATALOGUE["cvep"]).installed():
        st.caption(f"For an example on real EEG: {plain(real.how_to_get)}")
    keys = list(result.methods)
    width = math.ceil(len(keys) / math.ceil(len(keys) / _MOST_CARDS_A_ROW))
    for row in (keys[first : first + width] for first in range(0, len(keys), width)):
        for column, key in zip(st.columns(len(row), gap="xsmall"), row, strict=True):
            with column, st.container(key=f"card_{key}", gap=None, border=True, height="stretch"):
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
    colour = METHOD_STYLES[key].colour
    st.markdown(
        f':color[●]{{foreground="{colour}"}} **{found.method.label}** ({found.method.origin})',
        help=f"{found.method.summary} The number is the first component's mean correlation between "
        "pairs of subjects, over the test trials. Its p-value is for this method alone, "
        "corrected across components; the one above is also corrected across methods.",
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.metric(
            "Held-out ISC", f"{found.isc[0]:z.3f}", label_visibility="collapsed", width="content"
        )
        outcome = f"{'significant' if passed else 'not significant'}, {p_text(test.p_value[0])}"
        st.badge(outcome, color="green" if passed else "gray")
    which = " of component 1" * (len(found.isc) > 1)
    st.caption(f"Held-out ISC{which}; {choice_text(result, key)}")
