"""What a lesson is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import plotly.graph_objects as go

from sigcca._utils.cache import ByteCache
from sigcca._utils.locations import ASSETS
from sigcca.plots.gallery import marked_simulated

P = ParamSpec("P")
T = TypeVar("T")

SIMULATED, REAL = "Simulated", "Real EEG"
SHRINKAGE = {"Off": "none", "On": "joint"}

# There are few enough choices for a class to share every answer.
_ANSWERS = ByteCache(150_000_000)
_FIGURE_BYTES = 150_000


def remembered(function: Callable[P, T]) -> Callable[P, T]:
    @wraps(function)
    def recall(*arguments: P.args, **keywords: P.kwargs) -> T:
        key = (function, arguments, tuple(sorted(keywords.items())))
        return _ANSWERS.get(key, lambda: function(*arguments, **keywords))

    return recall


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    options: tuple[Any, ...]
    default: Any
    about: str
    text: Callable[[Any], str] = str


@dataclass(frozen=True)
class Outcome:
    """`notice` is Markdown, worded from `numbers`, which are those in the figure."""

    figure: go.Figure
    notice: str
    numbers: Mapping[str, Any]
    nbytes: int = _FIGURE_BYTES


@dataclass(frozen=True, eq=False)
class Lesson:
    """`controls(source)` are those beside the choice of data; `run` takes them by name."""

    key: str
    title: str
    question: str
    controls: Callable[[str], tuple[Control, ...]]
    run: Callable[..., Outcome]

    @property
    def texts(self) -> tuple[str, str]:
        """The introduction and the equations."""
        text = (ASSETS / "lessons" / f"{self.key}.md").read_text(encoding="utf-8")
        introduction, _, equations = text.partition("\n## Equations\n")
        return introduction, equations

    def outcome(self, source: str, **choices: Any) -> Outcome:
        usual = {control.name: control.default for control in self.controls(source)}
        return self._outcome(source, **(usual | choices))

    @remembered
    def _outcome(self, source: str, **choices: Any) -> Outcome:
        outcome = self.run(source, **choices)
        marked_simulated(outcome.figure, source == SIMULATED)
        return outcome
