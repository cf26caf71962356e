"""Stimulus-informed GCCA and inter-subject correlation of EEG."""

from sigcca import datasets, export
from sigcca.analysis.fit import analyse
from sigcca.dataset import Dataset
from sigcca.errors import ConvergenceWarning, DataWarning, InputError
from sigcca.evaluation.correlation import isc
from sigcca.evaluation.selection import SIGCCACV
from sigcca.evaluation.significance import permutation_test
from sigcca.io import load
from sigcca.preprocessing.pipeline import preprocess
from sigcca.settings import Settings
from sigcca.solver.estimator import SIGCCA

__version__ = "0.1.0"

__all__ = [
    "SIGCCA",
    "SIGCCACV",
    "ConvergenceWarning",
    "DataWarning",
    "Dataset",
    "InputError",
    "Settings",
    "analyse",
    "datasets",
    "export",
    "isc",
    "load",
    "permutation_test",
    "preprocess",
]
