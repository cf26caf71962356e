"""DTU subjects 9–12, scored against a fit of 1–8 and inside a fit of all twelve.

python -m benchmarks.newcomers
"""

import warnings

import sigcca
from benchmarks.measuring import print_table
from sigcca.results.people import over_runs


def main() -> None:
    warnings.simplefilter("ignore", sigcca.DataWarning)
    data, settings = sigcca.datasets.load("dtu"), sigcca.datasets.defaults("dtu")
    settings = settings.replace(
        methods=["sigcca", "pooled", "corrca"], fold="all", n_permutations=1
    )
    group, new = sigcca.analyse(data.select(range(8)), settings), data.select(range(8, 12))
    everyone, rows = sigcca.analyse(data, settings), []
    for key, found in group.methods.items():
        scored = over_runs(sigcca.score_subjects(group, new, key))
        inside = over_runs(everyone.subject_isc(key))[scored.index]
        for how, each in (("scored", scored), ("inside the fit", inside)):
            rows.append([found.method.label, how, *map("{:z.3f}".format, (*each, each.mean()))])
    print_table(("method", "", *new.subjects, "mean"), rows)


if __name__ == "__main__":
    main()
