import pytest

pytestmark = pytest.mark.browser


def test_the_table_of_people_says_which_components_it_sums(server, new_tab):
    tab = new_tab(f"{server.url}/compare?dataset=simulated-study&methods=corrca&subjects=1,2,3,4")
    tab.click("tab", "People")
    assert "component 1" in tab.text("people")
    tab.choose("compare_components", "Sum of the first 2 components")
    assert "sum of 2 components" in tab.text("people")


def test_a_late_subject_is_named_beside_people_and_moments(server, new_tab):
    link = "compare?dataset=simulated-study&methods=corrca&subjects=1,2,3,4,5,6"
    tab = new_tab(f"{server.url}/{link}")
    tab.visit("Data")
    tab.click("tab", "Check")
    tab.page.get_by_text("Shift a subject by hand").click()
    tab.page.get_by_role("spinbutton", name="Its EEG is late by").fill("2")
    tab.click("button", "Shift it")
    tab.visit("Compare")
    for view in ("People", "Moments"):
        tab.click("tab", view)
        assert "S1" in tab.text("cautions")
