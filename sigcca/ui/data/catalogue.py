"""A catalogue dataset: its credit, licence and size, and getting it."""

from functools import partial

import streamlit as st

from sigcca import datasets
from sigcca.datasets.catalogue import CATALOGUE, load_for
from sigcca.datasets.downloads import describe_size
from sigcca.datasets.entry import Entry
from sigcca.ui import hosting, jobs, waiting, widgets
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor


def draw() -> bool:
    """Whether the chosen subjects can be loaded."""
    settings = visitor().settings
    entry = CATALOGUE[settings.dataset or ""]
    st.subheader(entry.title, anchor=False)
    st.markdown(f"{widgets.simulated_badge(entry.name == 'simulated')} {plain(entry.summary)}")
    facts = {"Credit": entry.credit, "Licence": entry.licence, "Size": entry.size}
    st.caption("  \n".join(f"**{name}.** {plain(text)}." for name, text in facts.items()))
    if not entry.installed():
        st.info(plain(entry.how_to_get), icon=":material/download:")
        return False
    if not (needed := entry.bytes_to_download(settings.subjects, settings.runs)):
        return True
    _offer_download(entry, needed)
    if "path" in entry.options and hosting.may_name_folders():
        _offer_own_copy(entry)
    return False


def _offer_download(entry: Entry, needed: int) -> None:
    who = visitor()
    settings, size = who.settings, describe_size(needed)
    here = entry.subjects_on_disk(settings.runs)
    if len(here) >= 2:
        st.button(
            f"Use the {len(here)} subjects that are here",
            on_click=lambda: who.change(subjects=here),
        )
    if not hosting.may_download():
        st.info(
            f"This choice needs a download of {size}, which this server's host has not allowed."
        )
        return
    st.info(
        f"This choice needs a download of **{size}**. By downloading you accept the licence: "
        f"{plain(entry.licence)}. An interrupted download carries on where it stopped.",
        icon=":material/download:",
    )
    key = ("download", entry.name, settings.subjects, settings.runs)
    if not who.awaits("download", key) and st.button(f"Download {size}", type="primary"):
        who.start("download", key, lambda: load_for(settings, download=True).name, jobs.DOWNLOADS)
    if who.awaits("download", key):
        waiting.wait("download", "Downloading", stoppable=True)
        st.rerun()


def _offer_own_copy(entry: Entry) -> None:
    who = visitor()
    settings = who.settings
    with st.form("own copy"):
        text = st.text_input("Or name a copy that you have: Dryad's zip or folder, or a CND folder")
        if not st.form_submit_button("Load this copy"):
            return
    path = hosting.readable_path(text)
    load = partial(datasets.load, entry.name, settings.subjects, runs=settings.runs, path=str(path))
    data = waiting.run("Reading the copy", (who.token, path), load, jobs.HEAVY)
    who.adopt(data, settings.replace(dataset=None, subjects=None, runs=None))
    st.rerun()
