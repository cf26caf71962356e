import runpy
from functools import cache

import numpy as np
import pytest
from playwright.sync_api import expect

import sigcca
from sigcca.estimators.search import RHOS
from sigcca.plots.group_pattern import group_pattern
from sigcca.stats.correlation import subject_isc
from tests.browser.holding import held_at

pytestmark = pytest.mark.browser

DEFAULTS = sigcca.datasets.defaults("cvep")
OPENING = DEFAULTS.replace(fold="all", training_duration=10.5)


@cache
def cvep():
    return sigcca.datasets.load("cvep")


@cache
def library(settings):
    return sigcca.analyse(cvep(), settings)


def named(tab, chart):
    return {trace.get("name"): trace for trace in reversed(tab.traces(chart))}


def assert_shows(tab, settings):
    result = library(settings)
    curves = named(tab, "isc_against_rho")
    for key, found in result.methods.items():
        label = found.method.label
        assert f"{found.isc[0]:.3f}" in tab.text(f"card_{key}")
        if settings.n_components > 1:
            bars = named(tab, "isc_by_component")
            np.testing.assert_allclose(bars[label]["y"], found.isc, atol=1e-6)
        if found.curve:
            np.testing.assert_allclose(curves[label]["y"], found.curve.test, atol=1e-6)
    return result


def test_the_first_screen_is_the_estimators_result_on_real_eeg(server, new_tab):
    tab = new_tab(server.url)
    assert "There is a shared response" in tab.text("verdict")
    assert "Simulated" not in tab.text()
    assert "All 100 trials" in tab.text("verdict")
    model = assert_shows(tab, OPENING).methods["sigcca"].model
    assert "fold=all" in tab.page.url
    group = group_pattern(model, 0)
    drawn = np.array(tab.traces("lead_pattern")[0]["customdata"], float)
    np.testing.assert_allclose(drawn, group.values[:, group.strengths.argmax()], atol=1e-4)

    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.settle()
    for key in ("welcome", "verdict", "card_pooled", "chart_isc_against_rho", "chart_lead_pattern"):
        box = tab.keyed(key).bounding_box()
        assert box["y"] + box["height"] <= 720, key
    for words in ("inter-subject correlation (ISC)", "analysis (GCCA)", "Geirnaert"):
        assert words in tab.text("welcome")
    assert "one trial on purpose" in tab.text("verdict")
    assert "the folds' maps differ widely" in tab.text("chart_lead_pattern")
    tab.page.get_by_text("Notes on the data and the fit").click()
    tab.settle()
    assert "differ widely for component 1 of Pooled SI-GCCA" in tab.text()
    tab.click("button", "Speech EEG")
    assert "needs a download" in tab.text()

    tab = new_tab(f"{server.url}/explore?dataset=cvep")
    split = assert_shows(tab, DEFAULTS).split
    data = sigcca.preprocess(cvep(), (2, 25), 60, 10.5)
    train, test = data.select(trials=split.train), data.select(trials=split.test)
    lags = {"lags": DEFAULTS.lags, "stimulus_lags": DEFAULTS.stimulus_lags}
    each = [sigcca.isc(sigcca.SIGCCA(r, **lags).fit(train).transform(test)).mean() for r in RHOS]
    np.testing.assert_allclose(named(tab, "isc_against_rho")["SI-GCCA"]["y"], each, atol=1e-3)


