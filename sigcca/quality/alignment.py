"""Whether each subject's EEG lines up with the others' and with the stimulus.

A subject's offset is where it best matches what the other subjects share. The stimulus then places
the group as a whole. Every score is a z-score against the same comparison at all other delays.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sigcca._utils.progress import checkpoint
from sigcca._utils.threads import one_blas_thread
from sigcca.data.dataset import Dataset
from sigcca.quality.findings import listed
from sigcca.quality.matching import CLEAR, Matcher, Reference

CONFIRMED, OFF, CANNOT_TELL = "confirmed", "off", "cannot tell"

# The z-score that a peak needs where it was expected.
_CLEAR_IN_PLACE = 4.0
# Seconds. People's latencies differ, and a response follows its stimulus.
_TOLERANCE = 0.1
_LATENCIES = (-0.07, 0.5)
USUAL_LATENCY = 0.12
_RESPONSE_LENGTH = 1.0
_FEWEST_INDEPENDENT_DELAYS = 30
_MOST_PASSES = 4
_MOST_SEEDS = 3


@dataclass(frozen=True)
class Answer:
    """verdict  CONFIRMED, OFF or CANNOT_TELL
    reason   the rest of a sentence that starts with the subject's name
    shift    if OFF, the seconds by which the EEG is late
    suspect  whether CANNOT_TELL is for a sign of trouble, not for want of signal
    """

    subject: str
    verdict: str
    reason: str
    shift: float = 0.0
    suspect: bool = False


@dataclass(frozen=True, eq=False)
class Alignment:
    """delays         seconds by which the EEG is late
    with_others    (subjects, delays) z-scores, or None for one subject
    with_stimulus  the same, or None without a stimulus
    tolerance      the seconds within which a subject counts as lined up
    period         the seconds after which the response repeats, if it does
    latency        the seconds from the stimulus to the response of those on time, if it shows
    duration       the seconds of each subject that were looked at
    """

    answers: tuple[Answer, ...]
    delays: np.ndarray
    with_others: np.ndarray | None
    with_stimulus: np.ndarray | None
    tolerance: float
    period: float | None
    latency: float | None
    duration: float

    def scope(self, whole: float) -> str:
        """What the answers rest on and what they cannot show, for data of `whole` seconds."""
        said = [
            f"Delays up to ±{self.delays[-1]:.3g} s were searched, in {self.duration / 60:.3g} of "
            f"{whole / 60:.3g} min. Confirmed means within {self.tolerance:.2g} s."
        ]
        if self.period:
            said.append(f"The response repeats every {self.period:.3g} s, which hides such shifts.")
        if self.latency is None:
            said.append("An offset that all subjects share cannot be seen here.")
        elif any(answer.verdict == CONFIRMED for answer in self.answers):
            said.append(
                f"The response peaks {1000 * self.latency:z.0f} ms after the stimulus, which "
                "includes any small offset that all subjects share."
            )
        return " ".join(said)

    @property
    def peak_delays(self) -> np.ndarray:
        """Seconds from the stimulus to each subject's best match with it."""
        assert self.with_stimulus is not None
        near = np.abs(self.delays) <= (self.period or np.inf) / 2
        return self.delays[near][self.with_stimulus[:, near].argmax(axis=1)]


class _Peak(NamedTuple):
    """In samples. `rival` is a second peak, far from the first and nearly as high."""

    lag: float
    z: float
    rival: int | None


@one_blas_thread()
def align(data: Dataset, held_out: Collection[int] = (), copies: Collection[str] = ()) -> Alignment:
    """The trials at `held_out` are not looked at, and `copies` vouch for nobody."""
    matcher = Matcher(data, held_out)
    search = _Search(matcher, [k for k, name in enumerate(data.subjects) if name not in copies])
    search.place_subjects()
    judge = _Judge(search, data.subjects)
    answers, zero = judge.answers()
    return Alignment(
        answers=answers,
        delays=matcher.lags / matcher.sfreq,
        with_others=search.moved_curves(zero) if len(search.members) > 1 else None,
        with_stimulus=search.with_stimulus,
        tolerance=search.tolerance / matcher.sfreq,
        period=search.period and search.period / matcher.sfreq,
        latency=None if judge.latency is None else (zero + judge.latency) / matcher.sfreq,
        duration=matcher.duration,
    )


