from dataclasses import replace

import pytest

from sigcca import Settings
from sigcca.experiments.folder import Folder, plan_to_run, usual_path
from sigcca.experiments.plan import make_plan
from tests.groups import SFREQ, make_group

AUTHORS = (*range(1, 11), 12, 14, 16, 18, 20, 25, 30, 35, 40, 45)
VERSION_1 = (*range(1, 11), 12, 15, 20, 25, 30, 35, 40, 45)


@pytest.mark.parametrize("named", [True, False])
def test_they_are_the_authors_and_a_folder_begun_with_others_resumes(tmp_path, named):
    data = make_group((2, 2), 52, round(60 * SFREQ))
    plan = make_plan("training", data, Settings(), "paper")
    assert plan.levels == AUTHORS

    def path_of(plan):
        return tmp_path / ("mine" if named else usual_path(plan))

    assert plan_to_run(plan, data, path_of) == plan
    begun = replace(plan, levels=VERSION_1)
    Folder.begin(path_of(begun), begun)
    assert plan_to_run(plan, data, path_of) == begun
    other = replace(plan, draws=3)
    assert plan_to_run(other, data, path_of) == other
