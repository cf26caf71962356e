"""Results to and from disk. A file is written whole or not at all."""

import os
from pathlib import Path

from sigcca._utils.files import write_whole
from sigcca.analysis.result import Result
from sigcca.errors import InputError
from sigcca.export import bundles, reopening, saved

PathLike = str | os.PathLike[str]


def save_analysis(result: Result, path: PathLike) -> None:
    """The settings, fitted filters and results in one file, by custom named *.sigcca."""
    write_whole(Path(path), saved.to_bytes(result))


def open_analysis(path: PathLike) -> Result:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    return reopening.from_bytes(content, Path(path).name)


def write_all(result: Result, folder: PathLike) -> None:
    """The report, script, saved analysis, filters.mat, and folders of tables, figures and FIF."""
    write_files(bundles.all_files(result), Path(folder))


def write_files(files: bundles.Files, folder: Path) -> None:
    for name, content in files.items():
        write_whole(folder / name, content)
