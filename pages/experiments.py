"""Experiments: how many minutes and how many subjects does it take?"""

import streamlit as st

from sigcca.ui import checking, controls, shell, source, widgets
from sigcca.ui.experiments import results, running, sidebar
from sigcca.ui.visitor import visitor

shell.enter()
st.subheader("How many minutes, and how many subjects?", anchor=False)
plan = None

with widgets.reporting():
    data = source.prepared(visitor().settings)
    request = sidebar.draw(data)
    checking.show_cautions((*checking.checked_on_page(data).cautions, *data.cautions))
    controls.offer_fewer_lags(data)
    plan = running.offer(data, request)

shell.show_link()
running.show(plan)
results.opener()
