"""Optional steps that mend one subject's EEG at a time. None looks at another subject's.

Each adds to the notes what it did, and to the cautions what it could not do.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sigcca.data import arrays
from sigcca.data.dataset import Dataset, Eog
from sigcca.errors import InputError
from sigcca.preprocessing import levels, montage
from sigcca.preprocessing.channel_names import is_eog, name_key

# Seconds: amplitude is taken over this long, and half as much is marked on either side.
OUTLIER_WINDOW = 0.5
_LARGE_SHARE = 0.25
_MEG = re.compile(r"MEG|M[LRZ][CFOPT]\d")
# Of the EOG's strongest direction. What is weaker is a copy or a difference of other channels.
_EOG_RANK_TOLERANCE = 1e-4


def shifted(data: Dataset, shifts: Sequence[tuple[str, float]]) -> Dataset:
    """Each named subject's runs moved earlier by its seconds, to the nearest sample."""
    eeg, eog, notes, cautions = list(data.eeg), dict(data._eog), [], []
    for subject, seconds in shifts:
        if subject not in data.subjects:
            cautions.append(f"There is no subject {subject!r} here, so its shift is not applied.")
            continue
        if abs(seconds) * data.sfreq >= max(data.trial_lengths) - 1:
            raise InputError(
                f"A shift of {seconds:g} s leaves nothing of {subject}, whose longest run lasts "
                f"{max(data.trial_lengths) / data.sfreq:g} s. Give the shift in seconds."
            )
        k, steps = data.subjects.index(subject), round(seconds * data.sfreq)
        eeg[k] = tuple(_moved(trial, steps) for trial in eeg[k])
        if subject in eog:
            moved = tuple(_moved(trial, steps) for trial in eog[subject].trials)
            eog[subject] = eog[subject]._replace(trials=moved)
        notes.append(
            f"{subject}: moved {abs(steps) / data.sfreq:.4g} s "
            f"{'earlier' if seconds > 0 else 'later'} in every run, by choice."
        )
    return _noted(replace(data, eeg=tuple(eeg), _eog=eog), notes, cautions)


def _moved(trial: np.ndarray, steps: int) -> np.ndarray:
    moved = np.full_like(trial, np.nan)
    if (kept := trial.shape[1] - abs(steps)) > 0:
        moved[:, max(-steps, 0) :][:, :kept] = trial[:, max(steps, 0) :][:, :kept]
    return arrays.frozen(moved)


def with_eog_set_apart(data: Dataset, choice: bool | Sequence[str]) -> Dataset:
    """With the chosen channels, and no others, as each subject's EOG. True takes those known."""
    keys = None if isinstance(choice, bool) else set(map(name_key, choice))
    eeg, ch_names, eog = list(data.eeg), list(data.ch_names), {}
    for k, subject in enumerate(data.subjects):
        own = data._eog.get(subject) or Eog((), tuple(trial[:0] for trial in eeg[k]))
        known = [c for c, name in enumerate(own.names) if keys is None or name_key(name) in keys]
        taken = np.array([is_eog(n) if keys is None else name_key(n) in keys for n in ch_names[k]])
        if taken.all():
            raise InputError(f"Every channel of {subject} would be taken as EOG. Name fewer.")
        names = (*(own.names[c] for c in known), *_where(ch_names[k], taken))
        if names:
            pairs = zip(own.trials, eeg[k], strict=True)
            eog[subject] = Eog(names, tuple(np.vstack([o[known], e[taken]]) for o, e in pairs))
        if taken.any():
            eeg[k] = tuple(arrays.frozen(trial[~taken]) for trial in eeg[k])
            ch_names[k] = _where(ch_names[k], ~taken)
    found = {name_key(name) for own in eog.values() for name in own.names}
    unknown = [] if isinstance(choice, bool) else [n for n in choice if name_key(n) not in found]
    if unknown or not eog:
        lacking = f"a channel {unknown[0]!r}" if unknown else "a channel known as EOG"
        raise InputError(
            f"No subject has {lacking} to regress out. Name the channels nearest the eyes, among "
            f"those loaded ({', '.join(data.ch_names[0][:8])}…), or turn the regression off."
        )
    return replace(data, eeg=tuple(eeg), ch_names=tuple(ch_names), _eog=eog)


def without_eog(data: Dataset) -> Dataset:
    """The EEG less its least-squares fit to the EOG. Where the EOG is missing, so is the result."""
    eeg, lacking, cautions = list(data.eeg), [], []
    done: dict[str, list[str]] = {}
    for k, subject in enumerate(data.subjects):
        own = _usable(data._eog[subject], eeg[k]) if subject in data._eog else None
        if own and own.names and (cleaned := _regressed(eeg[k], own.trials)):
            if lost := _present(eeg[k]).sum() - _present(cleaned).sum():
                cautions.append(
                    f"{subject} has no EOG for {lost / data.sfreq:.3g} s, so that stretch of its "
                    "EEG is missing too."
                )
            eeg[k] = cleaned
            done.setdefault(", ".join(own.names), []).append(subject)
        else:
            lacking.append(subject)
    notes = [f"Regressed {names} out of {', '.join(who)}." for names, who in done.items()]
    caution = f"No EOG with a signal in {', '.join(lacking)}, whose blinks are not regressed out."
    return _noted(
        replace(data, eeg=tuple(eeg), _eog={}), notes, cautions + [caution] * bool(lacking)
    )


def _present(trials: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.isfinite(trial).all(axis=0) for trial in trials])


def _usable(eog: Eog, eeg: Sequence[np.ndarray]) -> Eog:
    """The channels that vary, and are there for most of the EEG."""
    rows = np.hstack(eog.trials)[:, _present(eeg)]
    varies = np.any([levels.centred(trial)[1] > 0 for trial in eog.trials], axis=0)
    kept = varies & (2 * np.isfinite(rows).sum(axis=1) > rows.shape[1])
    return Eog(_where(eog.names, kept), tuple(trial[kept] for trial in eog.trials))


