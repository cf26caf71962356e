"""An experiment's results, from this page or from the command line."""

from pathlib import Path

import streamlit as st

from sigcca.errors import InputError
from sigcca.experiments.figure import CAPTION, curves
from sigcca.experiments.folder import MANIFEST, Folder
from sigcca.experiments.mixed_model import CAVEAT
from sigcca.experiments.summary import SIGNIFICANT_FROM, Summary
from sigcca.export.bundles import zipped
from sigcca.io import Workspace
from sigcca.ui import hosting, uploads, widgets
from sigcca.ui.text import plain


def draw(folder: Folder, *, running: bool) -> None:
    if (summary := _summary(folder)) is None:
        st.caption("No task has finished yet.")
        return
    plan = summary.plan
    state = "" if summary.complete else f" · {summary.n_finished} of {len(plan.tasks)} tasks so far"
    st.markdown(
        f"{widgets.simulated_badge(plan.simulated)} **{plan.title}** · "
        f"{plain(plan.data_name)}{state}"
    )
    widgets.chart(curves(summary), f"{plan.kind}_experiment", CAPTION)
    if running:
        return
    if summary.caveats:
        st.warning(summary.caveats, icon=":material/warning:")
    st.markdown("**Significant from**")
    st.table(summary.thresholds_table(), hide_index=True, border="horizontal")
    st.caption(SIGNIFICANT_FROM)
    if len(plan.settings.methods) > 1:
        st.markdown("**Compared by the paper's mixed model**")
        st.table(summary.contrasts_table(), hide_index=True, border="horizontal")
        st.caption(CAVEAT)
    st.download_button(
        "Results, tables and figures",
        lambda: _archive(folder, summary),
        f"{'simulated-' * plan.simulated}{plan.kind}-experiment.zip",
        on_click="ignore",
        icon=":material/download:",
    )


def opener() -> None:
    with st.expander("Open earlier results"), widgets.reporting():
        for name, content in uploads.take("A results folder, zipped", "experiment", type="zip"):
            workspace = st.session_state["experiment files"] = Workspace()
            stored = [Path(each) for each in workspace.add(name, content)]
            if not (manifests := [each for each in stored if each.name == MANIFEST]):
                raise InputError(
                    f"{name} has no {MANIFEST}. Zip a folder that an experiment wrote."
                )
            _open(workspace.folder / manifests[0].parent)
        if hosting.may_name_folders():
            with st.form("results folder", border=False):
                text = st.text_input("Or the folder that `sigcca experiment` wrote")
                if st.form_submit_button("Open"):
                    _open(hosting.readable_path(text))


def _open(path: Path) -> None:
    st.session_state["experiment"] = Folder.open(path)
    st.rerun()


def _summary(folder: Folder) -> Summary | None:
    key = (folder, len(folder.finished()))
    if st.session_state.get("summarised", (None,))[0] != key:
        st.session_state["summarised"] = key, Summary.of(folder)
    summary: Summary | None = st.session_state["summarised"][1]
    return summary


def _archive(folder: Folder, summary: Summary) -> bytes:
    from sigcca.experiments.outputs import summary_files

    return zipped(folder.files() | summary_files(summary))
