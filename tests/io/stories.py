"""A study as labs record it: one long file a subject, with four stories in random order."""

import numpy as np
import pybv
import soundfile

import sigcca

RATE, SECONDS = 64, 50
CODES = {11: "owl", 12: "fox", 13: "bee", 14: "elk"}
END, DELAY = 99, 0.125
# (subject, story, second, seconds)
PAUSE, ARTEFACT = (1, 0, 12, 6), (3, 2, 20, 8)


def write_stories(folder):
    """Writes six subjects' files and the audio, and gives the Dataset that they hold.

    Each story starts `DELAY` after its code and is followed by `END`. One recorder was paused in
    a story, and one subject has a marked artefact.
    """
    random = np.random.default_rng(0)
    group = sigcca.datasets.simulate(6, 16, len(CODES), SECONDS, RATE, response=6).data
    for name, (envelope,) in zip(CODES.values(), group.stimulus, strict=True):
        loudness = np.repeat(envelope, 4096 // RATE) / np.max(group.stimulus)
        tone = np.sin(2 * np.pi * 440 * np.arange(len(loudness)) / 4096)
        soundfile.write(folder / f"{name}.wav", 0.9 * tone * loudness, 4096)
    held = [[np.array(run) for run in view] for view in group.eeg]
    for subject, view in enumerate(group.eeg):
        parts, events, at = [], [], {}
        for story in random.permutation(len(CODES)):
            rest = random.integers(5 * RATE, 15 * RATE)
            parts.append(np.std(view) * random.standard_normal((16, rest)))
            at[story] = sum(part.shape[1] for part in parts)
            events += [(at[story] - round(DELAY * RATE), list(CODES)[story])]
            events += [(at[story] + SECONDS * RATE, END)]
            parts.append(view[story])
        signal = np.hstack([*parts, parts[0]]) * 1e-5 / np.std(view)
        lines = []
        for fault in (PAUSE, ARTEFACT):
            who, story, start, seconds = fault
            if who != subject:
                continue
            held[who][story][:, start * RATE : (start + seconds) * RATE] = np.nan
            first, count = at[story] + start * RATE, seconds * RATE
            if fault == ARTEFACT:
                signal[:, first : first + count] += 1e-3 * random.standard_normal((16, count))
                lines = [f"Comment,BAD_cable,{first + 1},{count},0"]
            else:
                signal = np.delete(signal, np.s_[first : first + count], axis=1)
                events = [(sample - count * (sample > first), code) for sample, code in events]
                minutes, rest = divmod((first + count) / RATE, 60)
                lines = ["New Segment,,1,1,0,20240101100000000000"]
                lines += [
                    f"New Segment,,{first + 1},1,0,2024010110{minutes:02.0f}{rest * 1e6:08.0f}"
                ]
        name = f"sub-{subject + 1}"
        pybv.write_brainvision(
            data=signal,
            sfreq=RATE,
            ch_names=list(group.ch_names[0]),
            fname_base=name,
            folder_out=folder,
            events=np.array(events),
        )
        with (folder / f"{name}.vmrk").open("a", encoding="utf-8") as file:
            file.writelines(f"Mk{len(events) + n}={line}\n" for n, line in enumerate(lines, 1))
    order = np.argsort(list(CODES.values()))
    return sigcca.Dataset.from_arrays(
        [[view[story] for story in order] for view in held],
        [group.stimulus[story] for story in order],
        RATE,
        group.ch_names[0],
    )
