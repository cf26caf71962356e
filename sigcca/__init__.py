"""Stimulus-informed GCCA and inter-subject correlation of EEG."""

from sigcca.dataset import Dataset
from sigcca.errors import ConvergenceWarning, DataWarning, InputError
from sigcca.preprocessing.pipeline import preprocess
from sigcca.settings import Settings

__version__ = "0.1.0"

__all__ = [
    "ConvergenceWarning",
    "DataWarning",
    "Dataset",
    "InputError",
    "Settings",
    "preprocess",
]
