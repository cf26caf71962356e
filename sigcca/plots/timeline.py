"""The timeline of a study's files: one row a subject, with its runs, markers and missing data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from sigcca.io.lineup.table import LineUp
from sigcca.io.naming import marker_key, some
from sigcca.io.reading.coverage import Coverage
from sigcca.io.reading.timeline import ABSENT, BREAK, GAP, INVALID, MARKED
from sigcca.io.scanning.inventory import Inventory
from sigcca.io.source import Source
from sigcca.plots import theme

_RECORDED = "Not in a run"
_RUN_COLOURS = ("#56B4E9", "#009E73", "#9A6FD0", "#C9B037", "#1B82C4", "#CC79A7", "#5F8FA8")
_HOLES = {
    GAP: ("Gap", "#666666"),
    MARKED: ("Marked as bad", theme.WARNING),
    BREAK: ("Beyond a break of unknown length", "#8C510A"),
    ABSENT: ("Not recorded", "#B0B0B0"),
    INVALID: ("NaN or inf", "#B2182B"),
}
# More markers than this in a row cannot be told apart, and more labels than this cannot be read.
_MOST_MARKERS, _MOST_LABELS = 1000, 16
# As shares of the longest row.
_BETWEEN_FILES, _THINNEST = 0.01, 0.002


class _Mark(NamedTuple):
    """Seconds `start` to `stop` of the recording `source`."""

    kind: str
    subject: str
    source: str
    start: float
    stop: float
    text: str


class _File(NamedTuple):
    """`unit` turns the source's times into seconds, where the line-up gives another rate."""

    source: Source
    unit: float


