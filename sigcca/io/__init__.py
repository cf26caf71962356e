"""From a lab's files to a Dataset: `load`, or its stages one by one.

Workspace -> scan -> guess_lineup -> open_questions -> assemble
"""

from sigcca.io.assembly import Cut, Loaded, assemble
from sigcca.io.guessing import guess_lineup, marker_counts
from sigcca.io.inventory import Inventory, Problem, scan
from sigcca.io.lineup import LineUp, Row
from sigcca.io.loading import load
from sigcca.io.planning import Question, open_questions
from sigcca.io.preparation import Preparation
from sigcca.io.source import Source
from sigcca.io.workspace import Workspace
from sigcca.preprocessing.montage import montage_names

__all__ = [
    "Cut",
    "Inventory",
    "LineUp",
    "Loaded",
    "Preparation",
    "Problem",
    "Question",
    "Row",
    "Source",
    "Workspace",
    "assemble",
    "guess_lineup",
    "load",
    "marker_counts",
    "montage_names",
    "open_questions",
    "scan",
]
