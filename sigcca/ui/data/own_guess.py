"""The controls that steer the guess of a line-up. Each holds for all subjects."""

from collections import defaultdict
from typing import Any

import streamlit as st

from sigcca.io import Inventory, LineUp, guess_lineup
from sigcca.io.lineup.table import END, START, TIME_AXES, UNKNOWN
from sigcca.ui.data.own_files import OwnFiles
from sigcca.ui.text import plain
from sigcca.ui.widgets import kept

_MOST_CODES = 60


def draw(files: OwnFiles, inventory: Inventory, markers: list[str]) -> LineUp:
    answers = _answers(inventory, markers)
    guess = files.once("guess", answers, lambda: guess_lineup(inventory, **answers))
    if len(inventory.stimuli) > 1 and (codes := _codes(inventory, guess, markers, answers)):
        coded: dict[str, Any] = answers | {"codes": codes}
        return files.once("guess by codes", coded, lambda: guess_lineup(inventory, **coded))
    return guess


def _answers(inventory: Inventory, markers: list[str]) -> dict[str, Any]:
    """What the files cannot tell is asked for, never guessed."""
    answers: dict[str, Any] = {}
    with st.container(horizontal=True):
        about = "The start of the file, or each trigger or annotation with these labels."
        answers["onset"] = _labels("The stimulus starts at", [START, *markers], "onset", about)
        if markers:
            about = "The first such marker after each start. It also shows how clocks drift."
            answers["end"] = _labels("It ends at", [END, *markers], "end", about)
        offset = st.number_input(
            "Offset (ms)",
            value=0.0,
            step=10.0,
            format="%g",
            width=150,
            **kept("offset", "How long after its onset the stimulus really starts."),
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


def _labels(label: str, offered: list[str], key: str, about: str) -> list[str] | None:
    options: dict[str, Any] = {"placeholder": "As guessed below", "select_all": False, "width": 280}
    return st.multiselect(label, offered, **options, **kept(key, about)) or None


def _codes(
    inventory: Inventory, guess: LineUp, markers: list[str], answers: dict[str, Any]
) -> dict[str, str]:
    """Marker -> stimulus, once the user has chosen any. What was guessed fills in the rest."""
    heard = defaultdict(set)
    for row in guess.rows:
        heard[row.onset].add(row.stimulus)
    guessed = {
        onset: name
        for onset, (name, *others) in heard.items()
        if not others and name != UNKNOWN and onset != START
    }
    ends = {row.end for row in guess.rows} - set(heard) | set(answers.get("end") or ())
    offered = answers["onset"] or [label for label in markers if label not in ends]
    if not answers["onset"] and heard.get(START) == {UNKNOWN}:
        offered = [START, *offered]
    if not offered:
        return {}
    names, chosen = [source.name for source in inventory.stimuli], {}
    unsure = UNKNOWN in heard or any(UNKNOWN in own for own in heard.values())
    with st.expander("Which stimulus starts at which marker, for all subjects", expanded=unsure):
        with st.container(horizontal=True):
            for marker in offered[:_MOST_CODES]:
                chosen[marker] = st.selectbox(
                    "Start of the file" if marker == START else f"Marker {plain(marker)}",
                    [*names, ""],
                    None,
                    format_func=lambda name: name or "No run starts here",
                    placeholder=guessed.get(marker, "Choose"),
                    width=180,
                    **kept(f"code_{marker}"),
                )
        if len(offered) > _MOST_CODES:
            st.caption(
                f"These are {_MOST_CODES} of {len(offered)} markers. Choose where the stimulus "
                "starts to narrow them down, or open a line-up below."
            )
    codes = {marker: name for marker, name in chosen.items() if name is not None}
    return codes and guessed | codes
