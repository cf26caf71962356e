"""Eye channels are kept aside by loading, so that they can be regressed out."""

import numpy as np
import pytest

import sigcca
from tests.io.writers import NAMES, assert_same, noise, raw_of, write


@pytest.mark.parametrize("how", ["type", "name", "sidecar"])
def test_eog_is_kept_aside_and_is_no_part_of_the_eeg_or_its_reference(tmp_path, how):
    names = [*NAMES[:5], "VEOG" if how == "name" else "Below"]
    for subject in (1, 2):
        path = tmp_path / f"sub-{subject}_task-a_eeg.fif"
        if how == "type":
            raw = raw_of(noise(subject), names).set_channel_types({"Below": "eog"})
            raw.save(path, verbose="error")
        else:
            write(path, noise(subject), names=names)
        if how == "sidecar":
            (tmp_path / f"sub-{subject}_task-a_channels.tsv").write_text(
                "name\ttype\nBelow\tVEOG\n"
            )
    for _ in ("read", "cached"):
        data = sigcca.load(tmp_path, reference="average")
        eog = data._eog[data.subjects[1]]
        assert (data.ch_names[1], eog.names) == (tuple(names[:5]), (names[5],))
        assert_same(eog.trials[0], noise(2)[5:])
        assert_same(data.eeg[1][0], noise(2)[:5] - np.mean(noise(2)[:5], axis=0))


def test_eog_that_is_marked_bad_is_not_kept():
    raws = [raw_of(noise(seed), [*NAMES[:4], "VEOG", "HEOG"]) for seed in (1, 2)]
    raws[0].info["bads"] = ["HEOG"]
    assert [own.names for own in sigcca.load(raws)._eog.values()] == [("VEOG",), ("VEOG", "HEOG")]
