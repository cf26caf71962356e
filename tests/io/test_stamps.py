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


def test_a_counter_that_runs_on_shows_that_the_clock_was_only_set_back():
    index = np.arange(COUNT)
    assert timing_from_stamps(index / 128 - 30 * (index >= 5000), index % 256) == ((), 128, ())


@pytest.mark.parametrize(
    "counter",
    [np.arange(len(KEPT)), KEPT * 2 % 256, KEPT // 12 % 65536, np.r_[:8988, :10400] % 256],
    ids=["numbers the rows", "steps by two", "counts packets", "starts again"],
)
def test_stamps_and_any_counter_agree(counter):
    timing = timing_from_stamps(KEPT / 250, counter.astype(float))
    assert error_in_samples(timing, KEPT / 250, 250) < 0.01


def test_a_counter_alone_finds_short_losses_and_says_what_it_cannot_see():
    kept = np.delete(np.arange(COUNT), np.r_[250:262, 9000])
    timing = timing_from_stamps(None, kept % 256, sfreq=250)
    assert error_in_samples(timing, kept / 250, 250) < 0.01
    assert "starts again after 256" in timing.cautions[0]
    restarted = timing_from_stamps(None, np.r_[500:3000, :900], sfreq=250).pieces
    assert [(piece.first, piece.known) for piece in restarted] == [(0, True), (2500, False)]


@pytest.mark.parametrize("kept", [np.arange(COUNT), KEPT])
def test_the_rhythm_of_bluetooth_is_neither_a_rate_nor_losses(kept):
    index = np.arange(COUNT)
    arrived = np.ceil((index // 12 * 12 + 11) / 256.03 / 0.015) * 0.015
    timing = timing_from_stamps((arrived - (11 - index % 12) / 256)[kept].round(3))
    assert (timing.sfreq, len(timing.pieces)) == (256, 1 + np.count_nonzero(np.diff(kept) > 1))
    assert error_in_samples(timing, kept / 256.03, 256) < 1


def test_a_wandering_clock_is_followed_and_never_breaks():
    steps = np.where(np.arange(COUNT) // 5000 % 2, 1.002, 1) / 100
    steps[[9000, 9002]] += 0.02
    stamps = np.cumsum(steps)
    timing = timing_from_stamps(stamps, sfreq=100)
    assert all(piece.known for piece in timing.pieces)
    assert error_in_samples(timing, stamps - stamps[0], 100) < 2
    assert "stray" in timing.cautions[0]


def test_real_muse_stamps_give_one_even_clock(shared):
    paths = sorted((shared / "data" / "studies" / "muse").rglob("*.csv"))
    assert paths
    for path in paths:
        timing = timing_from_stamps(np.loadtxt(path, delimiter=",", skiprows=1, usecols=0))
        assert (timing.sfreq, timing.cautions) == (256, ())
        assert timing.pieces[0].rate == pytest.approx(256.03, abs=0.01)
        # One file ends in a stall, which nothing can tell from a loss.
        assert len(timing.pieces) <= 2
