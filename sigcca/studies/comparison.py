"""Comparison: the answer to a study's question, in numbers, words and figures."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from sigcca._utils import checks
from sigcca._utils.display import html_card
from sigcca.methods import METHODS
from sigcca.results.verdict import p_text
from sigcca.stats.comparisons import CONDITIONS, GROUPS, SCORE, STIMULI
from sigcca.stats.significance import LEVEL

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

TESTS = {
    CONDITIONS: "Conditions within subjects: each subject's labels are exchanged at random",
    GROUPS: "Groups: the labels are permuted over subjects",
    STIMULI: "Levels with no stimulus in common: a jackknife over subjects",
    SCORE: "A score: the scores are permuted over subjects",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """What `compare` found.

    Attributes
    ----------
    by : str
        The design's column.
    kind : {"conditions", "groups", "stimuli", "score"}
        What the design makes of it, which decides the `test`.
    estimate : float
        The first level's ISC less the second's; with more levels, the contrast of the smallest
        p-value. For a score, Pearson's r with the subjects' ISCs.
    interval : (float, float)
        Its 95% interval, from a jackknife over subjects. NaN where there are too few.
    p_value : float
        Two-sided, and corrected for the number of contrasts.
    smallest_p : float
        The least p-value that this design could have given.
    means : dict
        Each level's ISC, in the design's order. Empty for a score.
    contrasts : pandas.DataFrame
        For every two levels, `first` less `second`: `estimate`, `low` and `high` (Bonferroni) and
        `p_value` (Holm). Empty for a score.
    people : pandas.DataFrame
        `subject`, `level` and the `isc` with the others of that level; or `subject`, `score` and
        the `isc` with all others, and `run` where scores differ between runs.
    pairs : pandas.DataFrame
        The correlation of every two of them, sorted by level or score.
    cautions : tuple of str
        Who and what was left out or guessed, and what limits the conclusion.
    method : str
        The key of the method whose held-out outputs were compared.
    components : int
        The ISC is the sum over this many of the first components.
    design : dict
        The columns of the design that were used.
    simulated : bool
        Whether the data is simulated.
    """

    by: str
    kind: str
    estimate: float
    interval: tuple[float, float]
    p_value: float
    smallest_p: float
    means: dict[str, float]
    contrasts: "pd.DataFrame"
    people: "pd.DataFrame"
    pairs: "pd.DataFrame"
    cautions: tuple[str, ...]
    method: str
    components: int
    design: dict[str, list[Any]]
    simulated: bool

    @property
    def test(self) -> str:
        """The test's name."""
        return TESTS[self.kind]

    @property
    def measure(self) -> str:
        """Which ISC was compared, in words."""
        which = f"sum of {self.components} components" if self.components > 1 else "component 1"
        return f"{METHODS[self.method].label}, {which}"

    @property
    def sentence(self) -> str:
        """The answer in plain words."""
        low, high = self.interval
        digits = 2 if self.kind == SCORE else 3
        numbers = [p_text(self.p_value)]
        if np.isfinite(low):
            numbers.insert(0, f"95% interval {low:z.{digits}f} to {high:z.{digits}f}")
        if len(self.contrasts) > 1:
            numbers[-1] += f", corrected for {len(self.contrasts)} contrasts"
        effect = f"{self.estimate:z.{digits}f} ({'; '.join(numbers)})"
        said = self._of_a_score(effect) if self.kind == SCORE else self._of_levels(effect)
        if self.kind == STIMULI:
            said += (
                f" No stimulus is known to occur under every level, so {self.by} cannot be told "
                "from the stimulus."
            )
        if self.smallest_p >= LEVEL:
            said += (
                f" This design is too small to reach p < {LEVEL:g}: with "
                f"{self.people['subject'].nunique()} people its smallest p-value is "
                f"{self.smallest_p:.3f}."
            )
        return said

    def summary(self) -> dict[str, Any]:
        """Give the main numbers as plain values, which JSON can hold.

        Returns
        -------
        dict
            What `sigcca fit --by … --json` prints under `comparisons`. NaN becomes None.
        """
        names = "by kind test method components estimate p_value smallest_p means sentence"
        known = self.contrasts.astype(object).where(self.contrasts.notna(), None)
        return {name: getattr(self, name) for name in names.split()} | {
            "interval": list(self.interval) if np.isfinite(self.interval[0]) else None,
            "contrasts": known.to_dict("records"),
            "cautions": list(self.cautions),
        }

    def plot(self, name: str = "people") -> "go.Figure":
        """Draw one of the Compare page's figures.

        Parameters
        ----------
        name : {"people", "pairs"}
            Each person's ISC by level or against the score, or the matrix of pairs.

        Returns
        -------
        plotly.graph_objects.Figure
        """
        from sigcca.studies.figures import FIGURES, marked_simulated

        draw = FIGURES[checks.choice("The figure", name, tuple(FIGURES))]
        return marked_simulated(draw(self), self.simulated)

    def __repr__(self) -> str:
        rows = (f"{name}: {text}".replace("\n", " ") for name, text in self._rows.items() if text)
        return "\n  ".join([f"<{self._title}>", *rows])

    def _repr_html_(self) -> str:
        return html_card(self._title, self._rows)

    @property
    def _title(self) -> str:
        return f"Comparison{' (simulated)' * self.simulated} by {self.by}: {self.measure}"

    @property
    def _rows(self) -> dict[str, str]:
        return {"Answer": self.sentence, "Test": self.test, "Cautions": "\n".join(self.cautions)}

    def _of_a_score(self, effect: str) -> str:
        if self.p_value >= LEVEL:
            return f"No clear relation was found between {self.by} and the ISC: r = {effect}."
        way = "higher" if self.estimate > 0 else "lower"
        return f"A higher ISC went with a {way} {self.by}: r = {effect}."

    def _of_levels(self, effect: str) -> str:
        row = self.contrasts.iloc[strongest(self.contrasts)]
        first, second = (f"{row[k]} ({self.means[row[k]]:z.3f})" for k in ("first", "second"))
        if self.p_value >= LEVEL:
            others = ", or any other two levels" * (len(self.contrasts) > 1)
            between = f"{first} and {second}{others}"
            return f"No clear difference in ISC was found between {between}: {effect}."
        way, word = (
            "higher" if self.estimate > 0 else "lower",
            "in" if self.kind == GROUPS else "for",
        )
        return f"The ISC was {way} {word} {first} than {word} {second}: a difference of {effect}."


def strongest(contrasts: "pd.DataFrame") -> int:
    """The position of the smallest p-value, and among equals of the largest difference."""
    return int(np.lexsort((-contrasts["estimate"].abs(), contrasts["p_value"]))[0])
