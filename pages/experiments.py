"""Experiments: how many minutes and how many subjects does it take?"""

import streamlit as st

from sigcca.ui import shell, source, widgets
from sigcca.ui.experiments import results, running, sidebar
from sigcca.ui.visitor import visitor

shell.enter()
st.subheader("How many minutes, and how many subjects?", anchor=False)

with widgets.reporting():
    data = source.prepared(visitor().settings)
    request = sidebar.draw(data)
    shell.show_link()
    running.offer(data, request)

running.show()
results.opener()
