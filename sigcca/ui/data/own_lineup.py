"""Step 2 with the user's own recordings: which span is whose response to what."""

import re
from collections import defaultdict
from typing import Any

import streamlit as st

from sigcca.io import Inventory, LineUp, guess_lineup, marker_counts, open_questions
from sigcca.io.lineup.runs import Question
from sigcca.io.lineup.table import COLUMNS, START, TIME_AXES, UNKNOWN
from sigcca.ui.data.own_files import OwnFiles
from sigcca.ui.text import plain
from sigcca.ui.widgets import kept

_MISSING = {
    "keep": "Keep what each has",
    "drop-run": "Drop the run for everyone",
    "drop-subject": "Drop the subject",
}
# Messages name the keyword of `sigcca.load` that answers them; here a control does.
_KEYWORD = re.compile(r" \((recording_sfreq|stimulus_sfreq|time_axis)\)")


def draw(files: OwnFiles, inventory: Inventory) -> tuple[LineUp, str, bool]:
    """The line-up, what to do about missing runs, and whether all is settled."""
    markers = list(
        dict.fromkeys(m for source in inventory.recordings for m in marker_counts(source))
    )
    answers = _answers(inventory, markers)
    if files.guessed is None or files.guessed[0] != (files.changes, answers):
        files.guessed, files.edited = (
            ((files.changes, answers), guess_lineup(inventory, **answers)),
            None,
        )
        st.session_state["guesses"] = st.session_state.get("guesses", 0) + 1
    guess = files.guessed[1]
    for note in guess.notes:
        st.caption(plain(note))
    asking = st.container()
    lineup = files.edited = _table(files, guess, inventory, markers)

    missing = "keep"
    if lacking := [q for q in open_questions(inventory, lineup) if q.topic == "missing"]:
        label = plain(lacking[0].message.partition(". Drop")[0])
        options: dict[str, Any] = {
            "format_func": _MISSING.__getitem__,
            "horizontal": True,
            **kept("missing"),
        }
        missing = asking.radio(label, list(_MISSING), **options) or missing
    questions = open_questions(inventory, lineup, missing)
    for text in _one_of_each_kind(questions):
        asking.warning(plain(text), icon=":material/help:")
    return lineup, missing, not questions


def _one_of_each_kind(questions: list[Question]) -> list[str]:
    """A single answer often settles all questions of a kind."""
    kinds: dict[str, dict[str, None]] = defaultdict(dict)
    for question in questions:
        text = _KEYWORD.sub(" above", question.message)
        kinds[question.topic.removeprefix("stimulus_")][text] = None
    return [
        first + f" ({len(others)} more like this.)" * bool(others)
        for first, *others in kinds.values()
    ]


def _answers(inventory: Inventory, markers: list[str]) -> dict[str, Any]:
    """What holds for all rows. What the files cannot tell is asked for, never guessed."""
    answers: dict[str, Any] = {}
    with st.container(horizontal=True):
        answers["onset"] = (
            st.multiselect(
                "The stimulus starts at",
                [START, *markers],
                placeholder="As guessed below",
                select_all=False,
                width=300,
                **kept(
                    "onset",
                    "The start of the file, or each trigger or annotation with these labels.",
                ),
            )
            or None
        )
        offset = st.number_input(
            "Offset (ms)",
            value=0.0,
            step=10.0,
            format="%g",
            width=150,
            **kept("offset", "How long after that the stimulus really starts."),
        )
        answers["offset"] = offset / 1000
        for name, label, sources in (
            ("recording_sfreq", "Recordings' rate (Hz)", inventory.recordings),
            ("stimulus_sfreq", "Stimulus's rate (Hz)", inventory.stimuli),
        ):
            if any(source.sfreq is None for source in sources):
                answers[name] = st.number_input(
                    label,
                    0.01,
                    value=None,
                    format="%g",
                    width=190,
                    **kept(name, "Some of the files do not say."),
                )
        if any(source.square for source in (*inventory.recordings, *inventory.stimuli)):
            answers["time_axis"] = st.selectbox(
                "A square array's samples are its", TIME_AXES, None, width=230, **kept("time_axis")
            )
    return answers


def _table(files: OwnFiles, guess: LineUp, inventory: Inventory, markers: list[str]) -> LineUp:
    import pandas as pd

    key = f"lineup_{st.session_state['guesses']}"
    # The editor forgets its edits on a page switch, so it then starts from the edited rows.
    if key not in st.session_state:
        st.session_state["lineup rows"] = (files.edited or guess).to_rows()
    numbers = dict.fromkeys(("offset", "duration", "sfreq", "stimulus_sfreq"), float)
    table = pd.DataFrame(st.session_state["lineup rows"], columns=COLUMNS).astype(numbers)
    config = st.column_config
    stimuli = ["", UNKNOWN, *(source.name for source in inventory.stimuli), *table["stimulus"]]
    columns = {
        "use": config.CheckboxColumn("Use", default=True),
        "recording": config.SelectboxColumn(
            "Recording", options=[s.name for s in inventory.recordings]
        ),
        "subject": config.TextColumn("Subject"),
        "run": config.TextColumn("Run"),
        "stimulus": config.SelectboxColumn("Stimulus", options=list(dict.fromkeys(stimuli))),
        "onset": config.SelectboxColumn(
            "Onset", options=list(dict.fromkeys([START, *markers, *table["onset"]]))
        ),
        "occurrence": config.NumberColumn(
            "No.", help="Which of those markers, from 1.", min_value=1, step=1
        ),
        "offset": config.NumberColumn("Offset (s)"),
        "duration": config.NumberColumn("At most (s)", min_value=0),
        "sfreq": config.NumberColumn("Rate (Hz)", help="Overrides the file's own.", min_value=0),
        "stimulus_sfreq": config.NumberColumn("Stimulus rate (Hz)", min_value=0),
    }
    edited = st.data_editor(
        table,
        key=key,
        hide_index=True,
        num_rows="dynamic",
        column_order=list(columns),
        column_config=columns,
        placeholder="",
    )
    lineup = LineUp.from_rows(edited.to_dict("records"))
    return guess if lineup.rows == guess.rows else lineup
