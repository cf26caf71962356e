import io
import runpy

import pandas as pd
import pytest

import sigcca
from sigcca.export import bundles, study
from sigcca.export.images import image
from sigcca.export.reopening import from_bytes
from sigcca.export.saved import to_bytes
from sigcca.export.script import script

pytestmark = pytest.mark.filterwarnings("ignore::sigcca.DataWarning")
NASTY = '=<b>$x$</b>\'"""'


@pytest.fixture(scope="module")
def result():
    settings = sigcca.datasets.defaults("simulated-study").replace(
        methods=["corrca"], n_permutations=999
    )
    data, design = (
        sigcca.datasets.load("simulated-study"),
        sigcca.datasets.design("simulated-study"),
    )
    design = design.replace({"patient": NASTY})
    result = sigcca.analyse(data, settings)
    return result.including(*(sigcca.compare(result, design, by) for by in design.columns[2:]))


def test_the_simulated_study_shows_what_was_planted(result):
    assert [(c.kind, c.estimate > 0, c.p_value < 0.05) for c in result.comparisons] == [
        (kind, True, True) for kind in ("conditions", "groups", "score")
    ]
    table = result.time_course(by="condition")
    top = table.loc[table["isc"].idxmax()]
    assert (top["level"], 150 < top["time"] < 165) == ("attend", True)


def test_the_saved_analysis_and_the_script_give_the_comparisons_again(result, tmp_path, capsys):
    assert from_bytes(to_bytes(result), "saved").summary() == result.summary()
    (tmp_path / "again.py").write_text(script(result), encoding="utf-8")
    runpy.run_path(tmp_path / "again.py")
    assert capsys.readouterr().out.splitlines()[-3:] == [c.sentence for c in result.comparisons]


def test_the_tables_and_the_report_hold_them_with_names_as_text(result):
    tables = {name: pd.read_csv(io.BytesIO(c)) for name, c in bundles.table_files(result).items()}
    rows = tables["comparisons.csv"]
    assert rows["p_value"].tolist() == [found.p_value for found in result.comparisons]
    assert rows["second"][1] == f"'{NASTY}"
    assert (len(tables["people.csv"]), len(tables["compared_people.csv"])) == (40, 80)
    assert set(tables["timeline.csv"]["level"]) == {"attend", "distract"}
    report = bundles.report_file(result).decode()
    assert "<b>$x$" not in report
    for words in ("Comparison by recall", "permuting the labels over subjects", "split-half"):
        assert words in report
    for figure in (
        *study.comparison_figures(result.comparisons[1], 1),
        *study.timeline_figures(result),
    ):
        assert b"Simulated data" in image(figure.figure, "svg")
