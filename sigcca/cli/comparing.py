"""The options of sigcca fit that ask a study's question."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from sigcca.analysis.result import Result
from sigcca.cli.output import say, say_cautions, show_table
from sigcca.data.dataset import Dataset
from sigcca.datasets.catalogue import CATALOGUE, design
from sigcca.errors import InputError
from sigcca.export.study import effects_table
from sigcca.settings import ALL_FOLDS, Settings
from sigcca.stats.comparisons import STIMULI
from sigcca.studies.comparing import compare_quietly
from sigcca.studies.comparison import Comparison
from sigcca.studies.design import as_table, comparable, matched, narrowed


def _option(about: str, *names: str) -> Any:
    return typer.Option(*names, help=about, rich_help_panel="Comparing", show_default=False)


@dataclass
class CompareOptions:
    design: Annotated[
        Path | None, _option("A CSV, TSV or xlsx table with subject, run and other columns.")
    ] = None
    by: Annotated[
        list[str] | None,
        _option("Its column to compare by; without --design, run, condition or group. Repeatable."),
    ] = None
    compared: Annotated[
        str | None, _option("The method to compare with; by default sigcca.", "--compare-method")
    ] = None
    summed: Annotated[
        int | None, _option("Compare the sum of so many components.", "--sum-components")
    ] = None

    def suited(self, settings: Settings) -> Settings:
        """A comparison takes all folds, each trained on every condition, unless told otherwise."""
        count = max(settings.n_components, self.summed or 1)
        changed = settings.replace(fold=ALL_FOLDS, interleaved=True, n_components=count)
        return changed if self.by else settings

    def table(self, data: Dataset, settings: Settings) -> Any:
        """The design, checked before the fit is waited for."""
        if self == CompareOptions():
            return None
        given: Any = self.design
        if given is None and settings.dataset and CATALOGUE[settings.dataset].design:
            given = design(settings.dataset, settings.subjects)
        table = as_table(given, data.subjects, data.trial_names)
        if not self.by:
            raise InputError(f"Say with --by what to compare: {', '.join(comparable(table))}.")
        for by in self.by:
            name, cells = narrowed(table, by)
            matched(cells, name, data.subjects, data.trial_names)
        return table

    def added_to(self, result: Result, table: Any) -> Result:
        count = 1 if self.summed is None else self.summed
        each = (compare_quietly(result, table, by, self.compared, count) for by in self.by or ())
        return replace(result, comparisons=tuple(each))


def say_comparison(found: Comparison) -> None:
    say(f"\nBy {found.by}. {found.sentence}\n{found.test}. {found.measure}.\n")
    if found.kind == STIMULI:
        say("If runs did show the same stimulus, name them: --same-stimulus RUN,RUN.")
    say_cautions(found.cautions)
    if len(found.contrasts) > 1:
        show_table(effects_table(found).round(4))
