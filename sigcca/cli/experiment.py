"""sigcca experiment: the paper's experiments on any dataset."""

import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.progress import MofNCompleteColumn, Progress

from sigcca._utils import checks
from sigcca.analysis.cost import duration_text
from sigcca.analysis.dense_lags import dense_lags
from sigcca.cli.file_options import FileOptions
from sigcca.cli.groups import with_option_groups
from sigcca.cli.inputs import Inputs, load_inputs
from sigcca.cli.output import console, say, say_cautions, show_table, showing_progress
from sigcca.cli.settings_options import CatalogueOptions, FitOptions, number
from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.experiments.folder import Folder, plan_to_run, usual_path
from sigcca.experiments.plan import KINDS, PRESETS, expected_seconds, make_plan
from sigcca.experiments.runner import run
from sigcca.export.disk import write_files
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.quality.check import check

if TYPE_CHECKING:
    from sigcca.experiments.plan import Plan
    from sigcca.experiments.summary import Summary

_SECONDS_BETWEEN_LOG_LINES = 15


@with_option_groups
def experiment(
    kind: Annotated[
        str, typer.Argument(help="training, group, or paper: both, beside the paper's figures.")
    ],
    inputs: Inputs,
    catalogue: CatalogueOptions,
    files: FileOptions,
    options: FitOptions,
    preset: Annotated[
        str | None, typer.Option(help="quick (about a minute; default), or paper.")
    ] = None,
    amounts: Annotated[
        str | None, typer.Option(help="Minutes of training, or group sizes, such as 1,2,5.")
    ] = None,
    draws: Annotated[
        int | None, typer.Option(help="How many random training sets or groups for each amount.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The results folder. The same command resumes it.")
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Local Dask workers.", min=1, max=256)] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
) -> None:
    """ISC against training duration or group size."""
    both = checks.choice("The experiment", kind, (*KINDS, "paper")) == "paper"
    preset = checks.choice("--preset", preset or ("paper" if both else "quick"), PRESETS)
    if both and amounts:
        raise InputError("--amounts is for one experiment. Run training and group separately.")
    given = None if amounts is None else [number("--amounts", a) for a in amounts.split(",")]
    with showing_progress():
        data, settings = load_inputs(inputs, catalogue, files, options)
        data = select_and_preprocess(data, settings)
    if dense := dense_lags(data, settings):
        say(f"Note: {dense.message('--sfreq ')}", stderr=True)
    if both:
        if data.stimulus is None:
            raise InputError("The paper's protocol needs a stimulus. Give one with --stimulus.")
        settings = settings.replace(
            methods=["gcca", "sigcca", *settings.methods * bool(options.methods)]
        )

    def path_of(plan: "Plan") -> Path:
        return (out / plan.kind if both else out) if out else usual_path(plan)

    plans = [
        plan_to_run(make_plan(each, data, settings, preset, given, draws), data, path_of)
        for each in (KINDS if both else [kind])
    ]
    folders = [Folder.begin(path_of(plan), plan) for plan in plans]
    seconds = sum(expected_seconds(f.plan, data, f.remaining()) for f in folders)
    say(f"Expected: about {duration_text(seconds)} on two cores.", stderr=True)
    summaries = [_run(data, folder, workers, scheduler) for folder in folders]
    if both:
        from sigcca.experiments.paper import beside_the_paper

        show_table(beside_the_paper(summaries))
        say("Significant means above the paper's single-trial line.")
    # Every trial tests in some draw, so none is left to estimate a shift on.
    say_cautions((*check(data).holding_out(data, range(data.n_trials)).cautions, *data.cautions))
    for note in data.notes:
        if note not in data.cautions:
            say(note)


def _run(data: Dataset, folder: Folder, workers: int | None, scheduler: str | None) -> "Summary":
    from sigcca.experiments.mixed_model import CAVEAT
    from sigcca.experiments.outputs import summary_files
    from sigcca.experiments.summary import SIGNIFICANT_FROM, Summary

    plan, errors = folder.plan, console(stderr=True)
    total, done, logged = len(plan.tasks), len(folder.finished()), time.monotonic()
    say(f"{done} of {total} tasks are done in {folder.path}.", stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with (
        Progress(*columns, console=errors, disable=not errors.is_terminal) as bar,
        closing(run(data, folder, workers=workers, scheduler=scheduler)) as tasks,
    ):
        shown = bar.add_task(plan.kind, total=total, completed=done)
        for count, _ in enumerate(tasks, done + 1):
            bar.advance(shown)
            overdue = time.monotonic() - logged > _SECONDS_BETWEEN_LOG_LINES
            if not errors.is_terminal and (overdue or count == total):
                say(f"{count} of {total} tasks", stderr=True)
                logged = time.monotonic()

    summary = Summary.of(folder)
    assert summary is not None
    write_files(summary_files(summary), folder.path)
    say(f"\n{'Simulated data. ' * plan.simulated}{plan.data_name}: {plan.title}\n")
    show_table(summary.means_table())
    say("Significant from:")
    show_table(summary.thresholds_table())
    if summary.contrasts:
        show_table(summary.contrasts_table())
    for text in filter(None, (SIGNIFICANT_FROM, CAVEAT, summary.caveats)):
        say(text)
    say(f"Tables and figures are in {folder.path}.\n")
    return summary
