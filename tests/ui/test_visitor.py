import gc
import threading
import weakref

import numpy as np
import pytest

from sigcca import Settings
from sigcca._utils.progress import checkpoint
from sigcca.ui import jobs
from sigcca.ui.visitor import Visitor


def fitting(recordings):
    def work():
        while recordings.size:
            threading.Event().wait(0.005)
            checkpoint()

    return work


def test_starting_again_stops_the_fits_of_the_earlier_data():
    who = Visitor(Settings())
    job = who.start("curve", "endless", fitting(np.ones(3)), jobs.CURVES)
    who.start_again()
    assert job.finished.wait(30)
    with pytest.raises(jobs.Stopped):
        job.outcome()


def test_a_stopped_job_keeps_none_of_a_gone_visitors_data():
    who, recordings, cleared = Visitor(Settings()), np.ones(3), threading.Event()
    held = weakref.ref(recordings)
    who.start("fit", "endless", fitting(recordings), jobs.HEAVY)
    del recordings
    who.leave(cleared.set)
    assert cleared.wait(30)
    for _ in range(50):  # The lane's thread lets go of the job a moment after it has finished.
        gc.collect()
        if held() is None or threading.Event().wait(0.1):
            break
    assert held() is None
