"""A saved analysis: a zip of analysis.json and .npy arrays, as docs/python.md describes it.

Fields are listed here one by one, so that renaming one in the code cannot change the format.
"""

import io
import json
import zipfile
from functools import partial
from typing import Any

import numpy as np

from sigcca.analysis.result import Result
from sigcca.results.record import MethodResult
from sigcca.splits import Split
from sigcca.stats.decoding import Reconstruction

FORMAT = "sigcca analysis"
FORMAT_VERSION = 2
MANIFEST = "analysis.json"
SUFFIX = ".sigcca"


def to_bytes(result: Result) -> bytes:
    about, split, file = result.about, result.split, io.BytesIO()
    decoding = {
        key: {"subjects": _decoded(found.subjects), "group": _decoded(found.group)}
        for key, found in (result.decoding or {}).items()
    }
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        manifest = {
            "format": FORMAT,
            "version": FORMAT_VERSION,
            "versions": about.versions,
            "settings": result.settings.to_dict(),
            "data": {
                "name": about.name,
                "simulated": about.simulated,
                "digest": about.digest,
                "sfreq": about.sfreq,
                "trial_duration": about.trial_duration,
                "subjects": about.subjects,
                "trial_names": about.trial_names,
                "stimulus_ids": [
                    i if isinstance(i, int | str) else repr(i) for i in about.stimulus_ids
                ],
                "origins": about.origins,
                "positions": about.positions,
                "notes": about.notes,
                "history": about.history.to_dict(),
            },
            "cautions": about.cautions,
            "offered_shifts": dict(about.offered_shifts),
            "split": _roles(split),
            "folds": list(map(_roles, result.folds)),
            "methods": {key: _method(found, archive) for key, found in result.methods.items()},
            "skipped": result.skipped,
            "stimulus": _store(archive, "stimulus", result.stimulus),
            "paper_line": result.paper_line,
            "decoding": decoding or None,
            "comparisons": [
                {"design": c.design, "by": c.by, "method": c.method, "components": c.components}
                for c in result.comparisons
            ],
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1, default=_plain))
    return file.getvalue()


def _roles(split: Split) -> dict[str, tuple[int, ...]]:
    return {"train": split.train, "validation": split.validation, "test": split.test}


def _store(archive: zipfile.ZipFile, name: str, array: np.ndarray | None) -> str | None:
    """Stores the array as a member of the zip, and gives its name for the manifest."""
    if array is None:
        return None
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        np.save(member, array, allow_pickle=False)
    return f"{name}.npy"


def _method(found: MethodResult, archive: zipfile.ZipFile) -> dict[str, Any]:
    store = partial(_store, archive)
    key, model, test, curve = found.key, found.model, found.significance, found.curve
    return {
        "rho": model.rho,
        "pooling": model.pooling,
        "ridge": model.ridge,
        "converged": model.converged,
        "eigenvalues": model.eigenvalues,
        "lags": list(model.lags),
        "stimulus_lags": list(model.stimulus_lags),
        "ch_names": model.layout.ch_names,
        "subjects_named": model.layout.subjects_named,
        "channels_named": model.layout.channels_named,
        "filters": store(f"{key}/filters", np.concatenate(model.filters)),
        "patterns": store(f"{key}/patterns", np.concatenate(model.patterns)),
        "stimulus_filter": store(f"{key}/stimulus_filter", model.stimulus_filter),
        "outputs": store(f"{key}/outputs", found.outputs),
        "shared": store(f"{key}/shared", found.shared),
        "trial_isc": found.trial_isc,
        "p_value": test.p_value,
        "threshold": test.threshold,
        "corrected_threshold": test.corrected_threshold,
        "trial_threshold": test.trial_threshold,
        "null": store(f"{key}/null", test.null),
        "null_method": test.method,
        "precautions": test.precautions,
        "folds": [
            {"rho": f.rho, "pooling": f.pooling, "ridge": f.ridge, "isc": f.isc, "curve": f.curve}
            for f in found.folds
        ],
        "templates": [
            {
                "ch_names": own.ch_names,
                "maps": store(f"{key}/template{k}_maps", own.maps),
                "shared": store(f"{key}/template{k}_shared", own.shared),
            }
            for k, own in enumerate(found.templates)
        ],
        "curve": curve and {"rhos": curve.rhos, "validation": curve.validation, "test": curve.test},
    }


def _decoded(found: Reconstruction | None) -> dict[str, Any] | None:
    if found is None:
        return None
    return {
        "correlations": found.correlations,
        "samples": found.samples,
        "p_value": found.p_value,
        "threshold": found.threshold,
        "null_method": found.null,
    }


def _plain(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.generic):
        return dict(value)
    # JSON has no NaN.
    return np.where(np.isnan(value), np.array(None), value).tolist()
