import numpy as np
import pytest

from sigcca import InputError
from sigcca.io import load

VALUES = np.round(np.random.default_rng(0).normal(0, 50, (30, 2)), 2)
CLEAN = "time,Fz,Cz\n" + "".join(f"{n / 100},{a},{b}\n" for n, (a, b) in enumerate(VALUES))
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas": GERMAN.encode(),
    "title": f"Écoute 2024;;\n;;\n{GERMAN}".encode("cp1252"),
    "empty rows": CLEAN.replace("\n", "\r\n,,\r\n\r\n").encode(),
    "upper case": CLEAN.upper().encode(),
    "trailing commas": CLEAN.replace("\n", ",\n").encode(),
    "units": CLEAN.replace("Cz\n", "Cz\ns,µV,µV\n").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_saved_another_way_gives_the_same(tmp_path, way):
    (tmp_path / "a.csv").write_bytes(SAVED[way])
    data = load(tmp_path / "a.csv")
    assert (data.sfreq, data.ch_names) == (100, (("Fz", "Cz"),))
    np.testing.assert_allclose(data.eeg[0][0], VALUES.T, atol=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [(CLEAN + "0.3,oops,1\n", "Line 32, column Fz holds 'oops'"), ("0,5\n1,25\n", "decimal comma")],
)
def test_what_is_unclear_is_named(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        load(tmp_path / "a.csv")
