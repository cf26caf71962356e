"""The Moments tab: the ISC over a whole stimulus, and the stimulus at a chosen moment."""

import math
import mimetypes
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from sigcca.analysis.result import Result
from sigcca.errors import InputError
from sigcca.plots import moments
from sigcca.plots.gallery import marked_simulated
from sigcca.results.moments import Labels, longest_window, timeline_table, usual_window
from sigcca.results.runs import Runs
from sigcca.studies.comparing import labels_of
from sigcca.studies.design_files import RUN
from sigcca.ui import caches, source, waiting, widgets
from sigcca.ui.checking import show_cautions
from sigcca.ui.compare import designs
from sigcca.ui.compare.designs import Question
from sigcca.ui.data.media import media_of
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

if TYPE_CHECKING:
    import pandas as pd

_WINDOWS = (1, 2, 5, 10, 20, 30, 60)
_FEWEST_SAMPLES = 8
_OUTPUTS_A_SECOND = 5e5
# Streamlit holds what it plays in memory.
_MOST_BYTES_PLAYED = 1_000_000_000


def draw(result: Result, question: Question) -> None:
    found = result.methods[question.method]
    usual, longest = usual_window(result), longest_window(result)
    windows = {w for w in _WINDOWS if _FEWEST_SAMPLES / result.about.sfreq <= w <= longest}
    row = st.container(horizontal=True)
    with row:
        labels = _labels(result, question)
        window = widgets.pick(
            "Window", "moments_window", sorted({*windows, usual}), "{:g} s".format, usual, width=120
        )
        components = range(len(found.isc))
        q = (
            0
            if len(components) < 2
            else widgets.pick(
                "Component", "moments_component", components, lambda q: str(q + 1), width=120
            )
        )
    of = result.about.digest, result.settings, question.method, window, q
    table = waiting.cached(
        caches.SMALL,
        (
            visitor().token if visitor().opened else source.owner(result.settings),
            "moments",
            of,
            labels and (labels.levels, labels.codes.tobytes()),
        ),
        lambda: timeline_table(result, found, window, labels, [q]),
        "Finding the threshold over time",
        found.outputs[:, :, 0].size / _OUTPUTS_A_SECOND,
    )
    with row:
        run = widgets.pick("Stimulus", "moments_run", table["run"].unique().tolist(), width=260)
    shown = table[table["run"] == run]
    st.container(key="moment").markdown(_in_words(shown))
    show_cautions(result.about.cautions)
    runs = Runs(result)
    media = None if visitor().opened else media_of(runs.names[runs.titled(run)[0]])
    figure = moments.timeline(result, table, run, question.method)
    plot, player = st.columns([2, 1], gap="medium") if media else (st.container(), None)
    with plot:
        options = {"on_select": "rerun", "selection_mode": "points"} if media else {}
        marked = marked_simulated(figure, result.about.simulated)
        chosen = widgets.chart(marked, "moments", moments.CAPTION, **options)
    if media and player:
        points = chosen.selection.points
        middle = points[0]["x"] if points else shown.loc[shown["isc"].idxmax(), "time"]
        with player:
            _play(*media, middle - window / 2, window, bool(points))
    widgets.offer_csv("timeline", table, result.about.simulated)


def _labels(result: Result, question: Question) -> Labels | None:
    each: dict[str, Labels | None] = {}
    for name, (_, table) in designs.columns(result.about.subjects, Runs(result).names).items():
        with suppress(InputError):
            each[name] = None if name == RUN else labels_of(result, table, name)
    each.setdefault(RUN, None)
    usual = question.by if question.by in each else None
    names, key = list(each), f"moments_by_{usual}"
    return each[widgets.pick("A curve for each", key, names, usual=usual, width=180)]


def _in_words(shown: "pd.DataFrame") -> str:
    top, passed = shown.loc[shown["isc"].idxmax()], shown["isc"] > shown["threshold"]
    if not passed.any():
        return "**No moment passes the threshold.**"
    level = f", for {plain(top['level'])}" if "level" in shown else ""
    return (
        f"**The ISC is highest around {top['time']:.0f} s{level}** ({top['isc']:.2f}). "
        f"{passed.sum()} of {len(shown)} windows pass the threshold."
    )


def _play(path: Path, offset: float, start: float, window: float, chosen: bool) -> None:
    if path.stat().st_size > _MOST_BYTES_PLAYED:
        st.caption(f"{plain(path.name)} is too large to play here. Go to {offset + start:.0f} s.")
        return
    kind = mimetypes.guess_type(path.name)[0] or "video/mp4"
    play = st.audio if kind.startswith("audio") else st.video
    first = max(0, math.floor(offset + start))
    play(path, kind, start_time=first, end_time=math.ceil(offset + start + window), autoplay=chosen)
    st.caption(f"{plain(path.name)} from {first} s. Click a moment on the curve to play it.")