def timeline(inventory: Inventory, lineup: LineUp, coverage: Sequence[Coverage]) -> go.Figure:
    """A subject's files follow each other. Without `coverage`, no runs are drawn."""
    files = {
        (row.subject, source.name): _File(source, (source.sfreq or 1) / rate)
        for row in lineup.rows
        if row.use
        and (source := inventory.find(row.recording))
        and (rate := row.sfreq or source.sfreq)
    }
    subjects = {name: n for n, name in enumerate(dict.fromkeys(who for who, _ in files))}
    marks = [mark for (who, _), file in files.items() for mark in _of_file(who, file)]
    marks += [mark for own in coverage if own.source for mark in _of_run(own)]
    zeros, longest = _laid_out(marks)
    by_kind = defaultdict(list)
    for mark in marks:
        by_kind[mark.kind].append(mark)

    def bars(kind: str, name: str, colour: Any, width: float, least: float = 0) -> dict[str, Any]:
        own = by_kind[kind]
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "y": [subjects[mark.subject] for mark in own],
            "base": [zeros[mark.subject, mark.source] + mark.start for mark in own],
            "x": [max(mark.stop - mark.start, least) for mark in own],
            "width": width,
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertext": [
                theme.safe_text(f"{m.text}: {m.start:.6g}–{m.stop:.6g} s of {m.source}")
                for m in own
            ],
            "hoverinfo": "text",
        }

    traces = [bars(_RECORDED, _RECORDED, theme.ROLE_COLOURS["unused"], 0.44)]
    runs = dict(zip(dict.fromkeys(own.trial for own in coverage), cycle(_RUN_COLOURS)))
    if len(runs) > len(_RUN_COLOURS):
        traces.append(bars("run", "Runs", [runs[mark.text] for mark in by_kind["run"]], 0.44))
    else:
        for mark in by_kind["run"]:
            by_kind[f"run {mark.text}"].append(mark)
        traces += [bars(f"run {n}", theme.safe_text(n), own, 0.44) for n, own in runs.items()]
    traces += [bars(kind, *style, 0.56, _THINNEST * longest) for kind, style in _HOLES.items()]
    traces.append(_markers(files, subjects, zeros, longest))
    names = [theme.safe_text(name) for name in subjects]
    return theme.figure(
        [trace for trace in traces if trace["x"]],
        "Time, with each subject's files end to end (s)"
        if any(zeros.values())
        else "Time in the recording (s)",
        barmode="overlay",
        showlegend=True,
        legend={"traceorder": "normal"},
        height=120 + (48 if len(names) <= 12 else 30) * len(names),
        xaxis={"zeroline": False},
        yaxis={
            "tickvals": list(subjects.values()),
            "ticktext": names,
            "range": [len(names) - 0.55, -0.8],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
        margin={"r": 90 if coverage else 10},
        annotations=_shares(subjects, coverage),
    )


def _of_file(subject: str, file: _File) -> Iterator[_Mark]:
    source = file.source
    spans = [(_RECORDED, 0.0, source.end, "Recorded")]
    for before, after in pairwise(source.pieces):
        stop = before.start + (after.first - before.first) / before.rate
        if not after.known:
            spans.append((BREAK, stop, after.start, "A break of unknown length"))
        elif (after.start - stop) * before.rate > 0.5:
            spans.append((GAP, stop, after.start, "Gap"))
    for own in source.marked:
        where = f" on {some(own.channels)}" * bool(own.channels)
        spans.append((MARKED, own.start, min(own.stop, source.end), own.label + where))
    for kind, start, stop, text in spans:
        yield _Mark(kind, subject, source.name, start * file.unit, stop * file.unit, text)


def _of_run(own: Coverage) -> Iterator[_Mark]:
    spans = [("run", 0.0, own.duration, own.trial)]
    # The file's gaps and marked spans are drawn whole, also outside the runs.
    holes = [hole for hole in own.holes if hole.kind not in (GAP, MARKED)]
    spans += [(hole.kind, hole.start, hole.stop, _HOLES[hole.kind][0]) for hole in holes]
    for kind, start, stop, text in spans:
        yield _Mark(kind, own.subject, own.source, own.start + start, own.start + stop, text)


def _laid_out(marks: list[_Mark]) -> tuple[dict[tuple[str, str], float], float]:
    """Where each file's first sample is drawn, and how long the longest row is."""
    extents: dict[str, dict[str, tuple[float, float]]] = defaultdict(dict)
    for mark in marks:
        start, stop = extents[mark.subject].get(mark.source, (0.0, 0.0))
        extents[mark.subject][mark.source] = min(start, mark.start), max(stop, mark.stop)
    longest = max((sum(b - a for a, b in own.values()) for own in extents.values()), default=1.0)
    between = longest * min(_BETWEEN_FILES, 0.1 / max(map(len, extents.values()), default=1))
    zeros = {}
    for subject, own in extents.items():
        reached = next(iter(own.values()))[0]
        for name, (start, stop) in own.items():
            zeros[subject, name] = reached - start
            reached += stop - start + between
    return zeros, longest


def _markers(
    files: dict[tuple[str, str], _File],
    subjects: dict[str, int],
    zeros: dict[tuple[str, str], float],
    longest: float,
) -> dict[str, Any]:
    rows: dict[int, dict[int, list[tuple[float, str, float]]]] = defaultdict(dict)
    for key, (source, unit) in files.items():
        for marker in source.markers:
            at = zeros[key] + marker.time * unit
            spot = rows[subjects[key[0]]].setdefault(round(_MOST_MARKERS * at / longest), [])
            spot.append((at, marker_key(marker.label), marker.time * unit))
    spots = [(row, own) for row in rows for own in rows[row].values()]
    labelled = len(subjects) <= 12 and all(len(own) <= _MOST_LABELS for own in rows.values())
    return {
        "name": "Marker",
        "x": [own[0][0] for _, own in spots],
        "y": [row - 0.28 for row, _ in spots],
        "mode": "markers+text" if labelled else "markers",
        "text": _readable(spots, longest) if labelled else None,
        "textposition": "top center",
        "textfont": {"size": 10},
        "cliponaxis": False,
        "marker": {"symbol": "triangle-down", "size": 7, "color": theme.NEUTRAL},
        "hovertext": [
            theme.safe_text(some((f"{label} at {time:.6g} s" for _, label, time in own), 3))
            for _, own in spots
        ],
        "hoverinfo": "text",
    }


def _readable(spots: list[tuple[int, list[tuple[float, str, float]]]], longest: float) -> list[str]:
    """The labels that have room, at about 150 letters to a row."""
    texts, taken = [], defaultdict[int, float](lambda: -np.inf)
    for row, ((at, label, _), *_) in spots:
        half = len(label) * longest / 300
        fits = at - half > taken[row]
        texts.append(theme.safe_text(label) * fits)
        taken[row] = at + half if fits else taken[row]
    return texts


def _shares(subjects: dict[str, int], coverage: Sequence[Coverage]) -> list[dict[str, Any]]:
    by_subject = defaultdict(list)
    for own in coverage:
        by_subject[own.subject].append(own)
    shares = []
    for subject, row in subjects.items() if coverage else ():
        text = "left out"
        if runs := by_subject[subject]:
            share = sum(o.kept * o.duration for o in runs) / sum(o.duration for o in runs)
            # Rounding never makes it look complete.
            text = f"{share if share > 1 - 1e-9 else min(share, 0.99):.0%} kept"
            if lacks := sum(not own.source for own in runs):
                text += f"<br>lacks {lacks} run{'s' * (lacks > 1)}"
        place = {"x": 1, "xref": "paper", "xanchor": "left", "xshift": 6, "y": row}
        shares.append({"text": text, "align": "left", "showarrow": False, **place})
    return shares
