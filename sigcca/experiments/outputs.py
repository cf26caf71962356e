"""An experiment's summary as files."""

import pandas as pd

from sigcca.experiments.figure import curves
from sigcca.experiments.summary import Summary
from sigcca.export.images import FORMATS, image
from sigcca.results.tables import to_csv


def summary_files(summary: Summary) -> dict[str, bytes]:
    tables = {"curves": summary.curves, "comparisons": pd.DataFrame(map(vars, summary.contrasts))}
    files = {
        f"{name}.csv": to_csv(table.assign(simulated=summary.plan.simulated))
        for name, table in tables.items()
        if len(table)
    }
    figure = curves(summary)
    return files | {f"{summary.plan.kind}.{kind}": image(figure, kind) for kind in FORMATS}
