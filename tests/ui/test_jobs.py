import threading

import pytest

from sigcca._utils.progress import checkpoint
from sigcca.ui.jobs import Lane, Stopped


def until(release, started=None):
    def work():
        if started:
            started.set()
        while not release.wait(0.005):
            checkpoint()
        return "done"

    return work


def test_identical_work_runs_once_and_outlives_the_first_who_leaves():
    lane, release = Lane(2), threading.Event()
    job = lane.submit("fit", until(release), "first")
    assert lane.submit("fit", lambda: "again", "second") is job
    lane.release(job, "first")
    release.set()
    assert job.outcome() == "done"


def test_work_queues_and_stops_when_nobody_wants_it():
    lane, started = Lane(1), threading.Event()
    endless = lane.submit("a", until(threading.Event(), started), "first")
    started.wait()
    queued = lane.submit("b", lambda: "next", "second")
    assert (lane.ahead_of(endless), lane.ahead_of(queued)) == (0, 1)
    assert Lane(1).submit("c", lambda: "light", "third").outcome() == "light"
    lane.release(endless, "first")
    with pytest.raises(Stopped):
        endless.outcome()
    assert queued.outcome() == "next"


def test_a_failure_reaches_its_owner_and_spares_the_lane():
    lane = Lane(1)
    with pytest.raises(ZeroDivisionError):
        lane.submit("a", lambda: 1 / 0, "first").outcome()
    assert lane.submit("a", lambda: 1, "first").outcome() == 1


def test_idle_work_gives_way():
    urgent, release, started = Lane(1), threading.Event(), threading.Event()
    idle = Lane(1, yields_to=(urgent,)).submit("a", until(threading.Event(), started), "first")
    started.wait()
    urgent.submit("b", until(release), "second")
    with pytest.raises(Stopped):
        idle.outcome()
    release.set()


def test_a_job_shows_what_it_has_so_far():
    halfway, release = threading.Event(), threading.Event()

    def work():
        yield "half"
        halfway.set()
        release.wait()
        yield "whole"

    job = Lane(1).submit("fit", work, "first")
    halfway.wait()
    assert (job.so_far, job.finished.is_set()) == ("half", False)
    release.set()
    assert job.outcome() == "whole"
