"""What a newcomer needs first: what this is, which example is open, and the way to the other."""

import streamlit as st

from sigcca.analysis.result import Result
from sigcca.datasets.catalogue import CATALOGUE
from sigcca.plots import theme
from sigcca.ui import hosting, shell
from sigcca.ui.explore import redrawing
from sigcca.ui.visitor import visitor

_WHAT_THIS_IS = (
    "sigcca finds the part of a group's EEG that moves together, and scores it as inter-subject "
    "correlation (ISC), by generalised canonical correlation analysis (GCCA) and the "
    "stimulus-informed SI-GCCA of the paper, "
    "[Geirnaert et al. (2023)](https://arxiv.org/abs/2210.13297)."
)


def draw() -> None:
    with st.container(key="welcome", horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f":small[{_WHAT_THIS_IS}]")
        if other := _other_example():
            label, dataset, about = other
            if st.button(label, icon=":material/swap_horiz:", help=about):
                _switch_to(dataset)
    with st.container(key="unseen"):
        redrawing.follow_the_rho_slider()
        if visitor().shown is None:
            # The browser fetches Plotly at its first chart: let that be while the server fits.
            st.plotly_chart(theme.figure([]))


def why_so_little(result: Result) -> str:
    """A sentence where the result is like the opening example's."""
    if result.settings.dataset != "cvep" or len((result.folds or [result.split])[0].train) > 1:
        return ""
    return " Training is one trial on purpose: the stimulus and pooling are meant for scarce data."


def _other_example() -> tuple[str, str, str] | None:
    who, speech = visitor(), CATALOGUE["dtu"]
    if who.opened or who.settings.dataset is None:
        return None
    if who.settings.dataset in ("dtu", "simulated") and CATALOGUE["cvep"].installed():
        return "Flashing codes", "cvep", CATALOGUE["cvep"].summary
    if who.settings.dataset == "dtu":
        return None
    if "has speech" not in st.session_state:
        st.session_state["has speech"] = len(speech.subjects_on_disk(None)) > 1
    if hosting.may_download() or st.session_state["has speech"]:
        return "Speech EEG", "dtu", f"{speech.summary} It asks before it downloads."
    if who.settings.dataset == "simulated":
        return None
    return "Simulated speech", "simulated", CATALOGUE["simulated"].summary


def _switch_to(dataset: str) -> None:
    who, entry = visitor(), CATALOGUE[dataset]
    who.switch_to(dataset)
    if entry.bytes_to_download(who.settings.subjects, who.settings.runs):
        if hosting.may_download():
            st.switch_page(shell.page_path("data"))
        who.change(subjects=entry.subjects_on_disk(None))
    st.rerun()
