"""Learn: short lessons."""

import streamlit as st

from sigcca.lessons import LESSONS
from sigcca.ui import learn, shell, widgets

shell.enter()
number, source, choices = learn.sidebar()
lesson = LESSONS[number - 1]
introduction, equations = lesson.texts
shell.show_link(lesson=str(number))

st.subheader(f"{number}. {lesson.question}", anchor=False)
st.markdown(introduction)
with st.spinner("Preparing the lesson"):
    outcome = lesson.outcome(source, **choices)
widgets.chart(outcome.figure, f"lesson_{lesson.key}")
with st.container(key="notice"):
    st.info(f"**What to notice.** {outcome.notice}", icon=":material/visibility:")
with st.expander("The equations"):
    st.markdown(equations)
st.caption(learn.about_data(source))
