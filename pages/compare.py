"""Compare: conditions, groups and scores; people and moments."""

import streamlit as st

from sigcca.ui import controls, shell, source, waiting, widgets
from sigcca.ui.compare import newcomers, sidebar, views
from sigcca.ui.explore import fitting
from sigcca.ui.visitor import visitor

shell.enter()
who = visitor()
notices = st.container()
name, tab = widgets.open_tab([*views.TABS, newcomers.TAB], "compare_view")
shell.show_link(view=name)
data = None

if name == newcomers.TAB:
    with tab:
        newcomers.draw()
    st.stop()

with notices, widgets.reporting():
    data = None if who.opened else source.prepared(who.settings)
    pressed = sidebar.draw_top(data)
    if data is not None:
        controls.offer_fewer_lags(data)
        fitting.bring_up_to_date(data, pressed)

with tab, widgets.reporting():
    views.draw(name, data)

waiting.carry_on()
