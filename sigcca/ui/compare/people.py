"""A table of each subject's ISC in each run."""

from typing import TYPE_CHECKING

import streamlit as st

from sigcca.ui import widgets

if TYPE_CHECKING:
    import pandas as pd

_HEADINGS = {"subject": "Subject", "run": "Run", "isc": "ISC", "seconds": "Data (s)"}


def show(table: "pd.DataFrame", components: int, simulated: bool) -> None:
    rows = table[table["component"] <= components].groupby(["subject", "run"], sort=False)
    summed = rows.agg(isc=("isc", lambda own: own.sum(min_count=1)), seconds=("seconds", "first"))
    shown = summed.reset_index().round({"seconds": 0}).astype({"seconds": int})
    with st.container(key="people"):
        which = f"sum of {components} components" if components > 1 else "component 1"
        st.caption(
            f"Held-out ISC, {which}."
            + " The CSV has a row for each component." * (table["component"].nunique() > 1)
        )
        widgets.table(shown.rename(columns=_HEADINGS), width=640)
    widgets.offer_csv("people", table, simulated)
