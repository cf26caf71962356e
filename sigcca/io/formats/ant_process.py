"""Run as a script: `header FILE`, or `samples FILE START STOP ROW…`. It answers after `ANSWER`.

ANT's C library ends the process on a damaged file, and on a sound one when it is asked for a date
that is not there. It also never frees the samples that it gives. So it gets a process of its own.
"""

import json
import sys
from pathlib import Path

ANSWER = b"\nanswer\n"
_SAMPLES_AT_ONCE = 8192


def _answer(what: str, path: str, *numbers: str) -> bytes:
    import antio

    cnt = antio.read_cnt(path)
    if what == "samples":
        start, stop, *rows = map(int, numbers)
        return b"".join(
            cnt.get_samples_as_nparray(a, min(a + _SAMPLES_AT_ONCE, stop))[rows].T.tobytes()
            for a in range(start, stop, _SAMPLES_AT_ONCE)
        )
    began = Path(path).with_suffix(".seg").exists() and cnt.get_start_time_and_fraction()
    header = {
        "rate": cnt.get_sample_frequency(),
        "count": cnt.get_sample_count(),
        "began": began.timestamp() if began else None,
        "channels": [cnt.get_channel(n, encoding="latin1") for n in range(cnt.get_channel_count())],
        "events": [cnt.get_trigger(n) for n in range(cnt.get_trigger_count())],
    }
    return json.dumps(header).encode()


if __name__ == "__main__":
    sys.stdout.buffer.write(ANSWER + _answer(*sys.argv[1:]))
    sys.stdout.buffer.flush()
