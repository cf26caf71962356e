"""Time stamps and packet counters give each sample's true time, without their jitter."""

import numpy as np
import pytest

from sigcca.io.clock import true_times
from sigcca.io.stamps import timing_from_stamps

COUNT = 20_000
KEPT = np.delete(np.arange(COUNT), np.r_[3000:3012, 9000:9600])


def error_in_samples(timing, truth, rate):
    found = true_times(timing.pieces, timing.sfreq, np.arange(len(truth)))
    return np.abs(found - truth).max() * rate


@pytest.mark.parametrize("rate", [128, 128.06])
@pytest.mark.parametrize("jitter", [0, 0.002, 0.015])
def test_the_true_rate_and_the_losses_are_found(rate, jitter):
    delays = np.random.default_rng(0).uniform(0, jitter, len(KEPT))
    timing = timing_from_stamps(1.7e9 + KEPT / rate + delays)
    assert timing.sfreq == 128
    assert len(timing.pieces) == 3
    assert error_in_samples(timing, KEPT / rate, rate) < 0.5


def test_samples_that_arrive_in_bursts_are_spread_evenly():
    arrived = (np.arange(COUNT) // 12 + 1) * 12 / 256
    assert timing_from_stamps(arrived)[:2] == ((), 256)


def test_a_counter_finds_the_losses_and_the_stamps_its_whole_turns():
    timing = timing_from_stamps(KEPT / 250, KEPT % 256)
    assert error_in_samples(timing, KEPT / 250, 250) < 0.01


def test_a_clock_that_goes_back_is_a_break_of_unknown_length():
    stamps = np.arange(COUNT) / 128 - 30 * (np.arange(COUNT) >= 5000)
    pieces = timing_from_stamps(stamps).pieces
    assert [(piece.first, piece.known) for piece in pieces] == [(0, True), (5000, False)]
