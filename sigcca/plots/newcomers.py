"""New people's ISC beside that of the group."""

from typing import TYPE_CHECKING

import plotly.graph_objects as go

from sigcca.plots import theme
from sigcca.plots.view import dots, scattered

if TYPE_CHECKING:
    import pandas as pd

CAPTION = (
    "Each person's held-out ISC with the group, in the first component. New people's filters are "
    "made in another way than the group's, so small differences mean little, and no test is made. "
    "To test two groups, fit them together."
)


def beside_the_group(group: "pd.Series", new: "pd.Series") -> go.Figure:
    sides = {"The group": group, "New people": new}
    traces = [
        dots(name, place + scattered(len(own)), own, own.index, theme.level_colour(place))
        for place, (name, own) in enumerate(sides.items())
    ]
    axis = {"tickvals": [0, 1], "ticktext": list(sides), "range": [-0.6, 1.6], "zeroline": False}
    return theme.figure(traces, None, "Held-out ISC", xaxis=axis, showlegend=False)
