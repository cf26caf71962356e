"""ISC against ρ, from the Result to the table and the drawn figure."""

import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import sigcca
from tests.groups import make_group


@pytest.fixture(scope="module")
def data():
    return make_group(n_trials=10, strength=0.4)


@pytest.fixture(scope="module")
def analysed(data):
    settings = sigcca.Settings(
        band=None, sfreq=None, trial_duration=None, methods=["sigcca"], n_permutations=50
    )
    return sigcca.analyse(data, settings)


@pytest.fixture(scope="module")
def folder(analysed, tmp_path_factory):
    sigcca.export.write_all(analysed, path := tmp_path_factory.mktemp("curves"))
    return path


@pytest.fixture(scope="module")
def expected(data, analysed):
    """(validation, test) from a separate fit at each ρ."""
    split, rhos = analysed.split, analysed.methods["sigcca"].curve.rhos
    models = [sigcca.SIGCCA(rho).fit(data.select(trials=split.train)) for rho in rhos]
    curves = [
        np.array([sigcca.isc(model.transform(data.select(trials=t))).mean() for model in models])
        for t in (split.validation, split.test)
    ]
    assert np.abs(curves[0] - curves[1]).max() > 0.02
    return curves


def test_the_result(analysed, expected):
    curve = analysed.methods["sigcca"].curve
    np.testing.assert_allclose([curve.validation, curve.test], expected, atol=1e-3)


def test_the_table(folder, expected):
    rows = list(csv.DictReader((folder / "tables/rho.csv").read_text("utf-8-sig").splitlines()))
    columns = [[float(row[name]) for row in rows] for name in ("validation_isc", "test_isc")]
    np.testing.assert_allclose(columns, expected, atol=1e-3)


def test_the_figure_has_validation_dotted_and_higher_isc_higher_up(folder, expected):
    drawn = {}
    for path in ElementTree.parse(folder / "figures/isc_against_rho.svg").iterfind(".//{*}path"):
        points = np.array(re.findall(r"[ML] (\S+) (\S+)", path.get("d", "")), float)
        if len(points) == len(expected[0]) and np.all(np.diff(points[:, 0]) > 0):
            drawn["dasharray" in path.get("style")] = -points[:, 1]  # SVG's y runs downward.
    heights = np.concatenate([drawn[True], drawn[False]])
    assert np.corrcoef(heights, np.concatenate(expected))[0, 1] > 0.999
