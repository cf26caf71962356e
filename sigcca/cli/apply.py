"""sigcca apply: a saved analysis's filters on new recordings."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from sigcca._utils.files import write_whole
from sigcca.analysis.newcomers import score_subjects
from sigcca.analysis.result import Result
from sigcca.cli.file_options import FileOptions
from sigcca.cli.fit import AsJson
from sigcca.cli.groups import with_option_groups
from sigcca.cli.inputs import Inputs, load_inputs
from sigcca.cli.output import say, say_cautions, show_table, showing_progress
from sigcca.cli.settings_options import CatalogueOptions, FitOptions, Shifts, shifts
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.export import apply_filters, open_analysis
from sigcca.methods import METHODS
from sigcca.results.people import over_runs
from sigcca.results.tables import to_csv
from sigcca.results.verdict import lead, p_text


@with_option_groups
def apply(
    analysis: Annotated[Path, typer.Argument(help="A saved analysis, *.sigcca.")],
    inputs: Inputs,
    catalogue: CatalogueOptions,
    files: FileOptions,
    as_json: AsJson = False,
    shift: Shifts = None,
    new_subjects: Annotated[
        bool,
        typer.Option(
            "--new-subjects", help="Score people who were not in the fit against those who were."
        ),
    ] = False,
    out: Annotated[Path | None, typer.Option(help="With --new-subjects: a CSV to write.")] = None,
) -> None:
    """Apply a saved analysis to new recordings of its subjects, or to new subjects."""
    result = open_analysis(analysis)
    if shift and new_subjects:
        raise InputError("--shift is for the analysis's own subjects. Give newcomers an --offset.")
    if shift:
        result = replace(result, settings=result.settings.replace(shifts=shifts(shift)))
    with showing_progress():
        data, _ = load_inputs(inputs, catalogue, files, FitOptions(sfreq=result.about.sfreq))
        layout = lead(result).model.layout
        strangers = set(data.subjects).isdisjoint(layout.subjects) and data._subjects_named
        # As many strangers as subjects are taken for those under other names.
        if new_subjects or (strangers and data.n_subjects != len(layout.subjects)):
            return _score(result, data, as_json, out)
        if out:
            raise InputError("--out writes the scores of new subjects. Add --new-subjects.")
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


def _score(result: Result, data: Dataset, as_json: bool, out: Path | None) -> None:
    import pandas as pd

    each = {key: score_subjects(result, data, key) for key in result.methods}
    cautions = next(iter(each.values())).attrs["cautions"]
    table = pd.concat([own.assign(method=key) for key, own in each.items()], ignore_index=True)
    if as_json:
        scores = json.loads(table.to_json(orient="records", double_precision=15))
        found = {"simulated": data.simulated, "subjects": scores, "cautions": cautions}
        typer.echo(json.dumps(found, indent=1))
    else:
        say(f"{'Simulated data. ' * data.simulated}Held-out ISC with the analysis's subjects.")
        say_cautions(cautions)
        means = {METHODS[key].label: over_runs(own) for key, own in each.items()}
        shown = pd.DataFrame(means).map("{:z.4f}".format)
        shown.loc["The analysis's own"] = [f"{m.isc[0]:z.4f}" for m in result.methods.values()]
        show_table(shown.rename_axis("Component 1").reset_index())
    if out:
        write_whole(out, to_csv(table.assign(simulated=data.simulated)))
