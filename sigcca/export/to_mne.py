"""Patterns and components as MNE objects."""

from typing import Any

import numpy as np

from sigcca.analysis.result import Result
from sigcca.data.channels import channel_key
from sigcca.data.segments import renumber
from sigcca.errors import InputError
from sigcca.results.record import MethodResult
from sigcca.results.verdict import lead


def patterns_as_evoked(result: Result, method: str | None = None) -> dict[str, list[Any]]:
    """Give each subject's patterns as MNE objects, for `plot_topomap` and the like.

    Parameters
    ----------
    result : Result
        An analysis.
    method : str, optional
        A key of `result.methods`. By default "sigcca", or else the first.

    Returns
    -------
    dict
        For each subject's name, a list with one `mne.Evoked` for each component. Its data has shape
        (channels, lags) and arbitrary units, and its times are the lags in seconds.
    """
    import mne

    found = _method_of(result, method)
    located = {channel_key(name): xyz for name, xyz in result.about.positions.items()}
    evoked = {}
    for subject, names, pattern in zip(
        result.about.subjects, found.model.layout.ch_names, found.model.patterns, strict=True
    ):
        info = _info(result, _in_ascii(names), "eeg")
        positions = {
            label: located[channel_key(name)]
            for label, name in zip(info.ch_names, names, strict=True)
            if channel_key(name) in located
        }
        if positions:
            montage = mne.channels.make_dig_montage(positions, coord_frame="head")
            info.set_montage(montage, on_missing="ignore", verbose="error")
        evoked[subject] = [
            mne.EvokedArray(
                pattern[:, :, q],
                info,
                found.model.lag_times[0],
                f"{found.method.label} {q + 1}",
                verbose="error",
            )
            for q in range(pattern.shape[2])
        ]
    return evoked


def components_as_epochs(result: Result, method: str | None = None) -> dict[str, Any]:
    """Give each subject's components on the test trials as MNE objects.

    Parameters
    ----------
    result : Result
        An analysis.
    method : str, optional
        A key of `result.methods`. By default "sigcca", or else the first.

    Returns
    -------
    dict
        For each subject's name, `mne.Epochs` of shape (test trials, components, samples), in
        arbitrary units. An event's id is the number of its stimulus segment, from 1. What the
        subject lacks is NaN.
    """
    import mne

    outputs = _method_of(result, method).outputs
    _, n_trials, n_components, n_samples = outputs.shape
    info = _info(result, [f"Component {q + 1}" for q in range(n_components)], "misc")
    segments = np.array(renumber(result.about.stimulus_ids))[list(result.split.test)] + 1
    events = np.column_stack([n_samples * np.arange(n_trials), np.zeros(n_trials, int), segments])
    return {
        subject: mne.EpochsArray(own.astype(float), info, events, verbose="error")
        for subject, own in zip(result.about.subjects, outputs, strict=True)
    }


def _method_of(result: Result, method: str | None) -> MethodResult:
    """None is SI-GCCA, or else the first."""
    if method is not None and method not in result.methods:
        raise InputError(f"This result has no method {method!r}. Use {', '.join(result.methods)}.")
    return lead(result) if method is None else result.methods[method]


def _info(result: Result, names: list[str], kind: str) -> Any:
    import mne

    info = mne.create_info(names, result.about.sfreq, kind, verbose="error")
    info["description"] = "sigcca, simulated data" if result.about.simulated else "sigcca"
    return info


def _in_ascii(names: tuple[str, ...]) -> list[str]:
    """FIF holds channel names in ASCII only."""
    return [name.encode("ascii", "backslashreplace").decode() for name in names]
