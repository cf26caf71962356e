"""Reads a saved analysis. Every part is checked, since the file may come from anyone."""

import io
import json
import math
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from sigcca._utils import checks
from sigcca.analysis.result import Result
from sigcca.data.history import History
from sigcca.errors import InputError
from sigcca.estimators.matching import Layout
from sigcca.estimators.model import Model
from sigcca.estimators.newcomer import Template
from sigcca.export.saved import FORMAT, FORMAT_VERSION, MANIFEST
from sigcca.methods import METHODS
from sigcca.results.record import RAW_CHANNELS, DataInfo, FoldResult, MethodResult, RhoCurve
from sigcca.settings import Settings
from sigcca.splits import Split
from sigcca.stats.correlation import trial_weights, weighted_mean
from sigcca.stats.decoding import Decoding, Reconstruction
from sigcca.stats.significance import Significance
from sigcca.studies.comparing import compare_quietly

MOST_BYTES = 1_000_000_000

_DAMAGE = (
    zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, LookupError,
    TypeError, AttributeError, OverflowError, SyntaxError,
)  # fmt: skip


class _Refused(Exception):
    """Raised with a whole message, for a file that is sound but cannot be opened."""


def from_bytes(content: bytes, name: str) -> Result:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise _Refused(
                    f"{name} unpacks to over {MOST_BYTES / 1e9:g} GB, which is the limit."
                )
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] != FORMAT:
                raise ValueError("its format is another")
            if checks.whole("its version", manifest["version"], 1) > FORMAT_VERSION:
                raise _Refused(
                    f"{name} is in format version {manifest['version']}, from a newer sigcca. This "
                    f"one reads up to version {FORMAT_VERSION}: upgrade it."
                )
            result = _Reader(archive, manifest).result()
            asked = (
                compare_quietly(result, dict(c["design"]), c["by"], c["method"], c["components"])
                for c in manifest.get("comparisons", ())
            )
            return replace(result, comparisons=tuple(asked))
    except _Refused as refusal:
        raise InputError(str(refusal)) from None
    except _DAMAGE as error:
        reason = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{name} is damaged, or is not a saved analysis ({reason[:200].rstrip('.')}). "
            "Save or copy it again."
        ) from None


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, manifest: dict[str, Any]) -> None:
        self._archive, self._manifest = archive, manifest
        self._settings, data = Settings.from_dict(manifest["settings"]), manifest["data"]
        self._about = about = DataInfo(
            cautions=_texts(manifest.get("cautions", [])),
            offered_shifts=Settings(shifts=manifest.get("offered_shifts", ())).shifts,
            name=str(data["name"]),
            simulated=bool(data["simulated"]),
            digest=str(data["digest"]),
            sfreq=checks.number("sfreq", data["sfreq"], 0, above=True),
            trial_duration=checks.number("trial_duration", data["trial_duration"], 0, above=True),
            subjects=_texts(data["subjects"]),
            trial_names=_texts(data["trial_names"]),
            stimulus_ids=tuple(i if isinstance(i, int) else str(i) for i in data["stimulus_ids"]),
            origins=_origins(data),
            positions={
                str(k): tuple(_shaped(k, v, (3,)).tolist()) for k, v in data["positions"].items()
            },
            notes=_texts(data["notes"]),
            versions={"sigcca": "?"} | {str(k): str(v) for k, v in manifest["versions"].items()},
            history=History.from_dict(data["history"]) if manifest["version"] > 1 else History(),
        )
        self._split = self._read_split(manifest["split"])
        self._folds = tuple(map(self._read_split, manifest.get("folds", ())))
        self._n_samples = round(about.trial_duration * about.sfreq)

    def result(self) -> Result:
        manifest, n_trials = self._manifest, len(self._split.test)
        methods = {key: self._method(key, found) for key, found in manifest["methods"].items()}
        if not methods:
            raise ValueError("it holds no method")
        line, decoding = manifest["paper_line"], manifest["decoding"]
        return Result(
            settings=self._settings,
            about=self._about,
            split=self._split,
            folds=self._folds,
            methods=methods,
            skipped={METHODS[key].key: str(why) for key, why in manifest["skipped"].items()},
            stimulus=manifest["stimulus"]
            and self._array(manifest["stimulus"], n_trials, None, self._n_samples, gaps=True),
            paper_line=None if line is None else checks.number("paper_line", line),
            decoding=decoding
            and {
                checks.choice("a decoder", key, (*methods, RAW_CHANNELS)): Decoding(
                    self._decoded(found["subjects"]),
                    found["group"] and self._decoded(found["group"]),
                )
                for key, found in decoding.items()
            },
        )

    def _read_split(self, roles: dict[str, Any]) -> Split:
        last = min(len(self._about.trial_names), len(self._about.stimulus_ids)) - 1
        return Split(
            *(
                tuple(checks.whole("a trial", trial, 0, last) for trial in roles[role])
                for role in ("train", "validation", "test")
            )
        )

    def _fold(self, found: dict[str, Any], curve: dict[str, Any] | None) -> FoldResult:
        return FoldResult(
            isc=_shaped("isc", found["isc"], (self._settings.n_components,)),
            curve=_shaped("curve", found["curve"], (len(curve["rhos"]),)) if curve else None,
            **{name: checks.number(name, found[name], 0) for name in ("rho", "pooling", "ridge")},
        )

    def _method(self, key: str, found: dict[str, Any]) -> MethodResult:
        q, trials = self._settings.n_components, len(self._split.test)
        shape, curve = (trials, q, self._n_samples), found["curve"]
        outputs = self._array(found["outputs"], len(self._about.subjects), *shape, gaps=True)
        trial_isc = _shaped("trial_isc", found["trial_isc"], (trials, q), gaps=True)
        mean = weighted_mean(trial_isc, trial_weights(outputs)[:, None])
        levels = ("p_value", "threshold", "corrected_threshold", "trial_threshold")
        return MethodResult(
            key=METHODS[key].key,
            model=self._model(found),
            outputs=outputs,
            shared=self._array(found["shared"], *shape, gaps=True),
            trial_isc=trial_isc,
            significance=Significance(
                isc=_shaped("trial_isc", mean, (q,)),
                null=self._array(found["null"], None, q),
                method=str(found["null_method"]),
                precautions=_texts(found.get("precautions", [])),
                **{name: _shaped(name, found[name], (q,)) for name in levels},
            ),
            folds=tuple(
                self._fold(own, curve)
                for own, _ in zip(found.get("folds", ()), self._folds, strict=True)
            ),
            templates=self._templates(found),
            curve=curve
            and RhoCurve(
                tuple(map(float, curve["rhos"])),
                *(
                    _shaped(name, curve[name], (len(curve["rhos"]),))
                    for name in ("validation", "test")
                ),
            ),
        )

    def _templates(self, found: dict[str, Any]) -> tuple[Template, ...]:
        q, given = self._settings.n_components, found.get("templates", [])
        return tuple(
            Template(
                _texts(own["ch_names"]),
                self._array(own["maps"], 2, len(own["ch_names"]), len(found["lags"]), q),
                self._array(own["shared"], len(split.train), q, self._n_samples, gaps=True),
            )
            for own, split in zip(given, self._folds or [self._split], strict=bool(given))
        )

    def _model(self, found: dict[str, Any]) -> Model:
        q, ch_names = self._settings.n_components, tuple(map(_texts, found["ch_names"]))
        if len(ch_names) != len(self._about.subjects):
            raise ValueError("its subjects and their channels differ in number")
        lags, stimulus_lags = _lags(found["lags"]), _lags(found["stimulus_lags"])
        *cuts, n_channels = np.cumsum([len(names) for names in ch_names]).tolist()
        filters, patterns = (
            tuple(np.split(self._array(found[name], n_channels, len(lags), q), cuts))
            for name in ("filters", "patterns")
        )
        encoders = found["stimulus_filter"]
        return Model(
            filters=filters,
            patterns=patterns,
            stimulus_filter=encoders and self._array(encoders, None, len(stimulus_lags), q),
            eigenvalues=_shaped("eigenvalues", found["eigenvalues"], (q,)),
            rho=checks.number("rho", found["rho"], 0),
            pooling=checks.number("pooling", found["pooling"], 0, 1),
            ridge=checks.number("ridge", found["ridge"], 0),
            converged=bool(found["converged"]),
            lags=lags,
            stimulus_lags=stimulus_lags,
            sfreq=self._about.sfreq,
            layout=Layout(
                self._about.subjects,
                ch_names,
                bool(found["subjects_named"]),
                bool(found["channels_named"]),
                self._about.history,
            ),
        )

    def _decoded(self, found: dict[str, Any]) -> Reconstruction:
        shape, samples = (None, len(self._split.test)), found.get("samples")
        correlations = _shaped("correlations", found["correlations"], shape, gaps=bool(samples))
        return Reconstruction(
            correlations,
            float(found["p_value"]),
            float(found["threshold"]),
            str(found["null_method"]),
            samples and _shaped("samples", samples, correlations.shape),
        )

    def _array(self, name: str, *shape: int | None, gaps: bool = False) -> np.ndarray:
        file = io.BytesIO(self._archive.read(name))
        # NumPy allocates what the header claims before it reads.
        np.lib.format.read_magic(file)
        claimed, _, dtype = np.lib.format.read_array_header_1_0(file)
        if dtype.kind != "f" or math.prod(claimed) * dtype.itemsize > len(file.getbuffer()):
            raise ValueError(f"{name} is no whole array of numbers")
        file.seek(0)
        return _shaped(name, np.load(file, allow_pickle=False), shape, gaps)


