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
    "remarks": CLEAN.replace("\n", ",fine\n").replace("fine", "Remarks", 1).encode(),
    "fenced": f"```csv\n{CLEAN}```\n".encode(),
    "infinite time": CLEAN.replace("\n0.05,", "\ninf,").encode(),
    "error in time": CLEAN.replace("\n0.05,", "\n#N/A,").encode(),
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


def test_older_openbci_and_mind_monitor_exports(tmp_path):
    rows = "".join(f"{n}, {a}, {b}, 1, 2, 0, 0, 0, 12:00:01.5\n" for n, (a, b) in enumerate(VALUES))
    (tmp_path / "a.txt").write_text(f"%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz\n{rows}")
    rows = "".join(f"2024-01-01 10:00:00.{n:02}0,0.5,{a},{b},\n" for n, (a, b) in enumerate(VALUES))
    header = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,Elements\n"
    (tmp_path / "b.csv").write_text(f"{header}{rows}2024-01-01 10:00:00.290,,,,/muse/blink\n")
    for name, sfreq, n_channels in [("a.txt", 200, 4), ("b.csv", 100, 2)]:
        data = load(tmp_path / name)
        assert (data.sfreq, len(data.ch_names[0])) == (sfreq, n_channels)
        np.testing.assert_allclose(data.eeg[0][0][:2], VALUES.T, atol=1e-4)


@pytest.mark.parametrize("ending", ["", "\n"])
def test_a_bare_column_keeps_its_first_and_last_sample(tmp_path, ending):
    (tmp_path / "a.txt").write_text("\n".join(map(str, VALUES[:, 0])) + ending)
    data = load(np.ones((2, 40)), tmp_path / "a.txt", recording_sfreq=10, stimulus_sfreq=10)
    np.testing.assert_allclose(data.stimulus[0][0], VALUES[:, 0], atol=1e-4)