def test_isc_against_training_duration_is_the_librarys_with_the_slider_marked(server, new_tab):
    settings = DEFAULTS.replace(methods=["gcca", "sigcca"])
    tab = new_tab(f"{server.url}/explore?dataset=cvep&methods=gcca,sigcca")
    assert "on purpose" not in tab.text("verdict")
    assert "differ widely" not in tab.text("chart_lead_pattern")
    tab.pick("view_curve", "training duration")
    drawn = named(tab, "isc_against_training")["SI-GCCA"]
    trials = np.array([1, 2, 4, 6, 8, 16, 32, 60])
    np.testing.assert_allclose(drawn["x"], trials * 10.5 / 60)
    for place in (0, 3, 7):
        found = library(settings.replace(training_duration=10.5 * trials[place])).methods["sigcca"]
        assert drawn["y"][place] == pytest.approx(found.isc[0], abs=1e-6)
    tab.slide("training_duration", 1)
    plot = tab.keyed("chart_isc_against_training").locator(".js-plotly-plot")
    assert plot.evaluate("plot => plot.layout.shapes[0].x0") == pytest.approx(7 * 10.5 / 60)
    assert "to come" not in tab.text()


def test_the_curve_follows_a_held_thumb_and_q_leaves_it_alone(server, new_tab):
    tab = new_tab(server.url)
    plot = tab.keyed("chart_isc_against_rho").locator(".js-plotly-plot")
    marks = "plot => (plot.layout.shapes ?? []).map(shape => shape.x0)"
    move = tab.grab("rho")
    move(11 / 18)
    expect(plot.locator(".hovertext")).to_have_count(0)
    expect(plot.locator(".shapelayer path")).to_have_count(1)
    assert plot.evaluate(marks) == pytest.approx([1.25], abs=0.01)
    move(10 / 18)
    at_ten = library(OPENING.replace(rho=10.0)).methods
    for key in ("sigcca", "pooled"):
        expect(plot).to_contain_text(f"ρ = 10: {at_ten[key].isc[0]:.4f}")
    expect(plot.locator(".hovertext")).to_have_count(2)
    tab.page.mouse.up()
    tab.settle()
    assert_shows(tab, OPENING.replace(rho=10.0))
    assert plot.evaluate(marks) == []

    tab.slide("n_components", 1)
    plot.evaluate("plot => plot.drawnBefore = true")
    tab.slide("n_components", 1)
    assert_shows(tab, OPENING.replace(rho=10.0, n_components=3))
    assert plot.evaluate("plot => plot.drawnBefore")
    tab.grab("rho")(0)
    tab.page.mouse.up()
    tab.settle()
    model = assert_shows(tab, OPENING.replace(n_components=3)).methods["sigcca"].model
    assert plot.evaluate(marks) == []
    # Matched among other components, the folds' first ones give another map.
    tab.slide("n_components", -2)
    for result in (library(OPENING).methods["sigcca"].model, model):
        group = group_pattern(result, 0)
        drawn = np.array(tab.traces("lead_pattern")[0]["customdata"], float)
        np.testing.assert_allclose(drawn, group.values[:, group.strengths.argmax()], atol=1e-4)
        tab.slide("n_components", 2)


def test_the_first_fold_is_shown_as_partial_while_the_others_fill_in(server, new_tab):
    tab = new_tab(f"{server.url}/explore?dataset=cvep&fold=all&methods=gcca,sigcca&view=Take+away")
    with held_at(server, "fold 3 of 5"):
        tab.thumb("training_duration").press("ArrowLeft")
        expect(tab.keyed("verdict")).to_contain_text("40 of 100 trials")
        assert all(words in tab.text("verdict") for words in ("Partial", "So far"))
    tab.settle()
    assert "Partial" not in tab.text("verdict")
    assert "into 5 folds" in tab.text()


def test_every_slider_gives_the_librarys_numbers_which_links_and_pages_keep(server, new_tab):
    tab, settings = new_tab(f"{server.url}/explore?dataset=cvep"), DEFAULTS
    for name, steps, which, value in (
        ("rho", 2, 0, 0.1),
        ("pooling", 3, 0, 0.1),
        ("n_components", 1, 0, 2),
        ("training_duration", -2, 0, 42),
        ("lags", 1, 1, (-2 / 60, 3 / 60)),
        ("stimulus_lags", 1, 0, (-17 / 60, 0)),
    ):
        tab.slide(name, steps, which)
        assert_shows(tab, settings := settings.replace(**{name: value}))
        assert not tab.errors()
    assert "ρ set by hand" in named(tab, "isc_against_rho")
    for _ in range(4):
        tab.named("button", "Fit").click()
    tab.settle()
    assert_shows(new_tab(tab.page.url), settings)
    tab.visit("Data")
    tab.visit("Explore")
    assert_shows(tab, settings)


