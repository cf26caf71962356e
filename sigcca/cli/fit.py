"""sigcca fit: one analysis."""

import json
import warnings
from pathlib import Path
from typing import Annotated

import typer

from sigcca.analysis.analyse import analyse
from sigcca.analysis.dense_lags import DenseLagsWarning, dense_lags
from sigcca.analysis.result import Result
from sigcca.cli.comparing import CompareOptions, say_comparison
from sigcca.cli.file_options import FileOptions
from sigcca.cli.groups import with_option_groups
from sigcca.cli.inputs import Inputs, load_inputs
from sigcca.cli.output import say, say_cautions, show_table, showing_progress
from sigcca.cli.settings_options import (
    CatalogueOptions,
    FitOptions,
    SplitOptions,
    changed,
    shift_flags,
)
from sigcca.errors import DataWarning
from sigcca.export import write_all
from sigcca.methods import METHODS
from sigcca.results import tables
from sigcca.results.verdict import choice_text, data_text, lead, p_text, verdict

AsJson = Annotated[bool, typer.Option("--json", help="Print the numbers as JSON.")]
Preset = Annotated[
    str | None,
    typer.Option(
        help="The settings that your files start from. speech (default): the paper's. film, also "
        "for music: 1–30 Hz, no EEG lags, three components, and CorrCA too.",
        show_default=False,
    ),
]


@with_option_groups
def fit(
    inputs: Inputs,
    catalogue: CatalogueOptions,
    files: FileOptions,
    options: FitOptions,
    split: SplitOptions,
    comparing: CompareOptions,
    preset: Preset = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None,
        typer.Option(help="A folder for the report, tables, figures and saved analysis."),
    ] = None,
    decoding: Annotated[bool, typer.Option("--decoding", help="Also decode the stimulus.")] = False,
    paper_line: Annotated[
        bool, typer.Option("--paper-line", help="Also compute the paper's single-trial line.")
    ] = False,
) -> None:
    """Fit the methods, and test them on one held-out fold, or with --fold all on every one."""
    with showing_progress(), warnings.catch_warnings():
        if not as_json:  # What `analyse` warns this module of is printed among the cautions.
            warnings.filterwarnings("ignore", category=DataWarning, module=__name__)
        data, settings = load_inputs(inputs, catalogue, files, options, preset)
        settings = changed(comparing.suited(settings), split)
        design = comparing.table(data, settings)
        warnings.filterwarnings("ignore", category=DenseLagsWarning)
        if dense := dense_lags(data, settings):
            say(f"Note: {dense.message('--sfreq ')}", stderr=True)
        result = analyse(data, settings, with_paper_line=paper_line, with_decoding=decoding)
        result = comparing.added_to(result, design)
    if as_json:
        typer.echo(json.dumps(result.summary(), indent=1))
    else:
        _in_words(result)
    if split.fold is None and not result.folds:
        tested = f"{len(result.split.test)} of {len(result.about.trial_names)}"
        say(f"This fold tests {tested} trials. --fold all tests each once.", stderr=as_json)
    if out is not None:
        write_all(result, out)
        say(f"Written to {out}", stderr=True)


def _in_words(result: Result) -> None:
    import pandas as pd

    say(f"{'Simulated data. ' * result.about.simulated}{data_text(result)}\n{verdict(result)}\n")
    say_cautions(result.about.cautions)
    if offered := result.about.offered_shifts:
        instead = ", in place of those given" * bool(result.settings.shifts)
        say(f"To apply the shifts, run again with these options{instead}: {shift_flags(offered)}\n")
    rows = [
        (
            "" if q else found.method.title,
            q + 1,
            f"{found.isc[q]:z.4f}",
            f"{found.significance.threshold[q]:.4f}",
            p_text(found.significance.p_value[q]),
        )
        for found in result.methods.values()
        for q in range(len(found.isc))
    ]
    show_table(
        pd.DataFrame(
            rows, columns=["Method", "Component", "Held-out ISC", "5% threshold", "p-value"]
        )
    )
    if len(result.methods) > 1:
        say("Each p-value in the table is for its method alone.")
    if result.decoding:
        show_table(tables.decoding_table(result).round(4))
    for key, found in result.methods.items():
        each = ", ".join(f"{fold.isc[0]:z.3f}" for fold in found.folds)
        folds = f" Component 1 by fold: {each}." * bool(each)
        say(f"{found.method.label}: {choice_text(result, key)}.{folds}")
    for key, reason in result.skipped.items():
        say(f"{METHODS[key].label} is off. {reason}")
    if result.paper_line is not None:
        say(f"The paper's line, for a single trial: {result.paper_line:.4f}.")
    for note in (lead(result).significance.note, *result.about.other_notes):
        say(note)
    for found_by in result.comparisons:
        say_comparison(found_by)
