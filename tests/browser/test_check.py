import pytest

pytestmark = pytest.mark.browser

SMALL = "dataset=cvep&subjects=1,2,3&methods=gcca&n_permutations=1000"


def test_a_misaligned_subject_is_told_on_explore_and_shifted_from_check(server, new_tab):
    tab = new_tab(f'{server.url}/explore?{SMALL}&shifts=[["S2",-0.5]]')
    assert "S2 is 0.5" in tab.text("cautions")
    tab.visit("Data")
    tab.click("tab", "Check")
    assert "S2 is 0.5" in tab.text("findings")
    assert tab.text("alignment").count("confirmed") == 2
    tab.keyed("findings").get_by_role("button", name="Shift").click()
    tab.settle()
    assert tab.text("alignment").count("confirmed") == 3

    tab.page.get_by_text("Regress out EOG").click()
    tab.settle()
    assert "No subject has a channel known as EOG" in tab.errors()[0]
    tab.enter("setting_regress_eog_names", "Fpz")
    tab.page.get_by_text("Mark outlying stretches").click()
    tab.settle()
    tab.page.get_by_text("Interpolate bad channels").click()
    tab.settle()
    assert "7 channels" in tab.text("overview")
    assert all(part in tab.page.url for part in ("Fpz", "outlier_threshold=4", "interpolate_bads"))
    tab.visit("Explore")
    assert "There is a shared response" in tab.text("verdict")
    assert not tab.keyed("cautions").count()
    assert not tab.errors()
