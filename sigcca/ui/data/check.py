"""The Check panel: what would spoil a fit, and shifting, mending or leaving it out."""

from collections.abc import Iterable

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.plots import quality as plots
from sigcca.plots.gallery import marked_simulated
from sigcca.quality.alignment import CONFIRMED
from sigcca.quality.check import Quality
from sigcca.quality.findings import Finding, with_more_shifts
from sigcca.ui import widgets
from sigcca.ui.checking import checked_on_page
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_ALIGNMENT = (
    "A subject who lines up peaks at 0 s against the others, and a little after it against the "
    "stimulus. Drag over the figure to zoom in."
)


def draw(data: Dataset) -> None:
    quality = checked_on_page(data)
    with st.container(key="findings", gap="small"):
        for index, finding in enumerate(quality.findings):
            _finding(finding, f"finding {index}")
        if sum(bool(finding.shifts) for finding in quality.findings) > 1:
            st.button("Apply all the shifts", on_click=_shift, args=(quality.shifts,))
        if quality.passed:
            say = st.info if any(finding.problem for finding in quality.findings) else st.success
            say(f"Looked for and not found: {', '.join(quality.passed)}.")
    _by_hand(data)
    _alignment(quality, data)

    alignment = quality.alignment
    for title, plot, possible, caption in (
        (
            "Match with the other subjects",
            plots.match_with_others,
            alignment.with_others,
            _ALIGNMENT,
        ),
        (
            "Cross-correlation with the stimulus",
            plots.cross_correlation,
            alignment.with_stimulus,
            None,
        ),
        ("Each channel's amplitude", plots.channel_levels, True, None),
        ("Each trial's amplitude", plots.trial_levels, True, None),
    ):
        if possible is not None:
            st.markdown(f"**{title}**")
            figure = marked_simulated(plot(quality), data.simulated)
            widgets.chart(figure, plot.__name__, caption)


def _finding(finding: Finding, key: str) -> None:
    change = visitor().change
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        icon = ":orange[:material/warning:]" if finding.problem else ":gray[:material/info:]"
        st.markdown(f"{icon} {plain(finding.message)}", width="stretch")
        if finding.shifts:
            st.button("Shift", key=f"{key} shift", on_click=_shift, args=(finding.shifts,))
        if finding.kind == "eyes":
            st.button("Regress out", key=f"{key} eyes", on_click=lambda: change(regress_eog=True))
        if finding.channels and not visitor().settings.interpolate_bads:
            st.button(
                "Interpolate",
                key=f"{key} mend",
                on_click=lambda: change(interpolate_bads=True),
                help="Every subject's flat and noisy channels.",
            )
        if finding.can_leave_out:
            st.button("Leave out", key=key, on_click=_leave_out, args=(finding,))


def _alignment(quality: Quality, data: Dataset) -> None:
    alignment, lines = quality.alignment, []
    for answer in alignment.answers:
        worrying = answer.suspect or answer.shift
        colour = "green" if answer.verdict == CONFIRMED else "orange" if worrying else "gray"
        lines.append(
            f":{colour}-badge[{answer.verdict}] {plain(f'{answer.subject} {answer.reason}')}"
        )
    with st.container(key="alignment", gap="xsmall"):
        st.markdown("**Alignment**")
        st.markdown("  \n".join(lines))
        st.caption(alignment.scope(data.duration))


def _shift(shifts: Iterable[tuple[str, float]]) -> None:
    visitor().settings = with_more_shifts(visitor().settings, shifts)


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
    with (
        st.expander("Shift a subject by hand"),
        st.form("shift", clear_on_submit=True, border=False),
    ):
        first, second = st.columns(2)
        subject = first.selectbox("Subject to shift", data.subjects)
        late = second.number_input(
            "Its EEG is late by (s)", value=0.0, step=0.1, help="Negative if it is early."
        )
        if st.form_submit_button("Shift it"):
            _shift([(subject, late)])
            st.rerun()
