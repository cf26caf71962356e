"""The visitor's design tables, and the comparisons that they have asked for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from sigcca.analysis.result import Result
from sigcca.datasets.catalogue import CATALOGUE, design
from sigcca.errors import InputError
from sigcca.studies.comparing import compare_quietly
from sigcca.studies.comparison import Comparison
from sigcca.studies.design import as_table, comparable
from sigcca.studies.design_files import RUN, design_from_names
from sigcca.ui.visitor import visitor

if TYPE_CHECKING:
    import pandas as pd

FROM_NAMES = "the names of the runs and subjects"
_FROM_THE_CATALOGUE = "the catalogue"


class Question(NamedTuple):
    by: str | None
    method: str
    components: int


@dataclass
class Study:
    """tables  by where they came from; a later one's column takes the place of an earlier one's
    asked   by column, the latest question about it. These go into the downloads
    """

    tables: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    asked: dict[str, Question] = field(default_factory=dict)

    @property
    def is_own(self) -> bool:
        return bool(self.tables.keys() - {_FROM_THE_CATALOGUE})

    def add(self, origin: str, table: "pd.DataFrame") -> None:
        self.tables.pop(origin, None)
        self.tables[origin] = table


def study() -> Study:
    """Each dataset, upload and opened analysis has its own."""
    who = visitor()
    own = who.own_data.trial_names if who.own_data else None
    key: Hashable = who.opened.about.digest if who.opened else who.settings.dataset or own
    if key not in who.studies:
        who.studies[key] = _first_study()
    return who.studies[key]


def _first_study() -> Study:
    who, found = visitor(), Study()
    name = (who.opened or who).settings.dataset
    if name in CATALOGUE and CATALOGUE[name].design:
        found.add(_FROM_THE_CATALOGUE, design(name, CATALOGUE[name].subjects))
    for each in who.opened.comparisons if who.opened else ():
        found.add(f"the saved analysis ({each.by})", as_table(each.design, (), ()))
        found.asked[each.by] = Question(each.by, each.method, each.components)
    return found


def columns(subjects: Sequence[str], runs: Sequence[str]) -> dict[str, tuple[str, "pd.DataFrame"]]:
    """Each column that can be compared by, with its origin and table."""
    named = design_from_names(subjects, runs)
    found = {name: (FROM_NAMES, named) for name in comparable(named) if name != RUN}
    for origin, table in study().tables.items():
        if origin == _FROM_THE_CATALOGUE:
            table = table[table["subject"].isin(subjects)]
        found |= {name: (origin, table) for name in comparable(table) if name != RUN}
    return found | ({RUN: (FROM_NAMES, named)} if len(runs) > 1 else {})


def table_for(result: Result, by: str) -> Any:
    runs = list(dict.fromkeys(run for run, _ in result.about.origins))
    known = columns(result.about.subjects, runs)
    if by not in known:
        raise InputError(f"The design has no column {by!r} any more. Choose another.")
    return known[by][1]


def answer(result: Result, question: Question) -> Comparison:
    assert question.by is not None
    table = table_for(result, question.by)
    return compare_quietly(result, table, question.by, question.method, question.components)


def with_comparisons(result: Result) -> Result:
    """With those that the visitor has looked at, as far as they still apply."""
    found = []
    for question in study().asked.values():
        try:
            found.append(answer(result, question))
        except InputError:
            continue
    return replace(result, comparisons=tuple(found))
