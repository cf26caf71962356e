"""CSV and TSV with one row a sample, the exports of headsets among them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from sigcca.data.housekeeping import COUNTER, LEVELS, behaviour, find_housekeeping
from sigcca.errors import InputError
from sigcca.io.delays import rough_period
from sigcca.io.formats import table_rows
from sigcca.io.formats.column_clock import clock_columns, timing_of, with_timing
from sigcca.io.formats.headsets import Layout
from sigcca.io.formats.table_columns import (
    Columns,
    columns_of,
    is_time_title,
    layout_for,
    looks_like_an_electrode,
    numbers_or_nan,
)
from sigcca.io.formats.table_layout import Table, parse_table
from sigcca.io.source import Signal, Source, samples_of
from sigcca.io.text import read_text
from sigcca.preprocessing.channel_names import clean_names, is_brain_channel

_STATED_RATE = re.compile(
    r"(?i)\b(?:sampl\w*[ _]?(?:rate|freq\w*)|sampling(?=:)|sfreq|srate|fs)\b"
    r"\D{0,8}(\d+(?:[.,]\d+)?)\s*(k?)"
)
# The value by which a headset says that a row's samples were made up.
_FLAGS = {"interpolated": 1, "validation indicator": 0, "valid": 0}
_SLOWEST_RAW_EEG = 50


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    table, notes = _upright(parse_table(read_text(path)), as_stimulus)
    layout = layout_for(table, as_stimulus)
    columns = columns_of(table, layout, as_stimulus)
    sfreq, header, every_row = layout.sfreq, layout.header, table.cells
    if stated := _STATED_RATE.search(table.preamble):
        sfreq = float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1)
    values = np.array([table.numbers(column) for column in columns.signals])
    kept = np.ones(len(every_row), bool)
    if layout.format in ("Mind Monitor", "Emotiv"):
        # Events and other sensors have rows of their own.
        kept = ~np.isnan(values).all(axis=0)
    lone = len(values) == 1 and not looks_like_an_electrode(header[columns.signals[0]])
    features = as_stimulus or lone
    found = {} if features else _housekeeping(values[:, kept], columns, header, sfreq)
    times, unit, counter = _clock(table, columns, header, found)
    signals = [column for column in columns.signals if column not in found]
    if not features and (times is not None or counter is not None):
        own = values[np.isin(columns.signals, signals)]
        if (again := table_rows.repeated_rows(own, times, counter) & kept).any():
            notes.append(f"{again.sum()} row(s) that only repeat an earlier one are dropped.")
            kept &= ~again
    times, counter = (None if own is None else own[kept] for own in (times, counter))

    names = _names(header, signals)
    empty = [column for column in range(len(header)) if every_row[column].isna().all()]
    shown = [c for c in range(len(header)) if c not in columns.words and c not in empty]
    shown = signals if features else sorted({*signals, *shown})
    if columns.words:
        listed = ", ".join(header[c] or str(c + 1) for c in columns.words)
        notes.append(f"The column(s) {listed} hold no numbers and are not used.")
    source = Source(
        format=layout.format,
        sfreq=sfreq,
        n_samples=int(kept.sum()),
        channels=tuple(names[column] for column in shown),
        kinds=tuple(
            "feature"
            if features
            else "eeg"
            if c in signals and is_brain_channel(names[c])
            else "other"
            for c in shown
        ),
        is_stimulus=features,
        named=bool(header[signals[0]]),
        square=not any(header) and len(shown) == int(kept.sum()),
        housekeeping={names[column]: how for column, how in found.items()},
        notes=(*layout.notes, *notes),
        cautions=layout.cautions,
    )
    source = _with_events(source, table, layout, columns, kept)
    timing = timing_of(times, counter, sfreq, unit, titled=any(map(is_time_title, header)))
    source = with_timing(source, timing)
    if layout.format == "Mind Monitor" and 0 < (source.sfreq or 0) < _SLOWEST_RAW_EEG:
        sparse = (
            f"It holds only {source.sfreq:.3g} of the headband's samples a second, which is no "
            'continuous EEG. Set Mind Monitor\'s recording interval to "Constant".'
        )
        source = replace(source, cautions=(*source.cautions, sparse))
    return [
        (source, samples_of(np.array([numbers_or_nan(table, column)[kept] for column in shown])))
    ]


def _upright(table: Table, as_stimulus: bool) -> tuple[Table, list[str]]:
    """A bare table with one row a channel is turned. A first column that numbers rows goes."""
    cells, notes = table.cells, []
    if table.header or "openbci" in table.preamble.lower():
        return table, []
    cells = cells.dropna(axis=1, how="all")
    # A data frame that was saved without names has numbers for titles, and none above its index.
    titles = pd.to_numeric(cells.iloc[0], errors="coerce").to_numpy(float)
    indexed = int(np.isnan(titles[0]))
    if (
        3 <= (count := len(titles) - indexed) < len(cells)
        and (titles[indexed:] == range(count)).all()
    ):
        cells, notes = cells.iloc[1:, indexed:], ["Its first row only numbers the columns."]
    wide = cells.shape[1] > len(cells)
    if (as_stimulus or wide or cells.shape[1] == 2) and cells.shape[1] > 1:
        steps = np.diff(numbers_or_nan(table, cells.columns[0]))
        if len(steps) > 2 and np.all(steps > 0) and np.ptp(steps) <= 0.5 * steps.mean():
            cells, notes = (
                cells.iloc[:, 1:],
                [*notes, "Its first column only counts upwards and is not used."],
            )
    if cells.shape[1] > len(cells):
        cells = pd.DataFrame(np.array([table.numbers(c) for c in cells if not table.is_text(c)]))
    return table._replace(cells=cells.set_axis(range(cells.shape[1]), axis=1)), notes


def _housekeeping(
    values: np.ndarray, columns: Columns, header: list[str], sfreq: float | None
) -> dict[int, str]:
    """By behaviour, unless that would leave no signal."""
    names = {
        row: header[column] or f"Column {column + 1}"
        for row, column in enumerate(columns.signals)
        if is_brain_channel(header[column])
    }
    found = find_housekeeping(samples_of(values), names, values.shape[1], sfreq)
    how = {columns.signals[row]: found[name] for row, name in names.items() if name in found}
    return how if len(how) < len(names) else {}


def _clock(
    table: Table, columns: Columns, header: list[str], found: dict[int, str]
) -> tuple[np.ndarray | None, float | None, np.ndarray | None]:
    """The times, their units a second where that is stated, and the counter."""
    # Older OpenBCI exports end with the time, under no title.
    last = [len(header) - 1] * (not table.header and "openbci" in table.preamble.lower())
    unnamed = [numbers_or_nan(table, c) for c in [*found, *last] if found.get(c) != LEVELS]
    times, counter = (None if n is None else unnamed[n] for n in clock_columns(unnamed))
    named = (numbers_or_nan(table, column) for column in columns.counters)
    counter = next((own for own in named if behaviour(own) == COUNTER), counter)
    written = [c for c in [*last, *columns.words] if ":" in str(table.cells[c].iloc[0])]
    for column in [*columns.times, *written * (times is None)]:
        if column in written and not re.search(r"\d:\d\d", str(table.cells[column].iloc[0])):
            continue
        try:
            own, unit = table_rows.times_in(table, column, header[column])
        except InputError:
            if is_time_title(header[column]):
                raise
            continue
        if rough_period(own[rows := np.flatnonzero(np.isfinite(own))], rows):
            return own, unit, counter
    if {"TIME_STAMP_s", "TIME_STAMP_ms"} <= set(header):
        seconds, more = (
            numbers_or_nan(table, header.index(f"TIME_STAMP_{u}")) for u in ("s", "ms")
        )
        return seconds + more / 1000, 1, counter
    return times, None, counter


def _names(header: list[str], signals: list[int]) -> tuple[str, ...]:
    numbers = {column: number + 1 for number, column in enumerate(signals)}
    return clean_names(
        [
            (re.sub(r"(?i)^raw[_ ]", "", name) or f"Ch {numbers[column]}")
            if column in numbers
            else name or f"Column {column + 1}"
            for column, name in enumerate(header)
        ]
    )


def _with_events(
    source: Source, table: Table, layout: Layout, columns: Columns, kept: np.ndarray
) -> Source:
    """Without a rate they are timed in samples; the line-up divides by the rate it is given."""
    places, markers, marked, notes = np.cumsum(kept) - kept, [], [], []
    for column in columns.markers:
        found = table_rows.markers_in(table.cells[column], places, source.sfreq)
        markers += found or []
        if found is None:
            name = layout.header[column]
            notes.append(f"Its column {name} changes too often to hold markers, and is ignored.")
    for column, name in enumerate(clean_names(layout.header)):
        if layout.format != "table" and name.casefold() in _FLAGS:
            bad = numbers_or_nan(table, column)[kept] == _FLAGS[name.casefold()]
            if bad.all():
                notes.append(f"Its column {name} marks every sample as made up, and is ignored.")
            else:
                marked += table_rows.flagged(name, bad, source.sfreq)
    return replace(
        source, markers=tuple(markers), marked=tuple(marked), notes=(*source.notes, *notes)
    )
