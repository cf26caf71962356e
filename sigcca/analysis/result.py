"""Result: what an analysis found, with its figures and tables."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from sigcca._utils.display import html_card, remarks
from sigcca.errors import InputError
from sigcca.results import people, verdict
from sigcca.results.moments import timeline_table
from sigcca.results.record import ResultData
from sigcca.results.runs import chosen_method
from sigcca.studies.comparing import compare_quietly, labels_of
from sigcca.studies.comparison import Comparison

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(ResultData):
    """What `analyse` found, or `export.open_analysis` read. It holds no raw EEG.

    Attributes
    ----------
    methods : dict
        By key, each method on the test trials: `isc` (components,), `trial_isc` (trials,
        components), `outputs` (subjects, trials, components, samples), `shared` (trials,
        components, samples), its `significance` and its fitted `model`.
    skipped : dict
        By key, why a method could not run on this data.
    settings : Settings
        Every choice of the analysis.
    about : DataInfo
        The prepared data's `name`, `subjects`, `trial_names`, `sfreq` in Hz and `notes`.
    split : Split
        The positions of the trials that `train`, serve for `validation` and `test`, in any fold.
    folds : tuple of Split
        With `fold="all"`, each fold's own; otherwise empty. Each method's `folds` then holds their
        `rho`, `pooling`, `ridge` and `isc`, and its `model` is the mean of their matched models.
    stimulus : ndarray, shape (test trials, features, samples), or None
        The prepared stimulus.
    paper_line : float or None
        The paper's significance level of a single trial, if it was asked for.
    decoding : dict or None
        The stimulus's reconstruction by method key and from "channels", if it was asked for.
    comparisons : tuple of Comparison
        Those that `including` added.

    Examples
    --------
    >>> import sigcca
    >>> data = sigcca.datasets.simulate(4, 16, 10, 20, response=10).data
    >>> result = sigcca.analyse(data, sigcca.Settings(trial_duration=10, methods=["sigcca"]))
    >>> figure = result.plot("patterns", lag=0.125)
    >>> list(result.table("isc_by_subject"))
    ['series', 'subject', 'isc', 'sd', 'simulated']
    """

    comparisons: tuple[Comparison, ...] = ()

    @property
    def figures(self) -> dict[str, str]:
        """The names that `plot` and `table` take for this result, each with its caption."""
        from sigcca.plots import gallery

        return {name: exhibit.caption for name, exhibit in gallery.exhibits(self).items()}

    def summary(self) -> dict[str, Any]:
        """Give the main numbers as plain values, which JSON can hold.

        Returns
        -------
        dict
            What `sigcca fit --json` prints: the data's description, the settings, the split, each
            method's choices, held-out ISC and significance, and the `headline`, whose p-value is
            corrected for all methods and components.
        """
        found, component, p_value = verdict.finding(self)
        named = {"method": found.key, "component": component + 1, "p_value": p_value}
        return super().summary() | {
            "headline": named | {"text": verdict.verdict(self)},
            "comparisons": [each.summary() for each in self.comparisons],
        }

    def subject_isc(self, method: str | None = None) -> "pd.DataFrame":
        """Give each subject's held-out ISC with all the others, in each run.

        Subjects share their pairs, so these values are not independent: test them with `compare`.

        Parameters
        ----------
        method : str, optional
            A key of `methods`. By default "sigcca", or else the first.

        Returns
        -------
        pandas.DataFrame
            `subject`, `run`, `component` (from 1), `isc` (NaN where the subject lacks the run) and
            the `seconds` that it rests on. `attrs["reliability"]` has each component's split-half
            reliability over all runs.
        """
        found = chosen_method(self, method)
        table = people.people_table(self, found)
        table.attrs["reliability"] = people.reliability(self, found).tolist()
        return table

    def time_course(
        self,
        method: str | None = None,
        window: float | None = None,
        design: Any = None,
        by: str | None = None,
    ) -> "pd.DataFrame":
        """Give the held-out ISC in a window that slides over each whole run.

        Parameters
        ----------
        method : str, optional
            A key of `methods`. By default "sigcca", or else the first.
        window : float, optional
            In seconds. By default 5, or 20 samples if that is longer. It moves by a fifth of that.
        design, by : optional
            As for `compare`. With `by` there is one curve for each stimulus and `level`, and `run`
            names all the runs of that stimulus.

        Returns
        -------
        pandas.DataFrame
            `run`, `time` (of the window's middle, in seconds), `component` (from 1), `isc`, and the
            5% `threshold`, which is corrected over all of a component's windows.
        """
        if by is None and design is not None:
            raise InputError("A design needs `by`, the column whose levels get a curve each.")
        labels = None if by is None else labels_of(self, design, by)
        return timeline_table(self, chosen_method(self, method), window, labels)

    def including(self, *comparisons: Comparison) -> "Result":
        """Add comparisons, so that the report, tables, script and saved analysis hold them.

        Parameters
        ----------
        *comparisons : Comparison
            From `compare` on this result.

        Returns
        -------
        Result
        """
        if not all(isinstance(each, Comparison) for each in comparisons):
            raise InputError("including takes what compare gives.")
        # Asked again, so that no numbers of another result can come in.
        asked = (compare_quietly(self, c.design, c.by, c.method, c.components) for c in comparisons)
        return replace(self, comparisons=(*self.comparisons, *asked))

    def plot(self, name: str, **choices: Any) -> "go.Figure":
        """Draw one of the dashboard's figures.

        Parameters
        ----------
        name : str
            One of `figures`, such as "isc_against_rho" or "patterns".
        **choices
            What to show. A choice that the figure does not use is refused.

            - component : its position, from 0. By default the first.
            - method : a key of `methods`. By default "sigcca", or else the first.
            - trial : a position among the test trials, from 0. By default the first.
            - window : the sliding window, in seconds. By default a quarter of a trial.
            - lag : in seconds, rounded to a sample. By default each method's strongest.
            - subject : a name, for that subject's maps across methods and lags.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        from sigcca.plots import gallery

        return gallery.draw(name, self, gallery.view_for(name, self, choices))

    def table(self, name: str, **choices: Any) -> "pd.DataFrame":
        """Give the numbers that a figure shows.

        Parameters
        ----------
        name : str
            One of `figures`.
        **choices
            As for `plot`.

        Returns
        -------
        pandas.DataFrame
            One row for each point. `series` names its curve, bar, map or threshold, and `sd` is an
            error bar: the standard deviation over folds, or over a single fold's test trials.
            `time` is in seconds. Components are numbered from 1, as in the figure. A level line has
            no place along the axis (NaN).
        """
        from sigcca.plots import gallery, numbers

        table = numbers.numbers(self.plot(name, **choices), gallery.GALLERY[name].columns)
        return table.assign(simulated=self.about.simulated)

    def __repr__(self) -> str:
        rows = (f"{name}: {text}".replace("\n", " ") for name, text in self._rows.items() if text)
        return "\n  ".join([f"<{self._title}>", *rows])

    def _repr_html_(self) -> str:
        return html_card(self._title, self._rows | {"Figures": ", ".join(self.figures)})

    @property
    def _title(self) -> str:
        return f"Result{' (simulated)' * self.about.simulated} of {verdict.data_text(self)[:-1]}"

    @property
    def _rows(self) -> dict[str, str]:
        found = {
            key: f"held-out ISC {each.isc[0]:z.3f} in component 1 of {len(each.isc)} "
            f"({verdict.p_text(each.significance.p_value[0])}); {verdict.choice_text(self, key)}"
            + ("" if each.model.converged else "; the solver did not converge")
            for key, each in self.methods.items()
        }
        skipped = {f"{key} (skipped)": why for key, why in self.skipped.items()}
        cautions, notes = map("\n".join, remarks(self.about.cautions, self.about.notes, "about."))
        headline = {"Verdict": verdict.verdict(self), "Cautions": cautions}
        return {**headline, **found, **skipped, "Notes": notes}
