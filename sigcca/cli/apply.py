"""sigcca apply: a saved analysis's filters on new recordings."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from sigcca.cli.file_options import FileOptions
from sigcca.cli.fit import AsJson
from sigcca.cli.groups import with_option_groups
from sigcca.cli.inputs import Inputs, load_inputs
from sigcca.cli.output import say, say_cautions, showing_progress
from sigcca.cli.settings_options import CatalogueOptions, FitOptions, Shifts, shifts
from sigcca.export import apply_filters, open_analysis
from sigcca.methods import METHODS
from sigcca.results.verdict import p_text


@with_option_groups
def apply(
    analysis: Annotated[Path, typer.Argument(help="A saved analysis, *.sigcca.")],
    inputs: Inputs,
    catalogue: CatalogueOptions,
    files: FileOptions,
    as_json: AsJson = False,
    shift: Shifts = None,
) -> None:
    """Apply a saved analysis's filters to new recordings of the same subjects."""
    result = open_analysis(analysis)
    if shift:
        result = replace(result, settings=result.settings.replace(shifts=shifts(shift)))
    with showing_progress():
        data, _ = load_inputs(inputs, catalogue, files, FitOptions(sfreq=result.about.sfreq))
        applied = apply_filters(result, data)
    tests = {key: each.significance for key, each in applied.items()}
    cautions = next(iter(applied.values())).cautions
    if as_json:
        methods = {
            k: {"isc": t.isc.tolist(), "p_value": t.p_value.tolist()} for k, t in tests.items()
        }
        found = {"simulated": data.simulated, "methods": methods, "cautions": cautions}
        typer.echo(json.dumps(found, indent=1))
        return
    say(f"{'Simulated data. ' * data.simulated}All trials; held-out only if none was trained on.")
    say_cautions(cautions)
    for key, test in tests.items():
        for q, (isc, p_value) in enumerate(zip(test.isc, test.p_value, strict=True), 1):
            say(f"{METHODS[key].label}, component {q}: ISC {isc:z.4f}, {p_text(p_value)}")
