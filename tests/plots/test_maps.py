"""A result's maps, on patterns that are planted in it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sigcca
from sigcca.export.images import image
from sigcca.plots.group_pattern import group_pattern

SHAPE = np.linspace(1, 2, 16) * np.resize([1, -1], 16)
LAGS = np.array([0.2, 1, 0.1, -0.6, 0.3])


@pytest.fixture(scope="module")
def fitted():
    data = sigcca.datasets.simulate(4, 16, 10, 10, response=10).data
    data = replace(data, subjects=("Ann", "<br>$Ben$", "Cy", "Di"))
    options = {"methods": ["gcca", "sigcca"], "rho": 1, "n_components": 2, "n_permutations": 100}
    return sigcca.analyse(data, sigcca.Settings(trial_duration=10, **options))


def alike(lags=LAGS):
    """(subjects, channels, lags, components). The second component runs backward over the lags."""
    one = np.stack([np.outer(SHAPE, lags), np.outer(SHAPE, lags[::-1])], axis=-1)
    return np.array([size * one for size in (1, 10, 0.1, 3)])


def planted(result, patterns, **others):
    methods = {
        key: replace(found, model=replace(found.model, patterns=tuple(others.get(key, patterns))))
        for key, found in result.methods.items()
    }
    return replace(result, methods=methods)


def words(figure):
    return " ".join(note.text for note in figure.layout.annotations).replace("<br>", " ")


def test_one_subjects_bad_channel_is_named_and_leaves_the_map_as_it_was(fitted):
    patterns, name = alike(), fitted.methods["gcca"].model.layout.ch_names[1][3]
    patterns[1, 3] = 5000
    result = planted(fitted, patterns)
    group = group_pattern(result.methods["gcca"].model, 0)
    assert_allclose(group.values, patterns[0, ..., 0] / np.linalg.norm(patterns[0, ..., 0]), 1e-3)
    assert (
        f"{name} of &lt;br&gt;$Ben$ (up to 100%"
        in image(result.plot("group_pattern"), "svg").decode()
    )
    assert "outlying" not in words(planted(fitted, alike()).plot("group_pattern"))


def test_what_the_reference_spreads_of_a_bad_channel_hardly_counts(fitted):
    patterns = alike()
    patterns[0, 3] += 200 * LAGS[:, None]
    patterns -= patterns.mean(axis=1, keepdims=True)
    values = group_pattern(planted(fitted, patterns).methods["gcca"].model, 0).values[:, 1]
    assert_allclose(values, patterns[1, :, 1, 0] / np.linalg.norm(patterns[1, ..., 0]), atol=0.02)


def test_a_peak_that_all_subjects_share_is_kept_and_named_only_if_it_stands_alone(fitted):
    patterns, name = alike(), fitted.methods["gcca"].model.layout.ch_names[0][3]
    patterns[:, 3] *= 20
    said = words(planted(fitted, patterns).plot("group_pattern"))
    assert f"In GCCA, {name} alone holds 9" in said
    assert "outlying" not in said
    patterns[:, 4] *= 15
    said = words(planted(fitted, patterns).plot("group_pattern"))
    assert "alone" not in said
    assert "outlying" not in said


def test_channels_are_matched_by_name_and_one_that_a_subject_lacks_is_not_weakened(fitted):
    model = fitted.methods["gcca"].model
    names, patterns = model.layout.ch_names, alike()
    layout = replace(model.layout, ch_names=(*names[:3], names[3][:0:-1]))
    model = replace(model, layout=layout, patterns=(*patterns[:3], patterns[3, :0:-1]))
    values = group_pattern(model, 0).values[:, 1]
    assert_allclose(values / values[5], SHAPE / SHAPE[5], 0.01)


def test_each_method_and_component_opens_where_the_group_is_strongest(fitted):
    cancelling = alike(np.array([0.2, 0.3, 5, 0.1, 1]))
    cancelling[::2, :, 2] *= -1
    result = planted(fitted, alike(), gcca=cancelling)
    for component, lags in ((0, [250, -125]), (1, [-250, 125])):
        table = result.table("group_pattern", component=component)
        assert dict(zip(table.series, table.lag_ms, strict=True)) == dict(
            zip(["GCCA", "SI-GCCA"], lags, strict=True)
        )
        assert set(result.table("filters", component=component, method="gcca").lag_ms) == {lags[0]}
    assert "strongest" not in words(result.plot("group_pattern"))
    assert "strongest lag's norm in GCCA." in words(result.plot("group_pattern", lag=-0.125))


def test_a_weak_method_has_its_own_scale_and_says_so(fitted):
    weak = alike()
    weak[0] *= -1
    figure = planted(fitted, alike(), gcca=weak).plot("group_pattern")
    peak = 2 / np.linalg.norm(np.outer(SHAPE, LAGS))
    assert f"peak {peak / 2:.2g} SI-GCCA, −125 ms peak {peak:.2g}" in words(figure)
    assert figure.layout.images[0].source == figure.layout.images[1].source


@pytest.mark.parametrize("located", [True, False])
@pytest.mark.parametrize(
    ("name", "choices"), [("group_pattern", {}), ("filters", {}), ("patterns", {"subject": "Cy"})]
)
def test_every_exported_map_names_method_component_and_lag(fitted, located, name, choices):
    result = planted(fitted, alike())
    if not located:
        result = replace(result, about=replace(result.about, positions={}))
    svg = image(result.plot(name, component=1, **choices), "svg").decode()
    assert all(part in svg for part in ("SI-GCCA", "component 2", " 125 ms"))