def with_shifts_from_the_rest(
    found: Alignment, data: Dataset, held_out: Collection[int], copies: Collection[str]
) -> Alignment:
    """Every shift estimated again without the trials at `held_out`, which it must not flatter."""
    if not held_out or all(answer.verdict != OFF for answer in found.answers):
        return found
    again = align(data, held_out, copies).answers if len(held_out) < data.n_trials else None
    reason = "does not line up, but no shift can be offered without using the test trials"

    def settled(k: int, first: Answer) -> Answer:
        if again and again[k].verdict == OFF and first.verdict == OFF:
            return again[k]
        unplaced = Answer(first.subject, CANNOT_TELL, reason, suspect=True)
        return unplaced if first.verdict == OFF else first

    return replace(found, answers=tuple(settled(*pair) for pair in enumerate(found.answers)))


class _Search:
    """Each subject's offset in samples, in a frame that is the group's own."""

    def __init__(self, matcher: Matcher, members: Sequence[int]) -> None:
        self.matcher, self.members = matcher, [k for k in members if matcher.has_signal(k)]
        self.tolerance = max(matcher.fineness, _TOLERANCE * matcher.sfreq, matcher.blur / 2)
        self.response_length = max(_RESPONSE_LENGTH * matcher.sfreq, 6 * matcher.blur)
        self.curves = np.zeros((matcher.n_subjects, len(matcher.lags)))
        self.offsets = dict.fromkeys(self.members, 0)
        self.absent_from: dict[int, list[str]] = {}
        self.period = self.with_stimulus = None
        if matcher.stimulus is not None:
            self.period = self._period_of(matcher.stimulus_autocorrelation(), 0.8)
            self.with_stimulus = matcher.scores_with_stimulus()

    def peak(self, curve: np.ndarray, centre: float = 0) -> _Peak:
        """Of peaks that are a period apart, the one nearest to `centre`."""
        lags = self.matcher.lags
        curve = np.where(np.abs(lags - centre) <= (self.period or np.inf) / 2, curve, -np.inf)
        top = int(curve.argmax())
        apart = np.abs(self.folded(lags - lags[top])) > self.response_length
        far = np.where(apart, curve, -np.inf)
        rival = int(lags[far.argmax()]) if far.max() > max(CLEAR, 0.6 * curve[top]) else None
        between = 0.0
        if 0 < top < len(lags) - 1 and np.isfinite(three := curve[top - 1 : top + 2]).all():
            between = (three[2] - three[0]) / (2 * (2 * three[1] - three[0] - three[2]) or 1)
        return _Peak(lags[top] + between, float(curve[top]), rival)

    def folded(self, lags: np.ndarray | float) -> np.ndarray:
        period = self.period
        return np.asarray((lags + period / 2) % period - period / 2 if period else lags)

    def place_subjects(self) -> None:
        """First as they lie. If that leaves most unplaced, from other starting points."""
        starts = [dict(self.offsets)]
        if self.with_stimulus is not None:
            peaks = {k: self.peak(self.with_stimulus[k]) for k in self.members}
            starts.append({k: round(p.lag) for k, p in peaks.items() if p.z > CLEAR})
        starts += [{k: 0} for k in self.members[:_MOST_SEEDS]]
        outcomes = []
        for start in filter(None, starts if len(self.members) > 1 else ()):
            self._settle(start)
            outcomes.append((self.curves.copy(), self.offsets, self.absent_from))
            if 2 * len(self.placed()) > len(self.members):
                break
        if outcomes:
            counts = [np.sum(curves.max(axis=1) > CLEAR) for curves, _, _ in outcomes]
            self.curves, self.offsets, self.absent_from = outcomes[int(np.argmax(counts))]
        if self.with_stimulus is None and (placed := self.placed()):
            # What every subject's curve repeats is the response's own doing.
            own = [self._moved(self.curves[k], -round(p.lag)) / p.z for k, p in placed.items()]
            side_lobes = np.abs(self.matcher.lags) <= self.response_length
            self.period = self._period_of(np.where(side_lobes, 0, np.median(own, axis=0)), 0.5)

    def placed(self) -> dict[int, _Peak]:
        return {k: peak for k in self.members if (peak := self.peak(self.curves[k])).z > CLEAR}

    def _settle(self, start: dict[int, int]) -> None:
        """One subject at a time moves to where it clearly matches the rest, until none does."""
        self.offsets, self.absent_from = dict(start), {}
        self.curves[:] = 0
        group = self.matcher.group(start)
        order = sorted(self.members, key=lambda k: k in start)
        unmoved = 0
        for k in order * _MOST_PASSES:
            checkpoint()
            group.leave(k)
            unmoved += 1
            if references := group.references():
                self.curves[k] = self.matcher.scores(k, references)
                peak = self.peak(self.curves[k])
                self.absent_from[k] = self._absent_from(k, references, peak)
                now = self.offsets.get(k)
                if peak.z > CLEAR and (now is None or not self.is_near(self.curves[k], now, 0.9)):
                    self.offsets[k], unmoved = round(peak.lag), 1
            if k in self.offsets:
                group.join(k, self.offsets[k])
            if unmoved == len(order):
                break

    def is_near(self, curve: np.ndarray, lag: float, share: float) -> bool:
        """Whether the curve reaches this share of its peak within the tolerance of `lag`."""
        return self.height_near(curve, lag) >= share * self.peak(curve, lag).z

    def height_near(self, curve: np.ndarray, lag: float) -> float:
        near = np.abs(self.matcher.lags - lag) <= self.tolerance
        return float(curve[near].max(initial=0))

    def _absent_from(self, k: int, references: Sequence[Reference], peak: _Peak) -> list[str]:
        return self.matcher.runs_without(k, references, round(peak.lag)) if peak.z > CLEAR else []

    def _period_of(self, curve: np.ndarray, height: float) -> int | None:
        """The first peak of this height after the one at lag 0, if it has its mirror image."""
        middle = len(curve) // 2
        both = np.minimum(curve[middle:], curve[middle::-1])
        after = np.maximum.accumulate(both < height / 2) & (both > height)
        if not after.any():
            return None
        first = int(after.argmax())
        return first + int(both[first : first + first // 4 + 1].argmax())

    def _moved(self, curve: np.ndarray, steps: int) -> np.ndarray:
        return np.interp(self.matcher.lags - steps, self.matcher.lags, curve, 0, 0)

    def moved_curves(self, zero: float) -> np.ndarray:
        return np.array([self._moved(curve, -round(zero)) for curve in self.curves])


class _Judge:
    """Turns offsets into answers. `zero` is the offset that counts as on time."""

    def __init__(self, search: _Search, subjects: Sequence[str]) -> None:
        self.search, self.subjects, self.sfreq = search, subjects, search.matcher.sfreq
        self.placed = search.placed()
        self.within = f"within ±{search.matcher.lags[-1] / self.sfreq:.3g} s"
        self.latency = None
        if search.with_stimulus is not None and search.members:
            curve = search.matcher.group(search.offsets).scores_with_stimulus()
            peak = search.peak(curve, USUAL_LATENCY * self.sfreq)
            lags = search.matcher.lags
            in_place = curve[self._plausible(lags)].max(initial=0)
            # A response has lobes, and in a narrow band the highest need not be the true one.
            if in_place > max(_CLEAR_IN_PLACE, 0.8 * peak.z):
                self.latency = float(lags[curve == in_place][0])
            elif peak.z > CLEAR and peak.rival is None:
                self.latency = peak.lag

    def _plausible(self, lags: np.ndarray | float) -> np.ndarray:
        seconds = np.asarray(lags) / self.sfreq
        slack = max(0.0, self.search.tolerance / self.sfreq - 2 * _TOLERANCE)
        return (seconds >= _LATENCIES[0] - slack) & (seconds <= _LATENCIES[1] + slack)

    def answers(self) -> tuple[tuple[Answer, ...], float]:
        zero, basis = self._zero()
        return tuple(self._answer(k, zero, basis) for k in range(len(self.subjects))), zero

    def _zero(self) -> tuple[float, str]:
        """With what it rests on: "majority", "response", "latency" or "nothing"."""
        search = self.search
        lags = np.array(
            [self.placed[k].lag if k in self.placed else o for k, o in search.offsets.items()]
        )
        if self.placed:
            lags = lags[[k in self.placed for k in search.offsets]]
        if not len(lags):
            return 0.0, "nothing"
        if 2 * len(self.placed) <= len(search.members) == len(search.offsets) and (
            Counter(search.offsets.values())[0] * 2 > len(search.members)
        ):
            # Those too faint to place made the reference all the same, as they lay.
            lags = np.array([0.0] * len(search.members))
        apart = search.folded(lags[None] - lags[:, None])
        together = np.abs(apart) <= search.tolerance
        sizes = together.sum(axis=1)
        if self.latency is not None:
            own = search.folded(lags + self.latency)
            # One subject alone can lie near the stimulus by chance, and must lie nearer.
            usual = np.abs(own - USUAL_LATENCY * self.sfreq) <= search.tolerance
            on_time = self._plausible(own) & (usual | (sizes >= min(2, len(lags))))
            if not on_time.any():
                return USUAL_LATENCY * self.sfreq - self.latency, "latency"
            # Of clusters as large, the one that responds at the more usual time.
            sizes = on_time * (sizes - 0.5 * np.abs(own / self.sfreq - USUAL_LATENCY))
        best = int(sizes.argmax())
        zero = float(lags[best] + np.median(apart[best, together[best]]))
        if 2 * together[best].sum() > len(lags):
            return zero, "majority"
        return zero, "nothing" if self.latency is None else "response"

    def _answer(self, k: int, zero: float, basis: str) -> Answer:
        search, name = self.search, self.subjects[k]

        def unsure(reason: str, suspect: bool = False) -> Answer:
            return Answer(name, CANNOT_TELL, reason, suspect=suspect)

        if k not in search.members:
            return unsure("has no signal of its own to compare")
        if len(search.matcher.lags) < _FEWEST_INDEPENDENT_DELAYS * search.matcher.blur:
            return unsure("has runs too short, or a signal too slow, to show a shift")
        if search.period and search.period < search.response_length:
            return unsure("follows a rhythm too regular to show a shift")
        curve, origin, against = search.curves[k], zero, "the group"
        if self.latency is not None and search.with_stimulus is not None:
            against = "the group and the stimulus" if basis == "majority" else "the stimulus"
            if max(search.peak(curve).z, CLEAR) < search.with_stimulus[k].max() and (
                k not in self.placed
            ):
                curve, origin = search.with_stimulus[k], zero + self.latency
                against = "the stimulus"
        peak = search.peak(curve, origin)
        shift = float(search.folded(peak.lag - origin)) / self.sfreq
        here = search.height_near(curve, origin)

        if peak.rival is not None:
            other = (peak.rival - origin) / self.sfreq
            return unsure(f"matches at both {shift:+z.1f} s and {other:+z.1f} s", True)
        if runs := search.absent_from.get(k):
            return unsure(f"matches the others in some runs, but not in {listed(runs)}", True)
        # A faint peak in the right place counts only where something else shows a response too.
        backed = self.latency is not None or any(
            search.height_near(search.curves[j], zero) > CLEAR for j in search.members
        )
        if basis != "latency" and backed and here > _CLEAR_IN_PLACE and here >= peak.z:
            if basis == "nothing":
                return unsure("is what the shifts are measured from, as no majority agrees")
            if search.with_stimulus is not None and self.latency is None:
                return unsure(
                    f"lines up with the group, but no response to the stimulus shows {self.within}",
                    2 * len(self.placed) > len(search.members),
                )
            return Answer(name, CONFIRMED, f"lines up with {against}")
        if peak.z > CLEAR and (basis == "latency" or here < min(0.8 * peak.z, peak.z - 2)):
            return Answer(name, OFF, self._off(shift, basis, against), round(shift, 2))
        if peak.z > CLEAR:
            return unsure(f"matches at {shift:+z.2f} s, but nearly as well where it lies")
        others = [search.peak(search.curves[j]).z for j in search.members if j != k]
        if others and np.median(others) > 2 * CLEAR:
            return unsure(f"shows nothing of the others' clear response {self.within}", True)
        return unsure(f"shows no response clear enough to place, {self.within}")

    def _off(self, shift: float, basis: str, against: str) -> str:
        reason = f"is {abs(shift):.2f} s {'late' if shift > 0 else 'early'}"
        if basis == "latency":
            reason += f" for a response {1000 * USUAL_LATENCY:.0f} ms after the stimulus"
        else:
            reason += f" against {against}"
        if self.search.period:
            reason += f", give or take whole repeats of {self.search.period / self.sfreq:.3g} s"
        return reason
