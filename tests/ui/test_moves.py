import subprocess
import sys

import pytest

from sigcca import Settings
from sigcca.ui import jobs
from sigcca.ui.explore.fitting import lane_for
from sigcca.ui.explore.live_fit import LiveFit
from tests.groups import make_group

AS_GIVEN = Settings(band=None, sfreq=None, trial_duration=None, n_permutations=100)


@pytest.mark.parametrize(("seconds", "of_fits"), [(0.5, jobs.LIGHT), (60, jobs.HEAVY)])
def test_a_move_along_a_fit_shares_no_queue_with_fits(seconds, of_fits):
    fit, moved = LiveFit(make_group(), AS_GIVEN), AS_GIVEN.replace(n_components=2)
    assert lane_for(None, moved, seconds) is lane_for(fit, moved, seconds) is of_fits
    fit.result(AS_GIVEN)
    assert lane_for(fit, moved, seconds) not in (jobs.LIGHT, jobs.HEAVY)
    assert lane_for(fit, moved, seconds) in jobs.FITTING
    assert lane_for(fit, moved.replace(pooling=0.5), seconds) is of_fits


def test_a_server_keeps_the_blas_on_one_thread_and_still_spreads_its_own_work():
    program = """
from threadpoolctl import threadpool_info
from sigcca._utils.threads import keep_one_blas_thread, n_workers, one_blas_thread
before = n_workers()
keep_one_blas_thread()
with one_blas_thread():
    pass
assert {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"} <= {1}
assert n_workers() == before
"""
    subprocess.run([sys.executable, "-c", program], check=True)
