"""Step 2 with the user's own recordings: which span is whose response to what."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

import streamlit as st

from sigcca.errors import InputError
from sigcca.io import Inventory, LineUp, marker_counts
from sigcca.io.lineup.edits import Edits, Traced
from sigcca.io.lineup.runs import Question, Schedule, schedule_runs
from sigcca.io.lineup.table import COLUMNS, START, UNKNOWN, is_empty, parse_row
from sigcca.io.paths import natural_order
from sigcca.ui import uploads, widgets
from sigcca.ui.checking import show_cautions
from sigcca.ui.data import own_guess
from sigcca.ui.data.own_files import OwnFiles
from sigcca.ui.text import plain

_MISSING = {
    "keep": "Keep what each has",
    "drop-run": "Drop the run for everyone",
    "drop-subject": "Drop the subject",
}
# Messages name the keyword of `sigcca.load` that answers them; here a control does.
_KEYWORD = re.compile(r" \((recording_sfreq|stimulus_sfreq|time_axis|onset|end|codes)\)")
_PLACE = "place in the guess"
_ROWS_SHOWN, _ROW_PIXELS = 8, 35


def draw(files: OwnFiles, inventory: Inventory) -> tuple[LineUp, str, Schedule]:
    """The line-up, what to do about missing runs, and the runs or questions that follow."""
    markers = files.once("markers", None, lambda: _markers(inventory))
    guess = files.table or own_guess.draw(files, inventory, markers)
    for note in guess.notes:
        st.caption(plain(note))
    asking = st.container()
    faults = []
    try:
        files.edits = files.edits.updated(guess, _table(files, guess, inventory, markers))
    except InputError as error:
        faults = [Question("table", str(error))]
    lineup = files.edits.applied(guess)
    _buttons(files, guess, lineup)

    def scheduled(missing: str) -> Schedule:
        return files.once(missing, lineup.rows, lambda: schedule_runs(inventory, lineup, missing))

    missing, asked = "keep", scheduled("ask").questions
    if lacking := [question for question in asked if question.topic == "missing"]:
        label = plain(lacking[0].message.partition(". Drop")[0])
        about = "What is kept counts as missing data for that subject alone."
        options: dict[str, Any] = {"format_func": _MISSING.__getitem__, "horizontal": True}
        missing = asking.radio(label, list(_MISSING), **options, **widgets.kept("missing", about))
    schedule = Schedule([], [], faults) if faults else scheduled(missing)
    with asking:
        for text in _one_of_each_kind(schedule.questions):
            st.warning(plain(text), icon=":material/help:")
        # The radio buttons already say who lacks what.
        others = [c for c in schedule.cautions if not (lacking and plain(c).startswith(label))]
        show_cautions([*lineup.cautions, *others], "lineup_cautions")
    return lineup, missing, schedule


def _markers(inventory: Inventory) -> list[str]:
    labels = {label for source in inventory.recordings for label in marker_counts(source)}
    return sorted(labels, key=natural_order)


def _one_of_each_kind(questions: list[Question]) -> list[str]:
    """A single answer often settles all questions of a kind."""
    kinds: dict[str, dict[str, None]] = defaultdict(dict)
    for question in questions:
        text = _KEYWORD.sub(" above", question.message, count=1)
        kinds[question.topic.removeprefix("stimulus_")][_KEYWORD.sub("", text)] = None
    return [
        first + f" ({len(others)} more like this.)" * bool(others)
        for first, *others in kinds.values()
    ]


def _buttons(files: OwnFiles, guess: LineUp, lineup: LineUp) -> None:
    def start_from(table: LineUp | None) -> None:
        files.table, files.edits = table, Edits()
        st.session_state.pop("lineup shown", None)

    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Save or open a line-up", type="tertiary", icon=":material/table:"):
            content = lineup.to_csv().encode("utf-8-sig")
            st.download_button("Save as CSV", content, "lineup.csv", "text/csv", on_click="ignore")
            arrived = list(uploads.take("Open a CSV or JSON line-up", "lineup"))
        if files.table:
            st.button("Guess instead", type="tertiary", on_click=start_from, args=(None,))
        if count := files.edits.count(guess):
            st.button(
                f"Undo your edits of {count} row(s)",
                type="tertiary",
                icon=":material/undo:",
                help="The cells that you edited stay as they are when you change a control above.",
                on_click=start_from,
                args=(files.table,),
            )
    for name, file in arrived:
        try:
            table = LineUp.from_text(file.read(), name)
        except InputError as error:
            widgets.problem(error)
        else:
            start_from(replace(table, notes=(f"The line-up is that of {name}.", *table.notes)))
            st.rerun()


def _table(
    files: OwnFiles, guess: LineUp, inventory: Inventory, markers: list[str]
) -> list[Traced]:
    import pandas as pd

    # The editor holds its changes to the rows that it started from, and forgets them on a page
    # switch. So a new one starts then, and with each new guess, from the rows as edited.
    state, origin = st.session_state, (files.changes, guess.rows)
    shown, rows = state.get("lineup shown", (None, []))
    if shown != origin or f"lineup_{state['lineups']}" not in state:
        rows = [{**vars(row), _PLACE: place} for place, row in files.edits.rows(guess)]
        state["lineup shown"], state["lineups"] = (origin, rows), state.get("lineups", 0) + 1
    numbers = dict.fromkeys(("offset", "duration", "sfreq", "stimulus_sfreq", _PLACE), float)
    table = pd.DataFrame(rows, columns=[*COLUMNS, _PLACE]).astype(numbers)
    config = st.column_config

    def one_of(label: str, column: str, *options: str, about: str | None = None) -> Any:
        offered = list(dict.fromkeys([*options, *table[column]]))
        return config.SelectboxColumn(label, options=offered, help=about)

    stimuli = [source.name for source in inventory.stimuli]
    columns = {
        "use": config.CheckboxColumn("Use", default=True),
        "recording": one_of("Recording", "recording", *(s.name for s in inventory.recordings)),
        "subject": config.TextColumn("Subject"),
        "run": config.TextColumn("Run"),
        "stimulus": one_of("Stimulus", "stimulus", "", UNKNOWN, *stimuli),
        "onset": one_of("Onset", "onset", START, *markers),
        "occurrence": config.NumberColumn(
            "No.", help="Which of those markers, from 1.", min_value=1, step=1
        ),
        "offset": config.NumberColumn("Offset (s)"),
        "end": one_of("End", "end", "", *markers, about="The first such marker after the onset."),
        "duration": config.NumberColumn("At most (s)", min_value=0),
        "sfreq": config.NumberColumn("Rate (Hz)", help="Overrides the file's own.", min_value=0),
        "stimulus_sfreq": config.NumberColumn("Stimulus rate (Hz)", min_value=0),
    }
    edited = st.data_editor(
        table,
        key=f"lineup_{state['lineups']}",
        height="auto" if len(table) < _ROWS_SHOWN else int(_ROW_PIXELS * (_ROWS_SHOWN + 1.5)),
        hide_index=True,
        num_rows="dynamic",
        column_order=list(columns),
        column_config=columns,
        placeholder="",
    )
    return [
        (None if is_empty(cells[_PLACE]) else int(cells[_PLACE]), row)
        for number, cells in enumerate(edited.to_dict("records"), 1)
        if (row := parse_row(number, cells))
    ]
