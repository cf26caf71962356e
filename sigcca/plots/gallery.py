"""Every figure of a result with its title and caption, for the dashboard, reports and downloads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import plotly.graph_objects as go

from sigcca._utils import checks
from sigcca.errors import InputError
from sigcca.plots import chance, components, decoding, isc, maps
from sigcca.plots.view import View
from sigcca.results.record import ResultData

ABOUT_LAGS = (
    "With lags on both sides the common delay cannot be told: a filter's lag is not a response "
    "latency, and leading components may be shifted copies of each other. Read latency from the "
    "cross-correlation with the stimulus. Signs are arbitrary, and at any one lag held steady as "
    "ρ moves."
)
ABOVE = (
    "The threshold lies above the level of pairs that are out of step, since it is the null's 95th "
    "percentile and some pairs fall into step again by chance."
)
_SPREAD = "Mean ± standard deviation over the folds, or in a single fold over its test trials."


@dataclass(frozen=True)
class Exhibit:
    """`columns` names the x, value and row of its numbers; `choices` is what it reads of a View."""

    title: str
    caption: str
    draw: Callable[[ResultData, View], go.Figure]
    columns: str
    choices: str
    applies: Callable[[ResultData], bool] = lambda result: True


GALLERY = {
    "isc_against_rho": Exhibit(
        "ISC against ρ",
        "Dotted curves are the validation trials, which choose ρ. Solid ones are the held-out test "
        "trials, which choose nothing: a ρ picked from them would flatter the result. "
        "A star may lie off its curve, since folds choose their own ρ and automatic pooling "
        f"averages near-best settings. Bands are ± standard deviation over folds. {ABOVE}",
        isc.against_rho,
        "rho isc",
        "",
        lambda result: any(found.curve for found in result.methods.values()),
    ),
    "isc_by_component": Exhibit(
        "ISC by component",
        f"{_SPREAD} Each bar has the threshold of its mean. Components are ranked on the training "
        "trials, where noise helps some more than others, so the first is not always the highest "
        "here.",
        isc.by_component,
        "component isc",
        "",
    ),
    "isc_by_trial": Exhibit(
        "ISC by test trial",
        "The line is the threshold of a single trial, and not that of the mean. A significant mean "
        "may have most of its trials below it.",
        isc.by_trial,
        "trial isc",
        "component",
    ),
    "isc_over_time": Exhibit(
        "ISC over time",
        "One test trial in a sliding window. The line holds for one window: by chance alone, about "
        "one in twenty passes it.",
        isc.over_time,
        "time isc",
        "component trial window",
    ),
    "isc_by_subject": Exhibit(
        "ISC by subject",
        f"{_SPREAD} No threshold is drawn: the group's does not hold for one subject.",
        isc.by_subject,
        "subject isc",
        "component",
    ),
    "subject_pairs": Exhibit(
        "Pairs of subjects",
        "Held-out correlation of each pair, over the test trials.",
        isc.pairs,
        "subject correlation other_subject",
        "component",
    ),
    "group_pattern": Exhibit(
        "The group's mean pattern",
        "The mean of the subjects' unit-norm patterns, without channels that stand far out in one "
        "subject. Each map has its own scale, with contours at quarters of its peak. Over all "
        "folds, maps are the mean of the folds' matched fits. " + ABOUT_LAGS,
        maps.group_patterns,
        "channel pattern",
        "component lag",
    ),
    "patterns": Exhibit(
        "Patterns",
        "A pattern shows where on the head the response is.",
        partial(maps.subject_maps, kind="patterns"),
        "channel pattern",
        "component method lag subject",
    ),
    "filters": Exhibit(
        "Filters",
        "A filter shows what is weighted, often to cancel noise. Do not read it as a location.",
        partial(maps.subject_maps, kind="filters"),
        "channel filter",
        "component method lag subject",
    ),
    "shared_signal": Exhibit(
        "The shared signal",
        "The start of one test trial. S is the sum of the subjects' outputs and ρ times the "
        "filtered stimulus; the ISC uses the subjects' outputs alone.",
        components.shared_signal,
        "time z_score",
        "component method trial",
    ),
    "stimulus_filter": Exhibit(
        "The stimulus filter",
        "V turns the lagged stimulus into its estimate of the shared signal.",
        components.stimulus_filter,
        "lag_ms weight feature",
        "component method",
        lambda result: any(f.model.stimulus_filter is not None for f in result.methods.values()),
    ),
    "null_distribution": Exhibit(
        "The null distribution",
        "Shaded: the mean ISC when each subject's segments are permuted or shifted at random. "
        f"Coloured upright lines: as observed. {ABOVE}",
        chance.null_distribution,
        "isc percent",
        "component method",
    ),
    "split": Exhibit(
        "Which trials train, validate and test",
        "Repeats of a stimulus segment never have different roles in one fold.",
        chance.split,
        "segment repeat trial",
        "",
    ),
    "decoding": Exhibit(
        "Stimulus decoding",
        "A backward ridge model (0–250 ms) from all Q components, or from the raw channels, to the "
        "stimulus; its ridge is chosen on validation trials. " + _SPREAD,
        decoding.decoding,
        "source correlation",
        "",
        lambda result: bool(result.decoding),
    ),
}


def exhibits(result: ResultData) -> dict[str, Exhibit]:
    return {name: exhibit for name, exhibit in GALLERY.items() if exhibit.applies(result)}


def draw(name: str, result: ResultData, view: View) -> go.Figure:
    return marked_simulated(GALLERY[name].draw(result, view), result.about.simulated)


def view_for(name: str, result: ResultData, choices: dict[str, Any]) -> View:
    """A choice that the figure would ignore is refused, lest its numbers pass for those asked."""
    checks.choice("The figure of this result", name, tuple(exhibits(result)))
    given = {key: value for key, value in choices.items() if value is not None}
    taken = GALLERY[name].choices.split()
    if "subject" in given and "subject" in taken:
        name, taken = f"{name} of one subject", ["component", "subject"]
    if ignored := [key for key in given if key not in taken]:
        takes = ", ".join(taken) or "no choices"
        raise InputError(f"The figure {name} takes {takes}. Leave out {' and '.join(ignored)}.")
    return View.asked(result, **given)


def marked_simulated(figure: go.Figure, simulated: bool = True) -> go.Figure:
    """The label is part of the figure, so that it stays on every copy."""
    if simulated:
        label = {"text": "Simulated data", "font": {"size": 11}, "opacity": 0.75}
        corner = {"x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
        figure.add_annotation(**label, **corner, xref="paper", yref="paper", showarrow=False)
    return figure
