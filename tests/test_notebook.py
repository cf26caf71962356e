"""The example notebook runs in a real kernel, and finds what the catalogue's own loading finds."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

import sigcca

ROOT = Path(__file__).parents[1]


def test_it_goes_from_mne_objects_to_an_occipital_head_map(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "docs" / "cvep.ipynb", 4)
    peak = 'result.table("group_pattern").set_index("channel").pattern.abs().idxmax()'
    notebook.cells.append(nbformat.v4.new_code_cell(peak))
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]
    *shown, peak = (output.data for output in outputs if "data" in output)
    assert peak["text/plain"].strip("'") in ("Oz", "O1", "O2", "POz", "Iz")
    assert "image/png" in shown[-1]
    figures = [each[kind] for each in shown for kind in each if "plotly" in kind]
    assert len(figures[-1]["layout"]["images"]) == 2

    settings = sigcca.datasets.defaults("cvep").replace(methods=["sigcca"], n_permutations=10)
    (isc,) = sigcca.analyse(sigcca.datasets.load("cvep"), settings).methods["sigcca"].isc
    assert any(f"held-out ISC {isc:.3f}" in each.get("text/html", "") for each in shown)
