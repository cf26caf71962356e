from types import SimpleNamespace

import numpy as np

import sigcca
from sigcca.io import assemble, guess_lineup, scan
from sigcca.ui.data import media
from tests.io.videos import write_video


def test_a_run_leads_to_its_video_and_the_second_at_which_it_starts(tmp_path, monkeypatch):
    film = write_video(tmp_path / "film.mp4", 4)
    for subject in (1, 2):
        eeg = np.random.default_rng(subject).normal(size=(4, 640))
        np.savez(tmp_path / f"sub-{subject}.npz", eeg=eeg, fs=64)
    inventory = scan(tmp_path, cache=False)
    # The recordings began half a second into the film.
    loaded = assemble(inventory, guess_lineup(inventory, offset=-0.5), cache=False)
    who = SimpleNamespace(settings=sigcca.Settings())
    files = SimpleNamespace(loaded=(0, loaded), scanned=(0, inventory))
    monkeypatch.setattr(media, "visitor", lambda: who)
    monkeypatch.setattr(media, "own_files", lambda: files)
    (run,) = loaded.data.trial_names

    assert media.media_of(run) == (film, 0.5)
    assert media.media_of("another run") is None
    who.settings = sigcca.Settings(dataset="cvep")
    assert media.media_of(run) is None
    who.settings = sigcca.Settings()
    film.unlink()
    assert media.media_of(run) is None
