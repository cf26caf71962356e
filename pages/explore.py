"""Explore: fit the methods and read the result."""

import streamlit as st

from sigcca.ui import controls, shell, source, waiting, widgets
from sigcca.ui.explore import fitting, headline, sidebar, take_away, training_curve, views, welcome
from sigcca.ui.visitor import visitor

shell.enter()
who = visitor()
welcome.draw()
notices = st.container()
data = None

# Whatever goes wrong here, the last good result is still drawn below.
with notices, widgets.reporting():
    if who.opened:
        take_away.opened_notice(who.opened)
    else:
        data = source.prepared(who.settings)
        pressed = sidebar.draw(data)
        controls.offer_fewer_lags(data)
        fitting.bring_up_to_date(data, pressed)

if result := who.opened or who.shown:
    analysed = fitting.data_of(result, data)
    data = data if analysed else None
    if not who.opened and result.settings != who.settings:
        other = result.settings.dataset != who.settings.dataset
        which = "of other data" if other else "from the settings as they were"
        st.caption(f"This is the last good result, {which}.")
    headline.draw(result)
    shell.show_link(view=views.draw(result, analysed))
else:
    shell.show_link()

if not waiting.is_following(training_curve.SLOT):
    who.stop(training_curve.SLOT)
waiting.carry_on()
if data is not None:
    fitting.prepare_moves(data)
