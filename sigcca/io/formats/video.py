"""MP4, MOV, MKV and WebM: features of the sound and the picture, placed by their timestamps."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from sigcca.io.formats.video_streams import PICTURE, SOUND, Decoder, Sound, survey
from sigcca.io.source import Signal, Source
from sigcca.preprocessing.envelope import ENVELOPE_RATE, SOUND_FEATURES, hilbert_envelope, onsets_of
from sigcca.preprocessing.picture import PICTURE_FEATURES, picture_changes

_NAMES = {SOUND: "sound", PICTURE: "picture"}
_WORTH_A_NOTE_SECONDS = 0.1


def read(path: Path, root: Path, as_stimulus: bool) -> list[Signal]:
    found = survey(path)
    count = round((found.end - found.zero) * ENVELOPE_RATE)
    names = SOUND_FEATURES * (SOUND in found.tracks) + PICTURE_FEATURES * (PICTURE in found.tracks)

    @cache
    def features_of(kind: str) -> dict[str, np.ndarray]:
        decoder = Decoder(path, found.tracks[kind].number, found.zero)
        made = (_of_sound if kind == SOUND else _of_picture)(decoder, count)
        for values in made.values():
            for start, stop in np.clip(decoder.damaged, 0, count / ENVELOPE_RATE):
                values[int(start * ENVELOPE_RATE) : int(stop * ENVELOPE_RATE) + 1] = np.nan
        return made

    def samples(rows: Sequence[int], start: int, stop: int) -> np.ndarray:
        kinds = {names[row]: SOUND if names[row] in SOUND_FEATURES else PICTURE for row in rows}
        return np.array([features_of(kinds[names[row]])[names[row]][start:stop] for row in rows])

    notes = [f"It has no {name}." for kind, name in _NAMES.items() if kind not in found.tracks]
    if found.zero > _WORTH_A_NOTE_SECONDS:
        notes.append(f"Its timestamps begin at {found.zero:.4g} s, which is taken as its start.")
    cautions = []
    for kind, track in found.tracks.items():
        if (late := track.start - found.zero) > _WORTH_A_NOTE_SECONDS:
            notes.append(f"Its {_NAMES[kind]} starts {late:.3g} s in, and counts as zero before.")
        if (early := found.end - track.end) > _WORTH_A_NOTE_SECONDS:
            notes.append(f"Its {_NAMES[kind]} ends {early:.3g} s early, and counts as zero after.")
        if track.among > 1:
            cautions.append(
                f"It has {track.among} {_NAMES[kind]} tracks, and track {track.place} is used. If "
                "another was played, export the file with only that one."
            )
    if found.promised:
        cautions.append(
            f"Its header promises {found.promised:.4g} s, but it ends after "
            f"{found.end - found.zero:.4g} s. It is probably cut short: copy or export it again."
        )
    source = Source(
        format="video",
        sfreq=float(ENVELOPE_RATE),
        n_samples=count,
        channels=names,
        kinds=("feature",) * len(names),
        is_stimulus=True,
        notes=tuple(notes),
        cautions=tuple(cautions),
    )
    return [(source, samples)]


def _of_sound(decoder: Decoder, count: int) -> dict[str, np.ndarray]:
    sound = Sound(decoder)
    length = -(-count * sound.sfreq // ENVELOPE_RATE)
    envelope = hilbert_envelope(sound.read, length, sound.sfreq, ENVELOPE_RATE)[0, :count]
    made = (envelope, onsets_of(envelope, ENVELOPE_RATE))
    return {name: own.astype(np.float32) for name, own in zip(SOUND_FEATURES, made, strict=True)}


def _of_picture(decoder: Decoder, count: int) -> dict[str, np.ndarray]:
    made = picture_changes(decoder.pictures(), ENVELOPE_RATE, count)
    return dict(zip(PICTURE_FEATURES, made, strict=True))
