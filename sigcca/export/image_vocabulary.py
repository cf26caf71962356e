"""What of Plotly the Matplotlib redrawing knows. The rest is refused, never dropped."""

import re
from collections.abc import Iterator
from typing import Any, NoReturn

import plotly.graph_objects as go

from sigcca.errors import InputError

_COLOUR = r"(#\w+|rgba\(.*|[a-z]+)"
# One pattern per line, for "attribute" at any value, or for "attribute=value".
_DRAWN = rf"""
    (scatter|bar|heatmap)\.(type|name|x|y|x0|dx|xaxis|yaxis|showlegend|visible)
    (scatter|bar)\.(offsetgroup|error_y\.array)
    scatter\.(mode|text|(line|marker\.line)\.width=[\d.]+|marker\.size=[\d.]+|marker\.color=\[0\])
    scatter\.(fillcolor|(line|marker|marker\.line)\.color)={_COLOUR}
    scatter\.(fill=(toself|tozeroy)|textposition=top.(left|center))
    scatter\.line\.dash=(solid|dash|dot|dashdot|longdash)
    scatter\.marker\.symbol=(circle|square|diamond|diamond-wide|triangle-(up|down)|x|star)(-open)?
    bar\.(base|width|marker\.color=({_COLOUR}|\['#.*))
    heatmap\.(z|y0|dy|coloraxis=coloraxis)
    (heatmap|scatter\.marker|layout\.coloraxis)\.([zc]m(in|ax)|colorscale|colorbar\..*)
    layout\.(height|showlegend|barmode=(group|overlay)|scattermode=group)
    layout\.[xy]axis\d*\.(title\.text|domain|anchor|range|tickvals|ticktext|dtick|scaleanchor)
    layout\.[xy]axis\d*\.(visible|show(grid|ticklabels)|type=category|autorange=reversed)
    layout\.[xy]axis\d*\.rangemode=tozero
    layout\.annotations\.(text|[xy]|[xy]ref|xanchor|yanchor=(top|bottom)|opacity|showarrow)
    layout\.images\.(source=data:image/png.*|[xy]|size[xy]|xref=x|yref=y|sizing=stretch|layer)
    layout\.shapes\.(type=path|path=[MLC\d.,\s-]+|line\.(width|dash=(solid|dot)|color={_COLOUR}))
"""
# These belong to the screen: hovering, zooming, tables, and the page's own look.
_NOT_FOR_PAPER = r"""
    \w+\.(meta\..*|hover\w+|customdata|legendgroup|cliponaxis|error_y\.(color|thickness|width))
    layout\.((template|margin|legend|annotations\.font)\..*|\w+_bgcolor)
    layout\.[xy]axis\d*\.(fixedrange|constrain|nticks|zeroline)
"""
_KNOWN = re.compile(f"({'|'.join((_DRAWN + _NOT_FOR_PAPER).split())})(=.*)?", re.S)


def require_known(figure: go.Figure) -> None:
    for name, part in [*((trace.type, trace) for trace in figure.data), ("layout", figure.layout)]:
        stated = _attributes(name, part.to_plotly_json())
        if unknown := [each[:40] for each in stated if not _KNOWN.fullmatch(each)]:
            refuse(", ".join(unknown[:8]))


def refuse(what: str) -> NoReturn:
    raise InputError(
        f"This figure cannot be redrawn as SVG or PNG, because it has {what}. "
        "Leave that out, or save the figure with Plotly's own write_html or write_image."
    )


def _attributes(name: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _attributes(f"{name}.{key}", inner)
    elif isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        for inner in value:
            yield from _attributes(name, inner)
    else:
        yield f"{name}={value}"
