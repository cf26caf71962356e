import pytest

pytestmark = pytest.mark.browser


def test_the_table_of_people_says_which_components_it_sums(server, new_tab):
    tab = new_tab(f"{server.url}/compare?dataset=simulated-study&methods=corrca&subjects=1,2,3,4")
    tab.click("tab", "People")
    assert "component 1" in tab.text("people")
    tab.choose("compare_components", "Sum of the first 2 components")
    assert "sum of 2 components" in tab.text("people")