def _origins(data: dict[str, Any]) -> tuple[tuple[str, int], ...]:
    """Version 1 has them only in the trials' names."""
    if "origins" in data:
        pairs = zip(data["origins"], data["trial_names"], strict=True)
        return tuple((str(run), checks.whole("an origin", at, 0, 10**9)) for (run, at), _ in pairs)
    size, origins = round(data["trial_duration"] * data["sfreq"]), []
    for name in _texts(data["trial_names"]):
        cut = re.fullmatch(r"(.*), ([\d.]{1,9})–[\d.]+ s", name, re.S)
        number = round(float(cut[2]) / data["trial_duration"]) if cut else 0
        origins.append((cut[1] if cut else name, number * size))
    return tuple(origins)


def _shaped(
    name: str, values: Any, shape: tuple[int | None, ...], gaps: bool = False
) -> np.ndarray:
    array = values if isinstance(values, np.ndarray) else np.array(values, float)
    fits = array.ndim == len(shape) and all(
        n in (None, m) for n, m in zip(shape, array.shape, strict=True)
    )
    known = array[~np.isnan(array)] if gaps else array
    if not fits or not known.size or not np.isfinite(known).all():
        raise ValueError(f"{name} has the wrong shape or values")
    return array


def _texts(values: list[Any]) -> tuple[str, ...]:
    return tuple(map(str, values))


def _lags(values: list[int]) -> range:
    return range(values[0], values[0] + len(values)) if values else range(0)
