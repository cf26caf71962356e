"""The Experiments page's controls."""

import os
from typing import NamedTuple

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.experiments.plan import KINDS, MOST_DRAWS, PRESETS, Plan, make_plan
from sigcca.ui import controls, hosting
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import kept

_KINDS = {"training": "Training duration", "group": "Group size"}
_PRESETS = {"quick": "Quick", "paper": "The paper's"}


class Request(NamedTuple):
    plan: Plan
    workers: int | None
    scheduler: str | None


def draw(data: Dataset) -> Request:
    with st.sidebar:
        controls.dataset_link(data)
        kind = st.radio(
            "ISC against",
            KINDS,
            format_func=_KINDS.__getitem__,
            **kept(
                "kind",
                "Random draws of training trials with everyone, or random groups with 5-fold "
                "cross-validation. All methods get the same splits.",
            ),
        )
        preset = st.radio(
            "Preset",
            PRESETS,
            format_func=_PRESETS.__getitem__,
            horizontal=True,
            **kept(
                "preset",
                "Quick takes about a minute on small data. The paper's has 50 draws for each "
                "training duration, or 25 groups of each size.",
            ),
        )
        controls.methods()
        controls.lags(data)
        workers = scheduler = None
        with st.expander("Amounts, draws and workers"):
            text = st.text_input(
                "Minutes" if kind == "training" else "Group sizes",
                placeholder="The preset's",
                **kept(f"amounts_{kind}", "Numbers separated by commas, such as 2, 3, 5."),
            )
            draws = st.number_input(
                "Draws",
                1,
                MOST_DRAWS,
                None,
                placeholder="The preset's",
                **kept(
                    "draws",
                    "How many random training sets for each duration, or groups of each size.",
                ),
            )
            if hosting.may_use_cluster():
                workers = st.number_input(
                    "Local workers",
                    1,
                    os.cpu_count(),
                    None,
                    placeholder="None",
                    **kept("workers", "Dask processes on this machine. The results are the same."),
                )
                scheduler = st.text_input(
                    "Dask scheduler",
                    placeholder="tcp://host:8786",
                    **kept(
                        "scheduler", "Sends the data to that cluster. Use only one that you trust."
                    ),
                ).strip()
    # An experiment always validates ρ and λ, whatever Explore's sliders say.
    settings = visitor().settings.replace(rho=None, pooling=None)
    plan = make_plan(kind, data, settings, preset, _amounts(text), draws)
    return Request(plan, workers, scheduler or None)


def _amounts(text: str) -> list[float] | None:
    try:
        return [float(part) for part in text.replace(",", " ").split()] or None
    except ValueError:
        raise InputError(
            f"The amounts must be numbers separated by commas, not {text!r}."
        ) from None
