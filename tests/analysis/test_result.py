"""A Result in a notebook: its reprs, its figures, and their numbers."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sigcca import InputError, Result, analyse
from sigcca.export.images import redrawn
from sigcca.plots import gallery
from sigcca.plots.view import View
from tests.export.sample import CHANNELS, SETTINGS, SUBJECTS, sample_data
from tests.groups import make_group

CHOICES = {"component": 1, "method": "pooled", "trial": 2, "window": 3, "lag": 0.125}


@pytest.fixture(scope="module")
def result():
    return analyse(sample_data(), SETTINGS.replace(rho=0.0123456), with_decoding=True)


@pytest.fixture(scope="module")
def unlocated():
    """With two stimulus features, repeats, and no positions."""
    return analyse(make_group(n_trials=20, features=2, repeats=2), SETTINGS.replace(rho=1))


def series(result, figure, name, **choices):
    table = result.table(figure, **choices)
    assert name in set(table.series)
    return table[table.series == name]


def test_reprs_are_short_and_keep_users_text_as_text(result):
    notes = (*SUBJECTS, *map(str, range(1000)))
    noted = replace(result, about=replace(result.about, notes=notes))
    for shown in (noted, replace(sample_data(), notes=notes)):
        card = ElementTree.fromstring(shown._repr_html_().replace("<br>", " "))
        assert {tag.tag for tag in card.iter()} == {"table", "tr", "th", "td", "span"}
        for text in (repr(shown), "".join(card.itertext())):
            assert len(text) < 1500
            assert all(
                part in text for part in (*SUBJECTS, "<b>Pilot</b>", "simulated", "996 more")
            )
    assert isinstance(result, Result)
    assert f"gcca: held-out ISC {result.methods['gcca'].isc[0]:.3f}" in repr(result)
    assert len(repr(result.methods)) < 300


@pytest.mark.parametrize("name", gallery.GALLERY)
def test_a_figure_is_the_dashboards_and_takes_the_choices_that_change_it(name, result, unlocated):
    assert result.plot(name).to_json() == gallery.draw(name, result, View()).to_json()
    assert result.table(name).simulated.all()
    owner = unlocated if name == "stimulus_filter" else result
    usual = owner.plot(name).to_json()
    for key, value in (CHOICES | {"subject": owner.about.subjects[1]}).items():
        if gallery.draw(name, owner, View.asked(owner, **{key: value})).to_json() == usual:
            with pytest.raises(InputError, match=f"Leave out {key}"):
                owner.table(name, **{key: value})
        else:
            assert not owner.table(name, **{key: value}).equals(owner.table(name))


def test_the_other_forms_of_the_figures_can_be_redrawn(result, unlocated):
    figures = [*map(unlocated.plot, unlocated.figures), result.plot("filters", subject="=1+1")]
    assert all(redrawn(figure).axes for figure in figures)


def test_rho_is_itself_and_not_its_place_on_the_axis(result):
    found = result.methods["sigcca"]
    curve = series(result, "isc_against_rho", "SI-GCCA, validation")
    assert_allclose(curve[["rho", "isc"]].T, [found.curve.rhos, found.curve.validation])
    mark = series(result, "isc_against_rho", "ρ set by hand (SI-GCCA)")
    assert_allclose(mark[["rho", "isc"]], [[0.0123456, found.isc[0]]])
    level = series(result, "isc_against_rho", "5% threshold of the mean (SI-GCCA)")
    assert_allclose(level[["rho", "isc"]], [[np.nan, found.significance.threshold[0]]])


def test_isc_tables_hold_the_results_numbers(result):
    found = result.methods["gcca"]
    bars = series(result, "isc_by_component", "GCCA")[["component", "isc", "sd"]]
    assert_allclose(bars.T, [[1, 2], found.isc, found.trial_isc.std(axis=0, ddof=1)])
    ticks = series(result, "isc_by_component", "5% threshold (GCCA)")
    assert_allclose(ticks.isc, found.significance.threshold)
    trials = series(result, "isc_by_trial", "GCCA", component=1)
    assert list(trials.trial) == result.test_trial_names
    assert_allclose(trials.isc, found.trial_isc[:, 1])
    pairs = series(result, "subject_pairs", "GCCA").set_index(["subject", "other_subject"])
    expected = np.mean([np.corrcoef(z)[1, 2] for z in found.outputs[:, :, 0].swapaxes(0, 1)])
    assert pairs.correlation[SUBJECTS[1:3]] == pytest.approx(expected, abs=1e-5)
    null = series(result, "null_distribution", "Null of GCCA")
    assert null.percent.sum() == pytest.approx(100)
    assert null.isc @ null.percent / 100 == pytest.approx(
        found.significance.null[:, 0].mean(), 0.01
    )


def test_maps_are_by_channel_on_heads_and_in_bars(result, unlocated):
    for owner, channels in ((result, CHANNELS), (unlocated, [f"Ch {n + 1}" for n in range(5)])):
        table = series(owner, "patterns", owner.about.subjects[2], method="gcca", lag=-0.125)
        assert list(table.channel) == channels
        assert_allclose(table.pattern, owner.methods["gcca"].model.patterns[2][:, 1, 0], 1e-6)


def test_signals_weights_and_roles_keep_their_own_axes(result, unlocated):
    output = result.methods["sigcca"].outputs[1, 2, 0]
    table = series(result, "shared_signal", f"{SUBJECTS[1]} (SI-GCCA)", trial=2)
    assert_allclose(table.time, np.arange(48) / 8)
    assert_allclose(table.z_score, (output - output.mean()) / output.std(), atol=1e-5)
    model = unlocated.methods["sigcca"].model
    image = unlocated.table("stimulus_filter").pivot(index="feature", columns="lag_ms")["weight"]
    weights = model.stimulus_filter[:, :, 0]
    assert_allclose(
        image.loc[[1, 2], 1000 * model.stimulus_lag_times], weights / abs(weights).max(), 1e-6
    )
    tested = series(unlocated, "split", "test")
    assert list(tested.trial) == unlocated.test_trial_names
    assert list(tested["repeat"]) == [1, 2, 1, 2]


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("topomap", {}, "one of isc_against_rho"),
        ("patterns", {"component": 2}, "at most 1"),
        ("patterns", {"method": "corrca"}, "gcca, sigcca, pooled"),
        ("patterns", {"lag": 125}, "seconds"),
        ("patterns", {"subject": "Nobody"}, "Zoë"),
        ("patterns", {"subject": "=1+1", "lag": 0}, "Leave out lag"),
        ("patterns", {"colour": "red"}, "Leave out colour"),
        ("isc_over_time", {"trial": -1}, "from 0"),
        ("isc_over_time", {"window": 60}, "at most 6"),
    ],
)
def test_a_wrong_choice_is_refused(result, name, choices, message):
    with pytest.raises(InputError, match=message):
        result.plot(name, **choices)
