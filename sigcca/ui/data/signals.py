"""The prepared data: its size, and its signals beside the stimulus."""

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.plots.gallery import marked_simulated
from sigcca.plots.signals import subject_signals
from sigcca.ui import shell, widgets
from sigcca.ui.checking import show_cautions
from sigcca.ui.text import plain

_SAMPLES_SHOWN = 240


def overview(data: Dataset) -> None:
    counts = sorted({len(names) for names in data.ch_names})
    channels = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]}–{counts[-1]}"
    with st.container(horizontal=True, vertical_alignment="center", border=True, key="overview"):
        st.markdown(
            f"**{data.n_subjects}** subjects · **{channels}** channels · "
            f"**{data.n_trials}** trials "
            f"of **{len(set(data.stimulus_ids))}** segments · **{data.duration / 60:.3g}** min at "
            f"**{data.sfreq:g}** Hz" + " · no stimulus, so ρ is off" * (data.stimulus is None),
            width="stretch",
        )
        st.page_link(
            shell.page_path("explore"), label="**Fit on Explore**", icon=":material/arrow_forward:"
        )
    show_cautions(data.cautions)
    if data.notes:
        with st.expander(f"What was cut, guessed or left out ({len(data.notes)})"):
            st.markdown("\n".join(f"- {plain(note)}" for note in data.notes))


def draw(data: Dataset) -> None:
    with st.container(horizontal=True):
        subject = st.selectbox(
            "Subject", range(data.n_subjects), format_func=data.subjects.__getitem__, width=200
        )
        trial = st.selectbox(
            "Trial", range(data.n_trials), format_func=data.trial_names.__getitem__, width=280
        )
    figure = subject_signals(data, subject, trial, duration=_SAMPLES_SHOWN / data.sfreq)
    widgets.chart(
        marked_simulated(figure, data.simulated),
        "signals",
        "The start of the trial as the fit sees it, after the band-pass and resampling.",
    )
