"""From a lab's files to a Dataset: `load`, or its stages one by one.

Workspace -> scan -> guess_lineup -> open_questions -> assemble
"""

from sigcca.io.lineup.guess import guess_lineup, marker_counts
from sigcca.io.lineup.runs import Question, open_questions
from sigcca.io.lineup.table import LineUp, Row
from sigcca.io.loading import load
from sigcca.io.options import LoadOptions
from sigcca.io.reading.assemble import Cut, Loaded, assemble
from sigcca.io.scanning.inventory import FileProblem, Inventory, scan
from sigcca.io.scanning.workspace import Workspace
from sigcca.io.source import Source
from sigcca.preprocessing.montage import montage_names

# The names under which these two were released.
Preparation, Problem = LoadOptions, FileProblem

__all__ = [
    "Cut",
    "FileProblem",
    "Inventory",
    "LineUp",
    "LoadOptions",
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
