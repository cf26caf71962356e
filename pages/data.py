"""Data: choose or bring recordings, prepare them, and check them."""

import streamlit as st

from sigcca.ui import shell, source, widgets
from sigcca.ui.data import catalogue, check, own, sidebar, signals
from sigcca.ui.visitor import visitor

shell.enter()
who = visitor()
sidebar.draw()
shell.show_link()

with st.container():
    ready = own.draw() if who.settings.dataset is None else catalogue.draw()

if ready:
    data = source.prepared(who.settings)
    signals.overview(data)
    signals_tab, check_tab = st.tabs(["Signals", "Check"], key="data_view", on_change="rerun")
    if signals_tab.open:
        with signals_tab, widgets.reporting():
            signals.draw(data)
    else:
        with check_tab, widgets.reporting():
            check.draw(data)
