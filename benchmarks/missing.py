"""How much of DTU's ISC is kept when a tenth of each subject's time is missing.

    python -m benchmarks.missing [--draws 3]

It needs DTU subjects 1–12. `benchmarks.calibration` has the false positives with gaps.
"""

import argparse
import warnings
from collections.abc import Iterator

import sigcca
from benchmarks.measuring import print_table
from benchmarks.null_groups import with_gaps


def rows(draws: int) -> Iterator[list[str]]:
    data, settings = sigcca.datasets.load("dtu"), sigcca.datasets.defaults("dtu")
    settings = settings.replace(methods=("sigcca", "pooled"), n_permutations=1, fold="all")

    def scores(group: sigcca.Dataset) -> list[float]:
        return [found.isc[0] for found in sigcca.analyse(group, settings).methods.values()]

    complete = scores(data)
    yield ["none", *(f"{isc:.4f}" for isc in complete)]
    for seed in range(draws):
        pairs = zip(scores(with_gaps(data, 0.1, seed)), complete, strict=True)
        yield [f"a tenth, draw {seed + 1}", *(f"{isc:.4f} ({isc / of:.0%})" for isc, of in pairs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=3)
    warnings.simplefilter("ignore", sigcca.DataWarning)
    print_table(("missing", "SI-GCCA", "pooled"), rows(parser.parse_args().draws))


if __name__ == "__main__":
    main()
