"""One HTML file that holds a result and needs no network."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from sigcca.analysis.result import Result
from sigcca.export import description, study
from sigcca.export.settings_text import settings_in_words
from sigcca.methods import METHODS
from sigcca.plots import gallery
from sigcca.plots.view import View
from sigcca.results import tables
from sigcca.results.people import reliability_text
from sigcca.results.verdict import data_text, lead, verdict
from sigcca.studies.comparison import Comparison

if TYPE_CHECKING:
    import pandas as pd

_NO_NETWORK = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 960px; margin: 2rem auto;
       padding: 0 1rem; }
h2 { margin-top: 2.2rem; font-size: 1.2rem; }
table { border-collapse: collapse; font-size: 0.88rem; }
th, td { border-bottom: 1px solid #ddd; padding: 0.25rem 0.7rem; text-align: left;
         overflow-wrap: anywhere; }
th, .dataframe td { overflow-wrap: normal; }
figure { margin: 0; break-inside: avoid; }
figcaption, .quiet { color: #666; font-size: 0.9rem; }
.simulated, .cautions { background: #fff1d6; padding: 0.4rem 0.8rem; border-radius: 0.4rem; }
"""


def report(result: Result) -> str:
    about = result.about
    skipped = [f"{METHODS[key].label} was not run. {why}" for key, why in result.skipped.items()]
    unconverged = [
        f"{m.method.label} did not converge."
        for m in result.methods.values()
        if not m.model.converged
    ]
    parts = [
        '<p class="simulated"><b>Simulated data.</b></p>' * about.simulated,
        f"<p><b>{escape(verdict(result))}</b></p>",
        _cautions(about.cautions),
        f'<p class="quiet">{escape(data_text(result))} '
        f"{escape(lead(result).significance.note)}</p>",
        _table(tables.summary_table(result)),
        *(_comparison(found, number) for number, found in enumerate(result.comparisons, 1)),
        _section("Methods", f"<p>{escape(description.methods_paragraph(result))}</p>"),
        *(
            _figure(exhibit.title, gallery.draw(name, result, View()), exhibit.caption, name)
            for name, exhibit in gallery.exhibits(result).items()
        ),
        _table(tables.decoding_table(result)) if result.decoding else "",
        *(_figure(f.title, f.figure, f.caption, f.name) for f in study.timeline_figures(result)),
        _section("Each subject's ISC", _people(result)),
        _section(
            "What was left out or changed",
            _items([*about.notes, *skipped, *unconverged] or ["Nothing."]),
        ),
        _section("Settings", _pairs(settings_in_words(result))),
        _section("Versions", _pairs({**about.versions, "data digest": about.digest})),
        _section("Citations", _items(description.citations(result))),
    ]
    title = escape(f"Inter-subject correlation: {about.name}")
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style><script>{get_plotlyjs()}</script></head>\n"
        f"<body><h1>{title}</h1>\n" + "\n".join(parts) + "\n</body></html>\n"
    )


def _comparison(found: Comparison, number: int) -> str:
    parts = [
        f"<p><b>{escape(found.sentence)}</b></p>",
        _cautions(found.cautions),
        f'<p class="quiet">{escape(found.test)}. {escape(found.measure)}.</p>',
        _table(study.effects_table(found)),
        *(
            _figure(f.title, f.figure, f.caption, f.name)
            for f in study.comparison_figures(found, number)
        ),
    ]
    return _section(f"Comparison by {found.by}", "".join(parts))


def _people(result: Result) -> str:
    table = result.subject_isc().query("component == 1").drop(columns="component")
    shown = _table(table.assign(seconds=table["seconds"].round().astype(int)))
    return (
        f"<p>{escape(reliability_text(result, lead(result)))}</p>"
        f"<details><summary>By subject and run</summary>{shown}</details>"
    )


def _cautions(cautions: Sequence[str]) -> str:
    box = f'<div class="cautions"><b>This could change the conclusion</b>{_items(cautions)}</div>'
    return box if cautions else ""


def _section(title: str, body: str) -> str:
    return f"<h2>{escape(title)}</h2>{body}"


def _figure(title: str, figure: go.Figure, caption: str, name: str) -> str:
    chart = figure.to_html(
        full_html=False, include_plotlyjs=False, div_id=name, config={"displaylogo": False}
    )
    return _section(title, f"<figure>{chart}<figcaption>{escape(caption)}</figcaption></figure>")


def _table(table: "pd.DataFrame") -> str:
    worded = table.rename(columns=lambda name: name.replace("_", " "))
    return str(worded.to_html(index=False, border=0, escape=True, float_format="{:z.4f}".format))


def _items(texts: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(text)}</li>" for text in texts) + "</ul>"


def _pairs(values: Mapping[str, object]) -> str:
    rows = (f"<tr><th>{escape(k)}</th><td>{escape(str(v))}</td></tr>" for k, v in values.items())
    return f"<table>{''.join(rows)}</table>"
