"""The tab that scores the data at hand against another analysis, with no fit."""

import streamlit as st

from sigcca.analysis.newcomers import score_subjects
from sigcca.analysis.result import Result
from sigcca.export import reopening, saved
from sigcca.methods import METHODS
from sigcca.plots.gallery import marked_simulated
from sigcca.plots.newcomers import CAPTION, beside_the_group
from sigcca.results.people import over_runs
from sigcca.results.verdict import data_text, lead
from sigcca.ui import caches, shell, source, uploads, waiting, widgets
from sigcca.ui.checking import show_cautions
from sigcca.ui.compare import people
from sigcca.ui.explore import fitting
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

TAB = "New people"
_BYTES_SCORED_A_SECOND = 20e6


def draw() -> None:
    who = visitor()
    st.markdown(
        "Score people who were not in a fit against those who were: a patient against controls, "
        "or this term's class against the last. Choose the group's analysis in the sidebar, then "
        "load the new people on the Data page."
    )
    with st.sidebar:
        if (current := who.opened or who.shown) and not current.partial:
            if st.button("Use the last result as the group"):
                who.reference = fitting.for_newcomers(current)()
            st.caption(plain(data_text(current)))
        for name, file in uploads.take(
            "Or the group's saved analysis", "reference", type=saved.SUFFIX
        ):
            who.reference = reopening.from_bytes(file.read(), name)
    if who.reference:
        _scores(who.reference)


def _scores(group: Result) -> None:
    who = visitor()
    data = source.loaded(who.settings)
    with st.sidebar:
        keys, usual = list(group.methods), lead(group).key
        key = widgets.pick("Method", "reference_method", keys, lambda k: METHODS[k].label, usual)
    simulated = data.simulated or group.about.simulated
    st.caption(f"{widgets.simulated_badge(simulated)} The group. {plain(data_text(group))}")
    if (
        who.settings == group.settings
        and source.prepared(who.settings).digest == group.about.digest
    ):
        st.page_link(
            shell.page_path("data"), label="Now load the new people", icon=":material/database:"
        )
        return
    table = waiting.cached(
        caches.SMALL,
        (who.token, "newcomers", group.about.digest, group.settings, data.digest, key),
        lambda: score_subjects(group, data, key),
        "Scoring the new people",
        data.nbytes / _BYTES_SCORED_A_SECOND,
    )
    show_cautions(table.attrs["cautions"])
    left, right = st.columns(2, gap="medium")
    with left:
        figure = beside_the_group(over_runs(group.subject_isc(key)), over_runs(table))
        widgets.chart(marked_simulated(figure, simulated), "new_people", CAPTION)
    with right:
        people.show(table, 1, simulated)
