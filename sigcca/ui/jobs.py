"""Visitors' work in the background: queued, shared when identical, stopped when unwanted."""

import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Hashable
from contextlib import nullcontext, suppress
from typing import Any

from sigcca._utils.progress import following
from sigcca.ui import turns

_SECONDS_BETWEEN_TRIES = 0.3


class Stopped(BaseException):
    """Nobody wants the job any more. No Exception, so that no handler takes it for a fault."""


class Job:
    """Work that returns a generator shows each value in `so_far`, and the last is its outcome."""

    def __init__(self, key: Hashable, work: Callable[[], Any], lane: "Lane") -> None:
        self.key, self.lane = key, lane
        self.stage: str | None = None
        self.share_done = 0.0
        self.so_far: Any = None
        self.started = False
        self.finished = threading.Event()
        self.owners: set[str] = set()
        self._work: Callable[[], Any] | None = work
        self._error: BaseException | None = None

    @property
    def was_stopped(self) -> bool:
        return isinstance(self._error, Stopped)

    def outcome(self) -> Any:
        """What the work returned, or what it raised."""
        self.finished.wait()
        if self._error is not None:
            raise self._error
        return self.so_far

    def run(self) -> None:
        work, self._work, self.started = self._work, None, True
        try:
            self._checkpoint(None, None)
            urgency = self.lane.urgency
            with (
                following(self._checkpoint),
                nullcontext() if urgency is None else turns.TURNS.taken(urgency),
            ):
                made = work() if work else None
                for value in made if isinstance(made, Generator) else [made]:
                    self.so_far = value
        except (Exception, Stopped) as error:
            self._error = error

    def _checkpoint(self, stage: str | None, share_done: float | None) -> None:
        if not self.owners or any(lane.busy for lane in self.lane.yields_to):
            raise Stopped
        self.stage = stage or self.stage
        self.share_done = self.share_done if share_done is None else share_done


class Lane:
    """A queue with so many workers. Its jobs stop once a lane that it `yields_to` has work.

    With an `urgency` they take turns with other quick work.
    """

    def __init__(
        self, workers: int, yields_to: tuple["Lane", ...] = (), urgency: int | None = None
    ) -> None:
        self.yields_to, self.urgency, self._free = yields_to, urgency, workers
        self._queue: deque[Job] = deque()
        self._jobs: dict[Hashable, Job] = {}
        self._lock = threading.Lock()

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    @property
    def owners(self) -> set[str]:
        with self._lock:
            return set().union(*(job.owners for job in self._jobs.values()))

    def submit(self, key: Hashable, work: Callable[[], Any], owner: str) -> Job:
        with self._lock:
            if key not in self._jobs:
                self._jobs[key] = Job(key, work, self)
                self._queue.append(self._jobs[key])
            job = self._jobs[key]
            job.owners.add(owner)
            if self._free and self._queue:
                self._free -= 1
                threading.Thread(target=self._drain, daemon=True).start()
            return job

    def release(self, job: Job, owner: str) -> None:
        """The job stops at its next checkpoint, unless someone else waits for it."""
        with self._lock:
            job.owners.discard(owner)
            if not job.owners and self._jobs.get(job.key) is job:
                del self._jobs[job.key]
                if job in self._queue:
                    self._queue.remove(job)
                    job.run()
                    job.finished.set()

    def ahead_of(self, job: Job) -> int:
        """Jobs that must start or finish first; 0 once it runs."""
        with self._lock:
            return self._queue.index(job) + 1 if job in self._queue else 0

    def _drain(self) -> None:
        while True:
            with self._lock:
                if not self._queue:
                    self._free += 1
                    return
                job = self._queue.popleft()
            job.run()
            with self._lock:
                if self._jobs.get(job.key) is job:
                    del self._jobs[job.key]
            job.finished.set()


# Separate lanes, so that a long fit holds up no short one, other long work holds up neither, and
# no fit holds up a move along one that is there.
LIGHT, MOVES = Lane(2, urgency=turns.FIT), Lane(2, urgency=turns.LONG_MOVE)
HEAVY, HEAVY_MOVES = Lane(1), Lane(1)
FILES, DOWNLOADS, EXPERIMENTS = Lane(2), Lane(1), Lane(1)
CURVES = Lane(1, urgency=turns.AHEAD_OF_TIME)
IDLE = Lane(1, yields_to=(LIGHT, MOVES, CURVES), urgency=turns.AHEAD_OF_TIME)
FITTING = (LIGHT, MOVES, HEAVY, HEAVY_MOVES, CURVES, IDLE)


def is_crowded() -> bool:
    """Whether several visitors wait, so that drawing each fold would hold up their fits."""
    return len(LIGHT.owners | MOVES.owners) > 1


def when_idle(work: Callable[[], Any]) -> None:
    """Work that nobody waits for. It must be able to carry on where it was stopped."""
    while True:
        with suppress(Stopped):
            IDLE.submit(work, work, "the server").outcome()
            return
        time.sleep(_SECONDS_BETWEEN_TRIES)
