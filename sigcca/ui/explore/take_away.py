"""Downloads, and reopening a saved analysis."""

from collections.abc import Callable
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from sigcca.analysis.applying import apply_filters
from sigcca.analysis.result import Result
from sigcca.export import bundles, link, reopening, saved
from sigcca.export.description import methods_paragraph
from sigcca.export.script import script
from sigcca.methods import METHODS
from sigcca.results.verdict import p_text
from sigcca.ui import jobs, source, uploads, waiting, widgets
from sigcca.ui.checking import show_cautions
from sigcca.ui.compare import designs
from sigcca.ui.explore import fitting
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

# By file name: the button's label, its caption, and what makes the file or the files of a zip.
_DOWNLOADS: dict[str, tuple[str, str, Callable[[Result], Any]]] = {
    "report.html": (
        "Report",
        "Every figure, the methods and the settings. Opens offline.",
        bundles.report_file,
    ),
    "tables.zip": (
        "Tables",
        "CSV: ISC by component, trial, person, moment and ρ; the maps.",
        bundles.table_files,
    ),
    "figures.zip": ("Figures", "Every figure as SVG and PNG.", bundles.figure_files),
    "analysis.py": ("Python script", "Gives these numbers again.", script),
    "mne.zip": ("For MNE", "FIF: patterns as Evoked, components as Epochs.", bundles.fif_files),
    "filters.mat": ("For MATLAB", "Filters and patterns.", bundles.mat_file),
    f"analysis{saved.SUFFIX}": (
        "Save the analysis",
        "Settings, filters and results; no raw EEG.",
        saved.to_bytes,
    ),
}


def draw(result: Result) -> None:
    who = visitor()
    result = result if who.opened else fitting.with_what_is_known(result)
    result = result if result.partial else designs.with_comparisons(result)
    whole = fitting.for_newcomers(result)
    prefix = "simulated-" * result.about.simulated
    columns = st.columns(4) + st.columns(4)
    for column, (name, (label, about, make)) in zip(columns, _DOWNLOADS.items(), strict=False):
        with column, st.container(gap="xxsmall"):
            st.download_button(
                label,
                partial(_content, make, whole),  # Called only when the button is pressed.
                prefix + name,
                on_click="ignore",
                icon=":material/download:",
                width="stretch",
                disabled=result.partial,
            )
            st.caption(about)
    if result.comparisons:
        names = ", ".join(found.by for found in result.comparisons)
        st.caption(plain(f"They include what you compared by on the Compare page: {names}."))
    if query := link.to_query(result.settings):
        st.markdown("**Link** to this analysis, as in the address bar")
        st.code(f"{st.context.url or ''}?{urlencode(query)}", language=None, wrap_lines=True)
    st.markdown("**Methods**, as in the report")
    waits = "This and the downloads wait until all folds are fitted."
    st.text(waits if result.partial else methods_paragraph(result))
    for name, file in uploads.take("Open a saved analysis", "analysis", type=saved.SUFFIX):
        who.opened = reopening.from_bytes(file.read(), name)
        st.rerun()


def _content(make: Callable[[Result], Any], result: Callable[[], Result]) -> bytes | str:
    made = make(result())
    return bundles.zipped(made) if isinstance(made, dict) else made


def opened_notice(result: Result) -> None:
    who = visitor()
    with st.sidebar:
        st.info("This is a saved analysis. It holds no recordings, so it cannot be refitted.")
        st.button("Close it", on_click=setattr, args=(who, "opened", None), width="stretch")
        applying = st.button(
            "Apply its filters",
            width="stretch",
            help="To the data chosen on the Data page: new recordings of the same subjects.",
        )
    if applying:
        data = source.loaded(who.settings)
        job, work = (who.token, id(result), id(data)), partial(apply_filters, result, data)
        applied = waiting.run("Applying the filters", job, work, jobs.HEAVY)
        lines = [
            f"- {METHODS[key].label}: ISC {each.significance.isc[0]:z.3f}, "
            f"{p_text(each.significance.p_value[0])}"
            for key, each in applied.items()
        ]
        st.info(
            f"{widgets.simulated_badge(data.simulated)} The saved filters on all trials of "
            f"{plain(data.name)} (held-out only if none of them was trained on):\n"
            + "\n".join(lines)
        )
        show_cautions(next(iter(applied.values())).cautions, "applied_cautions")
