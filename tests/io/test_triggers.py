"""A trigger channel gives the codes that were sent."""

import numpy as np
import pytest

from sigcca.io import scan
from tests.io.timed import RATE, in_records, times, write_records


def read(folder, status, name="a.bdf"):
    path = write_records(folder / name, in_records(times((0, len(status) // RATE)), Status=status))
    return scan(path).recordings[0]


def held(*codes_and_lengths):
    """The last code is held to the end."""
    codes = np.repeat(codes_and_lengths[::2], [*codes_and_lengths[1::2], 4 * RATE])
    return codes[: 4 * RATE]


@pytest.mark.parametrize(
    ("status", "expected"),
    [
        (held(0, 10, 5, 4, 0), [("5", 10)]),
        (held(0, 10, 5, 1, 0), [("5", 10)]),
        (held(0, 10, 1, 1, 2, 1, 0), [("1", 10), ("2", 11)]),
        (held(0, 10, 1, 1, 3, 4, 0), [("3", 10)]),
        (held(0, 10, 3, 4, 2, 1, 0), [("3", 10)]),
        (held(0, 10, 1, 1, 3, 1, 7, 4, 0), [("7", 10)]),
        (held(0, 10, 1, 9, 3, 1, 2, 9, 0), [("1", 10), ("2", 19)]),
        (held(0, 10, 5, 4, 0) | 0xFF00 | 1 << 20, [("5", 10)]),
        (held(0, 10, 5, 4, 0) | 0xFFF0, [("5", 10)]),
        (held(0, 10, 5, 200, 0) | 0xFF00, [("5", 10)]),
        (held(0xFF00, 10, 0xFF05, 4, 0xFF00, 200, 0), [("5", 10)]),
        (held(200, 200, 0), [("200", 0)]),
        (held(1, 200, 3), [("3", 200)]),
    ],
)
def test_the_code_that_was_sent(tmp_path, status, expected):
    source = read(tmp_path, status)
    assert [(marker.label, marker.time * RATE) for marker in source.markers] == expected
    assert not source.pieces


def test_a_high_code_in_a_16_bit_file_is_no_pause(tmp_path):
    source = read(tmp_path, held(0, 10, 0x8001, 4, 0), "a.edf")
    assert ([marker.label for marker in source.markers], source.pieces) == (["32769"], ())


@pytest.mark.parametrize("size", [2, 200_000])
def test_an_unconnected_input_gives_no_markers_and_no_pauses(tmp_path, size):
    source = read(tmp_path, np.random.default_rng(0).integers(-size, size, 4 * RATE))
    assert (source.markers, source.pieces) == ((), ())
    assert "Status changes too often" in source.notes[0]
