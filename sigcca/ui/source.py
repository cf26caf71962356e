"""The visitor's data, loaded and prepared, from the caches where it can be."""

from collections.abc import Hashable
from functools import partial

from sigcca.data.dataset import Dataset
from sigcca.datasets.catalogue import load_for
from sigcca.preprocessing.selection import select_and_preprocess
from sigcca.settings import CLEANING, Settings
from sigcca.ui import caches, waiting
from sigcca.ui.visitor import visitor
from sigcca.ui.widgets import NotYet

_BYTES_PREPARED_A_SECOND = 100e6
_SIMULATED_CHANNEL_MINUTES_A_SECOND = 20_000


def owner(settings: Settings) -> str | None:
    return visitor().token if settings.dataset is None else None


def loaded(settings: Settings) -> Dataset:
    if settings.dataset is None:
        if (own := visitor().own_data) is None:
            raise NotYet("No recordings are loaded yet. Load yours, or pick a dataset, on Data.")
        return own
    return waiting.cached(
        caches.LOADED,
        _loading_key(settings),
        lambda: load_for(settings, download=False),
        "Loading the data",
        _loading_seconds(settings),
    )


def prepared(settings: Settings) -> Dataset:
    key = _preparing_key(settings)
    if (found := caches.PREPARED.peek(key)) is not None:
        return found
    data = loaded(settings)
    return waiting.cached(
        caches.PREPARED,
        key,
        lambda: _prepare(data, settings),
        "Filtering and cutting trials",
        data.nbytes / _BYTES_PREPARED_A_SECOND,
    )


def prepared_now(settings: Settings) -> Dataset:
    """Catalogue data through the same caches, in this thread and with no page."""

    def work() -> Dataset:
        load = partial(load_for, settings, download=False)
        return _prepare(caches.LOADED.get(_loading_key(settings), load), settings)

    return caches.PREPARED.get(_preparing_key(settings), work)


def _prepare(data: Dataset, settings: Settings) -> Dataset:
    ready = select_and_preprocess(data, settings)
    _ = ready.digest  # Every later key needs it; better here than on a page's thread.
    return ready


def _preparing_key(settings: Settings) -> tuple[Hashable, ...]:
    left_out = (settings.left_out_subjects, settings.left_out_trials, settings.left_out_channels)
    names = ("band", "sfreq", "trial_duration", "same_stimulus", *CLEANING)
    steps = (getattr(settings, name) for name in names)
    return *_loading_key(settings), *steps, left_out


def _loading_key(settings: Settings) -> tuple[Hashable, ...]:
    if settings.dataset is None:
        return owner(settings), loaded(settings).digest
    size = (settings.simulated_channels, settings.simulated_minutes)
    return None, settings.dataset, settings.subjects, settings.runs, size


def _loading_seconds(settings: Settings) -> float:
    if settings.dataset == "simulated":
        channels = len(settings.subjects or range(12)) * settings.simulated_channels
        return channels * settings.simulated_minutes / _SIMULATED_CHANNEL_MINUTES_A_SECOND
    return 60.0 if settings.dataset == "broderick" else 1.0
