"""Results to and from disk. A file is written whole or not at all."""

import os
from pathlib import Path

from sigcca._utils.files import write_whole
from sigcca.analysis.result import Result
from sigcca.errors import InputError
from sigcca.export import bundles, reopening, saved

PathLike = str | os.PathLike[str]


def save_analysis(result: Result, path: PathLike) -> None:
    """Save the settings, history, filters and results in one file, which holds no raw EEG.

    Parameters
    ----------
    result : Result
        An analysis. The subjects' names, and the paths that it was loaded from, are saved with it.
    path : path
        The file to write or replace, by custom named *.sigcca.

    Examples
    --------
    >>> import tempfile
    >>> import sigcca
    >>> data = sigcca.datasets.simulate(3, 16, 10, 10).data
    >>> result = sigcca.analyse(data, sigcca.Settings(trial_duration=10, methods=["gcca"]))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sigcca.export.save_analysis(result, f"{folder}/pilot.sigcca")
    ...     opened = sigcca.export.open_analysis(f"{folder}/pilot.sigcca")
    >>> opened.summary() == result.summary()
    True
    """
    write_whole(Path(path), saved.to_bytes(result))


def open_analysis(path: PathLike) -> Result:
    """Open a saved analysis. Nothing in the file is run.

    Parameters
    ----------
    path : path
        A file from `save_analysis`, `write_all`, the command line or the dashboard.

    Returns
    -------
    Result
        As it was saved. A damaged file, or one in a newer format, is an InputError.
    """
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    return reopening.from_bytes(content, Path(path).name)


def write_all(result: Result, folder: PathLike) -> None:
    """Write everything that a result can be taken away as.

    That is report.html; analysis.py, a script that loads the data as it was loaded and gives the
    same numbers; analysis.sigcca; filters.mat; and the folders tables (CSV), figures (SVG and PNG)
    and mne (FIF).

    Parameters
    ----------
    result : Result
        An analysis.
    folder : path
        It is made if need be. Files of the same names are replaced.
    """
    write_files(bundles.all_files(result), Path(folder))


def write_files(files: bundles.Files, folder: Path) -> None:
    for name, content in files.items():
        write_whole(folder / name, content)
