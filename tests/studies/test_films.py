"""Thirty people's skin conductance and heart rate in six films (Stuldreher et al., 2023)."""

import numpy as np
import pytest

import sigcca
from tests.studies.studies import PLAIN

pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
FILMS = [f"film{number}" for number in range(1, 7)]


@pytest.mark.parametrize(("signal", "sfreq", "isc"), [("scr", 8, 0.048), ("hr", 1, 0.059)])
def test_they_give_what_plain_correlations_do(shared, signal, sfreq, isc):
    films = [np.load(shared / "data/studies/films.npz")[f"{signal}_{film}"] for film in FILMS]
    eeg = [[film[k, None] for film in films] for k in range(30)]
    names = [f"P{number:02d}" for number in range(1, 31)]
    data = sigcca.Dataset.from_arrays(eeg, sfreq=sfreq, subjects=names, trial_names=FILMS)
    result = sigcca.analyse(data, PLAIN.replace(trial_duration=30))
    assert result.methods["corrca"].isc[0] == pytest.approx(isc, abs=0.01)
    test = sigcca.compare(result, shared / "data/studies/films.csv")
    assert test.means["MA"] - test.means["TA"] == pytest.approx(0.011, abs=0.01)
    assert (test.kind, 0.2 < test.p_value < 0.6) == ("conditions", True)
