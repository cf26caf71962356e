import io
import runpy
from html.parser import HTMLParser
from xml.etree import ElementTree

import mne
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import sigcca
from sigcca.export import bundles, write_all
from sigcca.export.description import methods_paragraph
from sigcca.export.script import script
from sigcca.plots import gallery
from tests.export.sample import CHANNELS, SUBJECTS


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("out")
    write_all(result, path)
    return path


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def test_tables_hold_the_numbers_and_no_formula(result, folder):
    summary = pd.read_csv(folder / "tables" / "summary.csv")
    expected = np.concatenate([found.isc for found in result.methods.values()])
    np.testing.assert_allclose(summary.held_out_isc, expected)
    assert summary.simulated.all()
    subjects = pd.read_csv(folder / "tables" / "subjects.csv")
    assert list(subjects.subject[:4]) == ["'=1+1", *SUBJECTS[1:]]
    means = subjects.groupby(["method", "component"], sort=False).held_out_isc.mean()
    np.testing.assert_allclose(means, expected, atol=1e-6)


def test_the_report_is_whole_offline_and_keeps_text_as_text(result, folder):
    page = Page((folder / "report.html").read_text(encoding="utf-8"))
    assert not [tag for tag, attributes in page.tags if {"src", "href"} & set(attributes)]
    assert set(gallery.exhibits(result)) <= {attributes.get("id") for _, attributes in page.tags}
    assert "alert(1)" not in page.texts
    assert {", ".join(SUBJECTS), "Simulated data.", methods_paragraph(result)} <= set(page.texts)


def test_the_methods_paragraph_follows_the_settings(result, plain_result):
    text = methods_paragraph(result)
    for fact in ("Simulated", "12 trained", "-250 to 250 ms", "200 permutations", "2 component"):
        assert fact in text
    assert "stimulus lags" not in methods_paragraph(plain_result)


def test_every_figure_is_an_svg_and_a_png(result, folder):
    for name in gallery.exhibits(result):
        assert (folder / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert "Simulated data" in (folder / "figures" / f"{name}.svg").read_text(encoding="utf-8")
    drawn = set(ElementTree.parse(folder / "figures" / "isc_by_subject.svg").getroot().itertext())
    assert set(SUBJECTS) <= drawn


def test_fif_and_mat_files_hold_the_model(result, folder):
    found = result.methods["sigcca"]
    (patterns,) = (folder / "mne" / "sigcca").glob("04_*-ave.fif")
    evoked = mne.read_evokeds(patterns, verbose="error")[1]
    assert evoked.ch_names == CHANNELS
    np.testing.assert_allclose(evoked.times, [-0.25, -0.125, 0, 0.125, 0.25])
    np.testing.assert_allclose(evoked.data, found.model.patterns[3][:, :, 1], rtol=1e-5)
    (components,) = (folder / "mne" / "sigcca").glob("04_*-epo.fif")
    epochs = mne.read_epochs(components, verbose="error")
    np.testing.assert_allclose(epochs.get_data(), found.outputs[3], rtol=1e-5)
    stored = loadmat(folder / "filters.mat", simplify_cells=True)
    assert tuple(stored["subjects"]) == SUBJECTS
    np.testing.assert_array_equal(stored["sigcca"]["filters"][2], found.model.filters[2])


def test_a_result_without_stimulus_or_positions_exports(plain_result):
    files = bundles.all_files(plain_result)
    assert "figures/patterns.png" in files
    assert "figures/stimulus_filter.png" not in files
    assert len(pd.read_csv(io.BytesIO(files["tables/summary.csv"]))) == 2


def test_the_script_gives_the_same_numbers(tmp_path):
    settings = sigcca.datasets.defaults("simulated").replace(
        subjects=[2, 5, 7],
        simulated_channels=16,
        simulated_minutes=6,
        rho=3,
        n_components=2,
        left_out_trials=SUBJECTS,
    )
    data = sigcca.datasets.load("simulated", [2, 5, 7], n_channels=16, minutes=6)
    result = sigcca.analyse(data, settings)
    (tmp_path / "analysis.py").write_text(script(result), encoding="utf-8")
    assert runpy.run_path(tmp_path / "analysis.py")["result"].summary() == result.summary()
