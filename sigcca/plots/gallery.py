"""Every figure of a result with its title and caption, for the dashboard, reports and downloads."""

from collections.abc import Callable
from dataclasses import dataclass

import plotly.graph_objects as go

from sigcca.plots import chance, components, decoding, isc, maps
from sigcca.plots.view import View
from sigcca.results.record import ResultData

ABOUT_LAGS = (
    "With lags on both sides the common delay cannot be told: a filter's lag is no response "
    "latency, and leading components may be shifted copies of each other. Read latency from the "
    "cross-correlation with the stimulus. Signs are arbitrary, and held steady as ρ moves."
)


@dataclass(frozen=True)
class Exhibit:
    title: str
    caption: str
    draw: Callable[[ResultData, View], go.Figure]
    applies: Callable[[ResultData], bool] = lambda result: True


GALLERY = {
    "isc_against_rho": Exhibit(
        "ISC against ρ",
        "Dotted curves are the validation trials, which choose ρ. Solid ones are the held-out test "
        "trials, which choose nothing: a ρ picked from them would flatter the result. "
        "Automatic pooling averages near-best settings, so its star may lie off its curve.",
        isc.against_rho,
        lambda result: any(found.curve for found in result.methods.values()),
    ),
    "isc_by_component": Exhibit(
        "ISC by component",
        "Mean ± standard deviation over the test trials, each bar with the threshold of its mean.",
        isc.by_component,
    ),
    "isc_by_trial": Exhibit(
        "ISC by test trial",
        "The line is what a single trial reaches by chance. It is usually far stricter than the "
        "threshold of the mean, so a significant mean may have most trials below it.",
        isc.by_trial,
    ),
    "isc_over_time": Exhibit(
        "ISC over time",
        "One test trial in a sliding window. The line holds for one window: by chance alone, about "
        "one in twenty passes it.",
        isc.over_time,
    ),
    "isc_by_subject": Exhibit(
        "ISC by subject",
        "Mean ± standard deviation over the test trials. No threshold is drawn: one subject's "
        "chance level is higher than the group's.",
        isc.by_subject,
    ),
    "subject_pairs": Exhibit(
        "Pairs of subjects", "Held-out correlation of each pair, over the test trials.", isc.pairs
    ),
    "group_pattern": Exhibit("The group's mean pattern", ABOUT_LAGS, maps.group_patterns),
    "patterns": Exhibit(
        "Patterns", "A pattern shows where on the head the response is.", maps.patterns
    ),
    "filters": Exhibit(
        "Filters",
        "A filter shows what is weighted, often to cancel noise. Do not read it as a location.",
        maps.filters,
    ),
    "shared_signal": Exhibit(
        "The shared signal",
        "The start of one test trial. S is the sum of the subjects' outputs and ρ times the "
        "filtered stimulus; the ISC uses the subjects' outputs alone.",
        components.shared_signal,
    ),
    "stimulus_filter": Exhibit(
        "The stimulus filter",
        "V turns the lagged stimulus into its estimate of the shared signal.",
        components.stimulus_filter,
        lambda result: any(f.model.stimulus_filter is not None for f in result.methods.values()),
    ),
    "null_distribution": Exhibit(
        "The null distribution",
        "Shaded: the mean ISC when the subjects are put out of step. Upright lines: as observed.",
        chance.null_distribution,
    ),
    "split": Exhibit(
        "Which trials train, validate and test",
        "Repeats of a stimulus segment always share a role.",
        chance.split,
    ),
    "decoding": Exhibit(
        "Stimulus decoding",
        "A backward ridge model (0–250 ms) from all Q components, or from the raw channels, to the "
        "stimulus; its ridge is chosen on validation trials. Mean ± standard deviation over the "
        "test trials.",
        decoding.decoding,
        lambda result: bool(result.decoding),
    ),
}


def exhibits(result: ResultData) -> dict[str, Exhibit]:
    return {name: exhibit for name, exhibit in GALLERY.items() if exhibit.applies(result)}


def draw(name: str, result: ResultData, view: View) -> go.Figure:
    figure = GALLERY[name].draw(result, view)
    return marked_simulated(figure) if result.about.simulated else figure


def marked_simulated(figure: go.Figure) -> go.Figure:
    """The label is part of the figure, so that it stays on every copy."""
    corner = {
        "xref": "paper",
        "yref": "paper",
        "x": 1,
        "y": 0,
        "xanchor": "right",
        "yanchor": "bottom",
    }
    return figure.add_annotation(
        text="Simulated data", showarrow=False, opacity=0.75, font={"size": 11}, **corner
    )
