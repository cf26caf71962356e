"""Every file that a result can be taken away as, by kind."""

import io
import re
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from sigcca.analysis.result import Result
from sigcca.export import saved, study, to_mne
from sigcca.export.script import script
from sigcca.results import tables

Files = dict[str, bytes]


def table_files(result: Result) -> Files:
    every = tables.tables(result, **study.study_tables(result))
    return {f"{name}.csv": tables.to_csv(table) for name, table in every.items()}


def figure_files(result: Result) -> Files:
    from sigcca.export.images import FORMATS, image
    from sigcca.plots import gallery
    from sigcca.plots.view import View

    figures = {name: gallery.draw(name, result, View()) for name in gallery.exhibits(result)}
    compared = (study.comparison_figures(c, n) for n, c in enumerate(result.comparisons, 1))
    figures |= {f.name: f.figure for f in chain(*compared, study.timeline_figures(result))}
    return {f"{name}.{kind}": image(figures[name], kind) for name in figures for kind in FORMATS}


def report_file(result: Result) -> bytes:
    from sigcca.export.report import report

    return report(result).encode(errors="replace")


def fif_files(result: Result) -> Files:
    import mne

    files = {}
    with tempfile.TemporaryDirectory(prefix="sigcca-") as folder:
        evoked_file, epochs_file = Path(folder, "x-ave.fif"), Path(folder, "x-epo.fif")
        for key in result.methods:
            epochs = to_mne.components_as_epochs(result, key)
            for k, (subject, evoked) in enumerate(to_mne.patterns_as_evoked(result, key).items()):
                mne.write_evokeds(evoked_file, evoked, overwrite=True, verbose="error")
                epochs[subject].save(epochs_file, overwrite=True, verbose="error")
                stem = f"{key}/{k + 1:02d}_{re.sub(r'[^A-Za-z0-9]+', '_', subject)[:40]}"
                files[f"{stem}_patterns-ave.fif"] = evoked_file.read_bytes()
                files[f"{stem}_components-epo.fif"] = epochs_file.read_bytes()
    return files


def mat_file(result: Result) -> bytes:
    """One struct per method. `filters` and `patterns` are cells of channels × lags × components."""
    from scipy.io import savemat

    def cells(items: Sequence[object]) -> np.ndarray:
        return np.fromiter(items, object)

    content: dict[str, object] = {
        "subjects": cells(result.about.subjects),
        "sfreq": result.about.sfreq,
        "simulated": result.about.simulated,
    }
    for key, found in result.methods.items():
        model = found.model
        content[key] = {
            "filters": cells(model.filters),
            "patterns": cells(model.patterns),
            "channels": cells([cells(names) for names in model.layout.ch_names]),
            "lags": model.lag_times,
            "stimulus_filter": [] if model.stimulus_filter is None else model.stimulus_filter,
            "stimulus_lags": model.stimulus_lag_times,
            "eigenvalues": model.eigenvalues,
            "rho": model.rho,
            "pooling": model.pooling,
        }
    file = io.BytesIO()
    savemat(file, content)
    return file.getvalue()


def all_files(result: Result) -> Files:
    folders = {"tables": table_files, "figures": figure_files, "mne": fif_files}
    return {
        "report.html": report_file(result),
        "analysis.py": script(result).encode(),
        f"analysis{saved.SUFFIX}": saved.to_bytes(result),
        "filters.mat": mat_file(result),
        **{
            f"{folder}/{name}": content
            for folder, files in folders.items()
            for name, content in files(result).items()
        },
    }


def zipped(files: Mapping[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()
