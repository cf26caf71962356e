"""The numbers that a figure shows, read from its traces.

Where a mark's place is not its number (on ρ's logarithmic axis, or on a head), the trace's `meta`
gives the true `series`, `x`, `row` or `value`.
"""

import html
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go


def numbers(figure: go.Figure, columns: str) -> pd.DataFrame:
    """One row for each point. `columns` names the x, the value and, if there is one, the row."""
    drawn = [_points(trace) for trace in figure.data if trace.y is None or trace.y[0] is not None]
    table = pd.DataFrame([point for points in drawn for point in points])
    table = table.map(lambda cell: html.unescape(cell) if isinstance(cell, str) else cell)
    return table.rename(columns=dict(zip(("x", "value", "row"), columns.split(), strict=False)))


def _points(trace: Any) -> list[dict[str, Any]]:
    values = np.asarray(trace.z if trace.type == "heatmap" else trace.y)
    found = {"series": trace.name, "x": _along(trace, "x", values.shape[-1])}
    if trace.type == "heatmap":
        found["row"] = np.array(_along(trace, "y", len(values)), object)[:, None]
    found["value"] = values
    if trace.type == "bar" and trace.error_y.array is not None:
        found["sd"] = trace.error_y.array
    found |= trace.meta or {}
    cells = np.broadcast(*(np.array(column, object) for column in found.values()))
    return [dict(zip(found, point, strict=True)) for point in cells]


def _along(trace: Any, axis: str, count: int) -> Any:
    steps = (trace[f"{axis}0"] or 0) + (trace[f"d{axis}"] or 1) * np.arange(count)
    return steps if trace[axis] is None else trace[axis]
