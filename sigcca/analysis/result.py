"""Result: what an analysis found, with its figures and tables."""

from dataclasses import dataclass

from sigcca.results.record import ResultData


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ResultData):
    """What `analyse` found."""