def test_every_view_draws_the_librarys_numbers(server, new_tab):
    tab = new_tab(f"{server.url}/explore?dataset=cvep&view=Trials")
    result = library(DEFAULTS)
    found = result.methods["sigcca"]

    def same(drawn, expected):
        np.testing.assert_allclose(np.array(drawn, float), expected, atol=1e-5)

    same(named(tab, "isc_by_trial")["SI-GCCA"]["y"], found.trial_isc[:, 0])
    assert len(named(tab, "isc_over_time")["GCCA"]["y"]) > 50
    tab.click("tab", "Subjects")
    same(
        named(tab, "isc_by_subject")["SI-GCCA"]["y"], subject_isc(found.outputs[:, :, 0])[0].mean(0)
    )
    same(np.nanmean(named(tab, "subject_pairs")["SI-GCCA"]["z"]), found.isc[0])
    tab.click("tab", "Head maps")
    strongest = group_pattern(found.model, 0).strengths.argmax()
    assert found.model.lags[strongest] != 0
    for chart in ("patterns", "filters"):
        drawn = np.ravel(tab.traces(chart)[0]["customdata"])[:8].astype(float)
        assert np.corrcoef(drawn, getattr(found.model, chart)[0][:, strongest, 0])[0, 1] > 0.9999
    for view, charts in (
        ("Signals", ["shared_signal", "stimulus_filter"]),
        ("Chance", ["null_distribution", "split"]),
    ):
        tab.click("tab", view)
        assert all(tab.traces(chart) for chart in charts)
    assert tab.keyed("chart_patterns").count() == 0, "only the open view is sent"
    assert not tab.errors()


def test_impossible_settings_keep_the_last_good_result(server, new_tab):
    tab = new_tab(server.url)
    card = tab.text("card_sigcca")
    tab.visit("Data")
    tab.enter("setting_band_high", "50")
    tab.visit("Explore")
    (message,) = tab.errors()
    assert "50 Hz" in message
    assert "rate" in message
    assert tab.text("card_sigcca") == card
    assert "last good result" in tab.text()


def test_a_damaged_link_says_so(server, new_tab):
    tab = new_tab(f"{server.url}/?dataset=cvep&rho=*high*")
    assert "'*high*'" in tab.errors()[0]
    assert_shows(tab, OPENING)


def test_results_can_be_taken_away_and_reopened(server, new_tab, tmp_path):
    tab = new_tab(f"{server.url}/explore?dataset=cvep&rho=3&subjects=1,2,3&view=Take+away")
    card = tab.text("card_sigcca")
    repeated = runpy.run_path(tab.download("Python script", tmp_path))["result"]
    assert f"{repeated.methods['sigcca'].isc[0]:.3f}" in card
    report = tab.page.context.browser.new_page(offline=True)
    report.goto(tab.download("Report", tmp_path).as_uri())
    expect(report.locator(".js-plotly-plot")).to_have_count(13)
    report.close()

    other = new_tab(f"{server.url}/explore?dataset=cvep&view=Take+away")
    other.upload("Open a saved analysis", [tab.download("Save the analysis", tmp_path)])
    assert other.text("card_sigcca") == card
    (tmp_path / "cut.sigcca").write_bytes((tmp_path / "analysis.sigcca").read_bytes()[:999])
    other.upload("Open a saved analysis", [tmp_path / "cut.sigcca"])
    assert "cut.sigcca is damaged" in other.errors()[0]
    assert other.text("card_sigcca") == card
