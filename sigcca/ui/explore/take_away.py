"""Downloads, and reopening a saved analysis."""

from collections.abc import Callable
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
from sigcca.ui.explore import fitting
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor


def draw(result: Result) -> None:
    who = visitor()
    result = result if who.opened else fitting.with_what_is_known(result)
    # Each file is made only when its button is pressed.
    downloads: list[tuple[str, str, str, Callable[[], bytes | str]]] = [
        (
            "Report",
            "report.html",
            "Every figure, the methods and the settings. Opens offline.",
            lambda: bundles.report_file(result),
        ),
        (
            "Tables",
            "tables.zip",
            "CSV: ISC by component, trial, subject and ρ; the maps.",
            lambda: bundles.zipped(bundles.table_files(result)),
        ),
        (
            "Figures",
            "figures.zip",
            "Every figure as SVG and PNG.",
            lambda: bundles.zipped(bundles.figure_files(result)),
        ),
        (
            "Python script",
            "analysis.py",
            "Gives these numbers again.",
            lambda: script(result),
        ),
        (
            "For MNE",
            "mne.zip",
            "FIF: patterns as Evoked, components as Epochs.",
            lambda: bundles.zipped(bundles.fif_files(result)),
        ),
        ("For MATLAB", "filters.mat", "Filters and patterns.", lambda: bundles.mat_file(result)),
        (
            "Save the analysis",
            f"analysis{saved.SUFFIX}",
            "Settings, filters and results; no raw EEG.",
            lambda: saved.to_bytes(result),
        ),
    ]
    prefix = "simulated-" * result.about.simulated
    columns = st.columns(4) + st.columns(4)
    for column, (label, name, about, make) in zip(columns, downloads, strict=False):
        with column, st.container(gap="xxsmall"):
            st.download_button(
                label,
                make,
                prefix + name,
                on_click="ignore",
                icon=":material/download:",
                width="stretch",
            )
            st.caption(about)
    if query := link.to_query(result.settings):
        st.markdown("**Link** to this analysis, as in the address bar")
        st.code(f"{st.context.url or ''}?{urlencode(query)}", language=None, wrap_lines=True)
    st.markdown("**Methods**, as in the report")
    st.text(methods_paragraph(result))
    for name, file in uploads.take("Open a saved analysis", "analysis", type=saved.SUFFIX):
        who.opened = reopening.from_bytes(file.read(), name)
        st.rerun()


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
        who.start(
            "apply",
            (who.token, id(result), id(data)),
            lambda: apply_filters(result, data),
            jobs.HEAVY,
        )
        applied = waiting.wait("apply", "Applying the filters")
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
