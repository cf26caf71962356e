"""Which part of a result the figures show, and the traces that they have in common."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca.plots import theme
from sigcca.results.record import MethodResult, ResultData, decoded_from
from sigcca.results.verdict import lead
from sigcca.stats.correlation import unit_signals, weighted_mean, weighted_spread

Trace = dict[str, Any]

MEAN_THRESHOLD = "5% threshold of the mean"
OUT_OF_STEP = "Pairs out of step"
PAPER_LINE = "The paper's line (one trial, 5%)"


@dataclass(frozen=True)
class View:
    """Positions count from 0; `trial` among the test trials. None takes the natural choice."""

    component: int = 0
    method: str | None = None
    trial: int = 0
    window: float | None = None
    lag: int | None = None
    subject: int | None = None

    @classmethod
    def asked(cls, result: ResultData, **given: Any) -> "View":
        """From a caller's choices, checked: the lag is in seconds, and the subject is a name."""
        about, first = result.about, lead(result)
        lags, shortest = first.model.lag_times, min(4 / about.sfreq, about.trial_duration)
        reach = (lags[0] - 0.5 / about.sfreq, lags[-1] + 0.5 / about.sfreq)
        read: dict[str, Any] = {
            "component": lambda q: checks.whole("component (from 0)", q, 0, len(first.isc) - 1),
            "method": lambda key: checks.choice("method", key, tuple(result.methods)),
            "trial": lambda t: checks.whole("trial (from 0)", t, 0, len(result.split.test) - 1),
            "window": lambda s: checks.number(
                "window (seconds)", s, shortest, about.trial_duration
            ),
            "lag": lambda s: round(checks.number("lag (seconds)", s, *reach) * about.sfreq),
            "subject": lambda k: about.subjects.index(checks.choice("subject", k, about.subjects)),
        }
        return cls(**{name: read[name](value) for name, value in given.items()})

    def chosen(self, result: ResultData) -> MethodResult:
        return result.methods.get(self.method or "") or lead(result)

    def window_samples(self, result: ResultData) -> int:
        n_samples = lead(result).outputs.shape[3]
        wanted = n_samples / 4 if self.window is None else self.window * result.about.sfreq
        return int(np.clip(round(wanted), min(4, n_samples), n_samples))


def line(
    name: str, x: Any, y: Any, colour: str, dash: str = "solid", width: float = 2.5, **trace: Any
) -> Trace:
    style = {"color": colour, "dash": dash, "width": width}
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": style, **trace}


def dots(name: str, x: Any, y: Any, people: Iterable[str], colour: str) -> Trace:
    return {
        "name": name,
        "mode": "markers",
        "x": x,
        "y": y,
        "marker": {"color": colour, "size": 9},
        "hovertext": list(map(theme.safe_text, people)),
        "hovertemplate": "%{hovertext}: %{y:.4f}<extra></extra>",
    }


def scattered(count: int) -> np.ndarray:
    """Sideways offsets that keep the dots of one column apart."""
    return 0.12 * np.sin(2.4 * np.arange(count))


def area(x: Any, y: Any, colour: str, opacity: float, **trace: Any) -> Trace:
    """The inside of an outline, shaded."""
    shade = theme.translucent(colour, opacity)
    return {"x": x, "y": y, "mode": "none", "fill": "toself", "fillcolor": shade, **trace}


def method_line(key: str, name: str, x: Any = None, y: Any = None, **trace: Any) -> Trace:
    colour, symbol, dash = theme.METHOD_STYLES[key]
    marker = {"symbol": symbol, "color": colour, "size": 7}
    usual = {"mode": "lines+markers", "marker": marker, "hovertemplate": "%{y:.4f}"}
    return line(name, x, y, colour, dash, 2) | usual | trace


def method_bars(
    found: MethodResult, x: Sequence[Any], values: np.ndarray, weights: np.ndarray
) -> Trace:
    """The weighted mean and standard deviation of `values` (trials or folds, len(x))."""
    return {
        "type": "bar",
        "name": found.method.label,
        "x": list(x),
        "y": weighted_mean(values, weights),
        "offsetgroup": found.key,
        "marker": {"color": theme.METHOD_STYLES[found.key].colour},
        "error_y": spread(values, weights),
        "hovertemplate": "%{x}: %{y:.4f}",
    }


def by_fold(
    result: ResultData, values: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The test trials' values and weights; with several folds, each fold's in their place."""
    if len(result.folds) < 2:
        return values, weights
    folds = [np.searchsorted(result.split.test, fold.test) for fold in result.folds]
    return (
        np.array([weighted_mean(values[trials], weights[trials]) for trials in folds]),
        np.array([weights[trials].sum(axis=0) for trials in folds]),
    )


def evenly(count: int, most: int) -> list[int]:
    """At most `most` of `count` positions, from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def spread(values: np.ndarray, weights: np.ndarray) -> dict[str, Any]:
    deviation = weighted_spread(values, weights)
    return {"array": deviation, "color": theme.NEUTRAL, "thickness": 1, "width": 0}


def z_scores(signals: np.ndarray) -> np.ndarray:
    return (unit_signals(signals) * np.sqrt(signals.shape[-1])).astype(np.float32)


def level_line(name: str, level: float, x: Sequence[Any]) -> Trace:
    """Named in the legend, since curves may run where a label would stand."""
    ends, levels = [x[0], x[-1]], [float(level)] * 2
    trace = line(name, ends, levels, theme.THRESHOLD, "dash", 1.5, hovertemplate="%{y:.4f}")
    return trace | {"meta": {"x": None, "value": level}}


def labelled(trace: Trace, place: str) -> Trace:
    """A straight line with its name at its end, and not in the legend."""
    label = {"text": ["", trace["name"]], "textposition": place, "cliponaxis": False}
    return trace | label | {"mode": "lines+text", "showlegend": False}


def level_ticks(
    name: str, group: str, x: Sequence[Any], levels: Any, first: bool, symbol: str = "diamond-wide"
) -> Trace:
    """A threshold of its own on each bar of an offset group."""
    return {
        "name": name,
        "mode": "markers",
        "x": list(x),
        "y": levels,
        "offsetgroup": group,
        "meta": {"series": f"{name} ({decoded_from(group)})"},
        "legendgroup": name,
        "showlegend": first,
        # White in a dark rim shows on any bar and on either page.
        "marker": {
            "symbol": symbol,
            "size": 9,
            "color": "#FFFFFF",
            "line": {"color": "#222222", "width": 1.2},
        },
        "hovertemplate": "%{y:.4f}",
    }
