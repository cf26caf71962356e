"""Spares the browser, which draws a chart anew from nothing whenever one digit in it differs."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from sigcca.analysis.result import Result
from sigcca.ui.visitor import visitor

_CURSOR = f"<script>{Path(__file__).with_name('cursor.js').read_text('utf-8')}</script>"
_ROUNDING = 1e-5


class _Drawn(NamedTuple):
    subject: Hashable
    numbers: np.ndarray
    figure: go.Figure


def follow_the_rho_slider() -> None:
    st.html(_CURSOR, unsafe_allow_javascript=True)


def whatever_q(
    name: str, result: Result, numbers: np.ndarray, draw: Callable[[], go.Figure]
) -> go.Figure:
    """The figure last drawn, if only Q has moved since, and these `numbers` only by rounding."""
    drawn = visitor().drawn
    settings = result.settings.replace(n_components=1)
    subject = result.about.digest, settings, result.split.test, numbers.shape
    last = drawn.get(name)
    if (
        last is None
        or last.subject != subject
        or not np.abs(numbers - last.numbers).max() <= _ROUNDING * np.abs(numbers).max()
    ):
        last = drawn[name] = _Drawn(subject, numbers, draw())
    return last.figure
