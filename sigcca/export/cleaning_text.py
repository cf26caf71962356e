"""The methods paragraph's sentences on shifts and cleaning, in the order in which they ran."""

from collections.abc import Sequence

from sigcca.preprocessing.cleaning import OUTLIER_WINDOW
from sigcca.preprocessing.levels import FLAT, NOISY_CHANNEL
from sigcca.settings import Settings


def cleaning_sentences(settings: Settings, subjects: Sequence[str]) -> list[str]:
    sentences = []
    if moves := [
        f"{subject} {abs(seconds):g} s {'earlier' if seconds > 0 else 'later'}"
        for subject, seconds in settings.shifts
        if subject in subjects
    ]:
        sentences.append(
            f"Before filtering, every run was moved in time, to the nearest sample, for "
            f"{len(moves)} subject(s): {', '.join(moves)}."
        )
    if eog := settings.regress_eog:
        names = "" if isinstance(eog, bool) else f" ({', '.join(eog)})"
        sentences.append(
            f"Before normalising, the filtered EOG channels{names} were regressed out of the EEG "
            "of each subject who had them, by least squares over all trials (MNE-Python)."
        )
    if settings.interpolate_bads:
        sentences.append(
            f"Any channel under {FLAT:g} or over {NOISY_CHANNEL:g} times its subject's median "
            "amplitude was interpolated by spherical splines (MNE-Python), where electrode "
            "positions allowed it."
        )
    if settings.outlier_threshold:
        sentences.append(
            f"Stretches in which a channel's amplitude over {OUTLIER_WINDOW:g} s exceeded "
            f"{settings.outlier_threshold:g} times its median were marked as missing for that "
            f"subject, with {OUTLIER_WINDOW / 2:g} s on either side."
        )
    return sentences
