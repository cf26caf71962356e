"""What an experiment shows, from whatever tasks have finished."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sigcca._utils.cache import kept_property
from sigcca.experiments.folder import Folder
from sigcca.experiments.mixed_model import Contrast, contrast
from sigcca.experiments.plan import Plan
from sigcca.methods import METHODS
from sigcca.results.verdict import p_text
from sigcca.stats.correlation import weighted_mean, weighted_spread
from sigcca.stats.significance import LEVEL

SIGNIFICANT_FROM = (
    "By the paper's line, the mean ISC must pass the 5% threshold of a single trial; set this "
    "one beside the paper's figures. By the p-value of the mean, the median split must have "
    "p < 0.05. Either must also hold at every larger amount."
)
_SPLIT = ["level", "draw", "fold"]


@dataclass(frozen=True, eq=False)
class Summary:
    """splits  one row per split and method
    curves  one row per method and level: mean and sd over all test trials of all splits
    """

    plan: Plan
    splits: pd.DataFrame
    curves: pd.DataFrame
    n_finished: int
    n_unscored: int = 0
    n_short_of_subjects: int = 0

    @classmethod
    def of(cls, folder: Folder) -> "Summary | None":
        n_finished = len(folder.finished())
        trials, line = folder.tables()
        if trials is None:
            return None
        trials["weight"] = trials.get("weight", 1.0)
        drawn = trials.groupby(_SPLIT).agg(weight=("weight", "sum"), members=("members", "first"))
        sizes = drawn["members"].str.split().str.len()
        lost = drawn["weight"] == 0
        smaller = ~lost & (sizes < len(folder.plan.subjects)) & (folder.plan.kind == "training")
        if (trials := trials[trials["weight"] > 0].astype({"converged": float})).empty:
            return None
        by_split = trials.groupby(["method", *_SPLIT])
        splits = by_split[["p_value", "threshold", "converged"]].mean()
        splits.insert(0, "isc", by_split.apply(_weighted)["mean"])
        splits = splits.reset_index()
        curves = trials.groupby(["method", "level"]).apply(_weighted)
        by_level = splits.groupby(["method", "level"])
        curves["median_p"] = by_level["p_value"].median()
        curves["threshold"] = by_level["threshold"].mean()
        curves["splits"] = by_level.size()
        curves = curves.reset_index()
        curves["amount"] = curves["level"].map(folder.plan.amount)
        lines = {} if line is None else dict(zip(line["level"], line["paper_line"], strict=True))
        curves["paper_line"] = [lines.get(level, np.nan) for level in curves["level"]]
        return cls(folder.plan, splits, curves, n_finished, int(lost.sum()), int(smaller.sum()))

    @property
    def complete(self) -> bool:
        return self.n_finished == len(self.plan.tasks)

    @property
    def caveats(self) -> str:
        stuck = int((self.splits["converged"] < 1).sum())
        counted = {
            f"The solver did not converge in {{}} of {len(self.splits)} fits.": stuck,
            "{} split(s) fell into the subjects' gaps, and are left out.": self.n_unscored,
            "{} split(s) lack a subject who has too little of their training trials.": (
                self.n_short_of_subjects
            ),
        }
        return " ".join(sentence.format(count) for sentence, count in counted.items() if count)

    def curve(self, method: str) -> pd.DataFrame:
        return self.curves[self.curves["method"] == method]

    def significant_from(self, method: str) -> tuple[float | None, float | None]:
        """The smallest amount by the paper's line, and by the p-value of the mean."""
        curve = self.curve(method)
        return (
            _holds_from(curve["amount"], curve["mean"] > curve["paper_line"]),
            _holds_from(curve["amount"], curve["median_p"] < LEVEL),
        )

    @kept_property
    def contrasts(self) -> list[Contrast]:
        """Each method against GCCA (or the first), and the later ones against SI-GCCA too."""
        methods = self.plan.settings.methods
        first = "gcca" if "gcca" in methods else methods[0]
        pairs = [(method, first) for method in methods if method != first]
        if "sigcca" in methods and first != "sigcca":
            pairs += [(method, "sigcca") for method in methods if method not in (first, "sigcca")]
        return [contrast(self.splits, *pair) for pair in pairs]

    def amount_text(self, amount: float | None) -> str:
        amounts = self.curves["amount"]
        if amount is None:
            return f"not by {amounts.max():.3g} {self.plan.unit}"
        return f"{amount:.3g} {self.plan.unit}" + (
            " (the least tried)" if amount == amounts.min() else ""
        )

    def means_table(self) -> pd.DataFrame:
        lines = self.curves.groupby("amount")["paper_line"].mean()
        columns = {self.plan.unit: [f"{amount:.3g}" for amount in lines.index]}
        for key in self.plan.settings.methods:
            curve = self.curve(key)
            pairs = zip(curve["mean"], curve["sd"], strict=True)
            columns[METHODS[key].label] = [f"{mean:z.3f} ± {sd:.3f}" for mean, sd in pairs]
        return pd.DataFrame({**columns, "The paper's line": [f"{line:.3f}" for line in lines]})

    def thresholds_table(self) -> pd.DataFrame:
        rows = []
        for key in self.plan.settings.methods:
            by_line, by_p = map(self.amount_text, self.significant_from(key))
            waiting = self.curves["paper_line"].isna().all()
            rows.append((METHODS[key].title, "not computed yet" if waiting else by_line, by_p))
        return pd.DataFrame(
            rows, columns=["Method", "By the paper's line", "By the p-value of the mean"]
        )

    def contrasts_table(self) -> pd.DataFrame:
        rows = [
            (
                f"{METHODS[each.method].label} − {METHODS[each.baseline].label}",
                f"{each.difference:+z.4f}",
                each.problem or f"{each.low:+.4f} to {each.high:+.4f}",
                "" if each.problem else p_text(each.p_value),
            )
            for each in self.contrasts
        ]
        return pd.DataFrame(
            rows, columns=["Comparison", "Difference in ISC", "95% interval", "p-value"]
        )


def _weighted(trials: pd.DataFrame) -> pd.Series:
    columns = trials["isc"].to_numpy(), trials["weight"].to_numpy()
    return pd.Series(
        {"mean": weighted_mean(*columns), "sd": weighted_spread(*columns)}, dtype=float
    )


def _holds_from(amounts: pd.Series, holds: pd.Series) -> float | None:
    failing = amounts[~holds]
    above = amounts if failing.empty else amounts[amounts > failing.max()]
    return None if above.empty else float(above.min())
