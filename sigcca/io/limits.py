"""How much sigcca takes in. Each limit lies well above what a lab's study needs."""

import math

from sigcca.errors import InputError

FILE_BYTES = 16 * 10**9
UNPACKED_BYTES = 100 * 10**9
FILE_COUNT = 50_000
CHANNELS = 2048
VIDEO_SECONDS = 6 * 3600
VIDEO_PIXELS = 8192 * 8192
# One array that has to be read whole, and all the loaded data as float32.
ARRAY_BYTES = 8 * 10**9
DATASET_BYTES = 8 * 10**9
# Where no rate is asked for, data above this size is loaded at a lower one.
COMFORTABLE_BYTES = 400 * 10**6
CACHE_BYTES = 5 * 10**9


def in_words(size: float) -> str:
    return f"{size / 1e9:.3g} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"


def require_file_size(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"{name} is over the limit of {in_words(FILE_BYTES)} a file. "
            "Split it into runs or save it at a lower rate."
        )


def require_file_count(name: str, count: int) -> None:
    if count > FILE_COUNT:
        raise InputError(
            f"With {name} there are over {FILE_COUNT:,} files, which is the limit. "
            "Give only the recordings and their stimuli."
        )


def require_unpacked_size(name: str, size: int) -> None:
    if size > UNPACKED_BYTES:
        raise InputError(
            f"With {name} the files take {in_words(size)}, over the limit of "
            f"{in_words(UNPACKED_BYTES)}. Bring fewer subjects or runs."
        )


def require_array_size(shape: tuple[int, ...], itemsize: int) -> None:
    if (size := math.prod(shape) * itemsize) > ARRAY_BYTES:
        raise InputError(
            f"It holds an array of {in_words(size)}, over the limit of {in_words(ARRAY_BYTES)}. "
            "Save one file a subject and run."
        )


def require_video_length(seconds: float) -> None:
    if seconds > VIDEO_SECONDS:
        raise InputError(
            f"Its timestamps span {seconds / 3600:.3g} hours, over the limit of "
            f"{VIDEO_SECONDS / 3600:g}. Export only the part that was shown."
        )
