import os

import pytest

from benchmarks import dashboard

pytestmark = [
    pytest.mark.browser,
    pytest.mark.skipif("SIGCCA_INSTALLED" not in os.environ, reason="run by .ci/check-install"),
]


def test_an_install_without_extras_opens_every_page_on_simulated_data(new_tab, tmp_path):
    command = (os.environ["SIGCCA_INSTALLED"], "--no-browser", "--port")
    with dashboard.serving(tmp_path, command=command) as server:
        tab = new_tab(server.url)
        assert "Simulated data" in tab.text("verdict")
        assert "pip install pyntbci==1.8.3" in tab.text()
        fit = tab.page.get_by_test_id("stBaseButton-primary").first
        assert fit.evaluate("b => getComputedStyle(b).backgroundColor") == "rgb(0, 114, 178)"
        tab.page.wait_for_function("() => document.querySelector('img.stLogo')?.naturalWidth")
        for page, key in (("Data", "overview"), ("Experiments", "plan"), ("Learn", "notice")):
            tab.visit(page)
            assert tab.text(key)
            assert not tab.errors()
