"""The Check panel: what would spoil a fit, and leaving it out."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.plots import quality as plots
from sigcca.plots.gallery import marked_simulated
from sigcca.quality.check import Quality, check
from sigcca.quality.findings import Finding
from sigcca.ui import caches, source, waiting, widgets
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_BYTES_CHECKED_A_SECOND = 60e6


def draw(data: Dataset) -> None:
    key = (source.owner(visitor().settings), "quality", data.digest)
    quality = waiting.cached(
        caches.SMALL, key, lambda: check(data), "Checking", data.nbytes / _BYTES_CHECKED_A_SECOND
    )
    if not any(finding.problem for finding in quality.findings):
        st.success("No flat, noisy or missing channel, outlying trial, duplicate or misalignment.")
    for index, finding in enumerate(quality.findings):
        with st.container(horizontal=True, vertical_alignment="center"):
            icon = ":orange[:material/warning:]" if finding.problem else ":gray[:material/info:]"
            st.markdown(f"{icon} {plain(finding.message)}", width="stretch")
            if finding.can_leave_out:
                st.button("Leave out", key=f"finding {index}", on_click=_leave_out, args=(finding,))
    _by_hand(data)

    def show(title: str, plot: Callable[[Quality], Any], caption: str | None = None) -> None:
        st.markdown(f"**{title}**")
        widgets.chart(marked_simulated(plot(quality), data.simulated), plot.__name__, caption)

    if quality.alignment is not None:
        about = (
            "A response peaks a little after 0 ms, at about the same delay for everyone. A peak "
            "elsewhere means that the recording is misaligned. Unrelated signals give a flat floor."
        )
        show("Cross-correlation with the stimulus", plots.cross_correlation, about)
    show("Each channel's amplitude", plots.channel_levels)
    show("Each trial's amplitude", plots.trial_levels)


def _leave_out(finding: Finding) -> None:
    visitor().settings = finding.left_out_of(visitor().settings)


def _by_hand(data: Dataset) -> None:
    names = list(dict.fromkeys(name for own in data.ch_names for name in own))
    with (
        st.expander("Leave out something else"),
        st.form("leave out", clear_on_submit=True, border=False),
    ):
        first, second, third, fourth = st.columns(4)
        subjects = first.multiselect("Subjects", data.subjects)
        trials = second.multiselect("Trials", data.trial_names)
        channels = third.multiselect("Channels", names)
        owners = fourth.multiselect("of these subjects", data.subjects, placeholder="All")
        if st.form_submit_button("Leave these out"):
            pairs = tuple((owner, name) for owner in owners or data.subjects for name in channels)
            _leave_out(Finding("chosen", "", (), tuple(subjects), tuple(trials), pairs))
            st.rerun()