def _regressed(eeg: Sequence[np.ndarray], eog: Sequence[np.ndarray]) -> tuple[np.ndarray, ...]:
    import mne

    def joined(trials: Sequence[np.ndarray]) -> np.ndarray:
        return np.hstack([np.where(np.isfinite(t), levels.centred(t)[0], np.nan) for t in trials])

    brain, eyes = joined(eeg), joined(eog)
    known = np.isfinite(eyes).all(axis=0) & np.isfinite(brain).all(axis=0)
    norms = np.linalg.norm(eyes[:, known], axis=1, keepdims=True)
    if not norms.any():
        return ()
    eyes /= np.where(norms > 0, norms, 1)
    axes, sizes, _ = np.linalg.svd(eyes[:, known], full_matrices=False)
    eyes = axes[:, sizes > _EOG_RANK_TOLERANCE * sizes[0]].T @ eyes
    # As "misc", since MNE asks EEG for an average reference, which the user may not want.
    info = mne.create_info(len(brain) + len(eyes), 1.0, ["misc"] * len(brain) + ["eog"] * len(eyes))
    raw = mne.io.RawArray(np.vstack([brain[:, known], eyes[:, known]]), info, verbose="error")
    weights = mne.preprocessing.EOGRegression(picks="misc", proj=False).fit(raw).coef_
    parts = np.split(eyes, np.cumsum([trial.shape[1] for trial in eeg])[:-1], axis=1)
    return tuple(
        arrays.frozen((trial - weights @ part).astype(trial.dtype))
        for trial, part in zip(eeg, parts, strict=True)
    )


def with_bads_interpolated(data: Dataset) -> Dataset:
    """The channels that Check calls flat or noisy, replaced by MNE's spherical splines."""
    eeg, notes, cautions = list(data.eeg), [], []
    for k, (subject, names) in enumerate(zip(data.subjects, data.ch_names, strict=True)):
        bad = levels.bad_channels(eeg[k])
        placed = np.array([name in data.positions and not _MEG.match(name) for name in names])
        good = placed & ~bad
        mended = placed & bad & (good.sum() >= montage.FEWEST_TO_INTERPOLATE_FROM)
        if mended.any():
            points = (tuple(data.positions[n] for n in _where(names, c)) for c in (good, mended))
            weights = montage.interpolation_weights(*points)
            trials = [trial.copy() for trial in eeg[k]]
            for trial in trials:
                trial[mended] = weights @ trial[good]
            eeg[k] = tuple(map(arrays.frozen, trials))
            notes.append(
                f"{subject}: interpolated the flat or noisy {', '.join(_where(names, mended))}."
            )
        if left := _where(names, bad & ~mended):
            cautions.append(
                f"{subject}: {', '.join(left)} cannot be interpolated, which takes the positions "
                f"of these and of {montage.FEWEST_TO_INTERPOLATE_FROM} good EEG electrodes. "
                "Give a montage, or leave them out."
            )
    return _noted(replace(data, eeg=tuple(eeg)), notes, cautions)


def without_outliers(data: Dataset, threshold: float) -> Dataset:
    """NaN wherever a channel's amplitude is over `threshold` times its median amplitude."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d

    width = 2 * max(1, round(OUTLIER_WINDOW * data.sfreq / 2)) + 1
    eeg, shares = [], {}
    for subject, trials in zip(data.subjects, data.eeg, strict=True):
        known = [np.isfinite(trial).all(axis=0) for trial in trials]
        powers = [uniform_filter1d(_about_median(trial) ** 2, width) for trial in trials]
        seen = np.hstack([power[:, own] for power, own in zip(powers, known, strict=True)])
        usual = np.median(seen, axis=1) if seen.size else np.zeros(len(seen))
        # A channel that is mostly flat has no usual amplitude.
        live = usual > levels.FLAT**2 * np.median(usual)
        limits = np.where(live, threshold**2 * usual, np.inf)[:, None]
        marks = [
            maximum_filter1d((power > limits).any(axis=0), width) & own
            for power, own in zip(powers, known, strict=True)
        ]
        pairs = zip(marks, trials, strict=True)
        eeg.append(tuple(arrays.frozen(np.where(m, np.nan, t)) if m.any() else t for m, t in pairs))
        shares[subject] = np.concatenate(marks).mean()
    note = ", ".join(f"{subject} {share:.1%}" for subject, share in shares.items())
    cautions = [
        f"{share:.0%} of {subject} is outlying, and is now missing. Look for a loose electrode."
        for subject, share in shares.items()
        if share > _LARGE_SHARE
    ]
    notes = [f"Marked as missing, for over {threshold:g} times the usual amplitude: {note}."]
    return _noted(replace(data, eeg=tuple(eeg)), notes, cautions)


def _about_median(trial: np.ndarray) -> np.ndarray:
    """An artefact moves a trial's mean, and would make all the rest of it look outlying."""
    rows, known = np.zeros(trial.shape), np.isfinite(trial).all(axis=0)
    if known.any():
        rows[:, known] = trial[:, known] - np.median(trial[:, known], axis=1, keepdims=True)
    return rows


def _where(names: Sequence[str], chosen: np.ndarray) -> tuple[str, ...]:
    return tuple(name for name, wanted in zip(names, chosen, strict=True) if wanted)


def _noted(data: Dataset, notes: Sequence[str], cautions: Sequence[str]) -> Dataset:
    return replace(
        data, notes=(*data.notes, *notes, *cautions), cautions=(*data.cautions, *cautions)
    )
