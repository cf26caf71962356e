"""Entry: what the catalogue knows about a dataset before it is loaded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sigcca._utils import checks
from sigcca.data.dataset import Dataset
from sigcca.datasets.downloads import RemoteFile, data_folder, missing_bytes, missing_files
from sigcca.errors import InputError
from sigcca.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

Numbers = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Entry:
    """Subjects and runs are the dataset's own numbers, from 1. None stands for the defaults'.

    runs          empty where runs cannot be chosen
    how_to_get    what to do when it is not installed or not on disk
    read          (subjects, **options) -> Dataset, from what is on disk
    design        (subjects) -> their conditions, groups and scores, where it has any
    options       the keywords that `sigcca.datasets.load` takes for this dataset
    remote_files  (subjects, runs) -> the files to download from `address`
    """

    name: str
    title: str
    summary: str
    credit: str
    citation: str
    licence: str
    size: str
    subjects: Numbers
    runs: Numbers = ()
    defaults: Settings
    how_to_get: str = ""
    read: Callable[..., Dataset]
    design: Callable[[Numbers], "pd.DataFrame"] | None = None
    options: tuple[str, ...] = ()
    installed: Callable[[], bool] = lambda: True
    address: str = ""
    remote_files: Callable[[Numbers, Numbers], Sequence[RemoteFile]] = lambda subjects, runs: ()

    @property
    def folder(self) -> Path:
        return data_folder(self.name)

    def subjects_on_disk(self, runs: Iterable[int] | None = None) -> Numbers:
        if not self.installed():
            return ()
        chosen, folder = self.chosen_runs(runs), self.folder
        return tuple(
            number
            for number in self.subjects
            if not missing_files(self.remote_files((number,), chosen), folder)
        )

    def bytes_to_download(
        self, subjects: Iterable[int] | None = None, runs: Iterable[int] | None = None
    ) -> int:
        files = self.remote_files(self.chosen_subjects(subjects), self.chosen_runs(runs))
        return missing_bytes(files, self.folder)

    def chosen_subjects(self, subjects: Iterable[int] | None) -> Numbers:
        if subjects is None:
            return self.defaults.subjects or self.subjects
        return self._chosen("subjects", subjects, self.subjects)

    def chosen_runs(self, runs: Iterable[int] | None) -> Numbers:
        if runs is None or not self.runs:
            return self.runs
        return self._chosen("runs", runs, self.runs)

    def _chosen(self, what: str, given: Iterable[int], known: Numbers) -> Numbers:
        label = f"Each of the {what} of {self.name}"
        numbers = [checks.whole(label, n, 1, known[-1]) for n in checks.as_list(what, given)]
        if not numbers:
            raise InputError(f"No {what} are chosen. Choose from 1 to {known[-1]}.")
        return tuple(dict.fromkeys(numbers))


def subject_labels(numbers: Iterable[int]) -> list[str]:
    return [f"S{number}" for number in numbers]
