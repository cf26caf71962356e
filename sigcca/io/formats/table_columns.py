"""Which columns of a table are signals, markers, times, counters, or none of these."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sigcca.data.housekeeping import CLOCK, COUNTER, is_electrode, role_by_name
from sigcca.errors import InputError
from sigcca.io.formats import headsets
from sigcca.io.formats.headsets import Layout
from sigcca.io.formats.table_layout import Table
from sigcca.preprocessing.channel_names import clean_name, is_marker_title

_TIME = re.compile(
    r"(?i)(t|times?|time[ _]?stamps?|seconds?|secs?)([ _]*[(\[]?([muµμn]?s|sec\w*)[)\]]?)?"
)
_COUNTER = re.compile(r"(?i)(sample[ _]?)?(index|number)|samples?|frame|counter|unnamed.*|time.*")
_NOT_EEG = re.compile(r"(?i)not used|other|digital|analog|battery|package|label|condition|subject")
_LIKE_AN_ELECTRODE = re.compile(r"(?i)^[a-z]{1,2}z$|\d$")


class Columns(NamedTuple):
    """Positions in the table. `times` and `counters` are candidates, the likeliest first."""

    signals: list[int]
    markers: list[int]
    times: list[int]
    counters: list[int]
    words: list[int]


def looks_like_an_electrode(name: str) -> bool:
    return bool(_LIKE_AN_ELECTRODE.search(name))


def is_time_title(name: str) -> bool:
    return bool(_TIME.fullmatch(name))


def numbers_or_nan(table: Table, column: int) -> np.ndarray:
    """NaN for whatever is not a number."""
    try:
        return table.numbers(column)
    except InputError:
        return pd.to_numeric(table.cells[column], errors="coerce").to_numpy(float)


def layout_for(table: Table, as_stimulus: bool) -> Layout:
    width = table.cells.shape[1]
    if not table.header:
        layout = headsets.layout_in(table.preamble, width)
        if not layout and not as_stimulus:
            layout = headsets.layout_of(width, lambda column: numbers_or_nan(table, column))
        return layout or Layout("table", [""] * width)
    # An empty title is that of a data frame's index.
    header = [name or f"Unnamed {n + 1}" for n, name in enumerate(table.header)]
    titles = {name.casefold() for name in header}
    if "openbci" in table.preamble.lower():
        return Layout("OpenBCI", header)
    if titles & {"raw_tp9", "raw tp9"}:
        return Layout("Mind Monitor", header)
    if titles & {"eeg.counter", "eeg.interpolated", "raw_cq"}:
        return Layout("Emotiv", header)
    if {"eeg 8", "validation indicator"} <= titles or {"eeg 8", "cnt", "valid"} <= titles:
        return Layout("Unicorn", header, 250.0)
    return Layout("table", header)


def columns_of(table: Table, layout: Layout, as_stimulus: bool) -> Columns:
    names = list(map(clean_name, layout.header))

    def those(test: Callable[[str], object]) -> list[int]:
        return [column for column, name in enumerate(names) if name and test(name)]

    times, counters = those(_TIME.fullmatch), those(_COUNTER.fullmatch)
    markers = [] if as_stimulus else those(is_marker_title)
    aside = {*times, *counters, *markers, *those(_NOT_EEG.match)}
    # Emotiv's older exports split the time into seconds and milliseconds.
    times = [column for column in times if not names[column].startswith("TIME_STAMP_")]
    times += those(lambda n: role_by_name(n) == CLOCK and not n.startswith("TIME_STAMP_"))
    if not as_stimulus:
        counters = those(lambda name: role_by_name(name) == COUNTER) + counters
    signals = [column for column in range(len(names)) if column not in aside]
    # A lone feature keeps its place whether or not the file is known to be a stimulus.
    signals.sort(key=lambda column: is_marker_title(names[column]))
    if layout.format == "Emotiv":
        signals = those(is_electrode)
    elif raw := those(
        lambda name: name.upper().startswith(("RAW_", "RAW ")) and not role_by_name(name)
    ):
        # Mind Monitor puts band powers beside the raw channels.
        signals = raw
    # A column with nothing in it is a dead channel only if it bears an electrode's name.
    empty = [c for c in signals if table.cells[c].isna().all()]
    words = [c for c in signals if c not in times and table.is_text(c)]
    words += [c for c in empty if names[c] and not looks_like_an_electrode(names[c])]
    unused = {*words, *times, *(c for c in empty if not names[c])}
    if not (signals := [column for column in signals if column not in unused]):
        raise InputError("It has no column of signal. Give one column for each channel.")
    counters = [column for column in counters if column not in times]
    return Columns(signals, markers, list(dict.fromkeys(times)), counters, words)
