"""Stimulus-informed GCCA and inter-subject correlation of EEG."""

from sigcca import datasets, export
from sigcca._utils.versions import __version__ as __version__
from sigcca.analysis.analyse import analyse
from sigcca.analysis.newcomers import score_subjects
from sigcca.analysis.result import Result
from sigcca.data.dataset import Dataset
from sigcca.errors import ConvergenceWarning, DataWarning, InputError
from sigcca.estimators.sigcca import SIGCCA, SIGCCACV
from sigcca.io import load
from sigcca.preprocessing.trials import preprocess
from sigcca.settings import Settings
from sigcca.stats.correlation import isc
from sigcca.stats.significance import permutation_test
from sigcca.studies.comparing import compare
from sigcca.studies.comparison import Comparison

__all__ = [
    "SIGCCA",
    "SIGCCACV",
    "Comparison",
    "ConvergenceWarning",
    "DataWarning",
    "Dataset",
    "InputError",
    "Result",
    "Settings",
    "analyse",
    "compare",
    "datasets",
    "export",
    "isc",
    "load",
    "permutation_test",
    "preprocess",
    "score_subjects",
]
