"""A run of both experiments, set beside what the paper reports."""

import pandas as pd

from sigcca.experiments.summary import Summary

# Geirnaert, Francart and Bertrand (2023), sections IV-D and IV-E.
_REPORTED = {
    "training": ("across training amounts", "+0.011", "3 min", "8 min"),
    "group": ("across group sizes", "+0.023", "above 5 subjects", "7 subjects"),
}


def beside_the_paper(summaries: list[Summary]) -> pd.DataFrame:
    rows: list[tuple[str, str, str]] = []
    for summary in summaries:
        across, *reported = _REPORTED[summary.plan.kind]
        gain = next(c for c in summary.contrasts if (c.method, c.baseline) == ("sigcca", "gcca"))
        found = [
            f"{gain.difference:+z.3f}",
            *(summary.amount_text(summary.significant_from(key)[0]) for key in ("sigcca", "gcca")),
        ]
        names = [f"SI-GCCA − GCCA {across}", "SI-GCCA significant from", "GCCA significant from"]
        rows += zip(names, found, reported, strict=True)
    this_run = "This run (simulated data)" if summaries[0].plan.simulated else "This run"
    return pd.DataFrame(rows, columns=["Figure", this_run, "The paper"])
