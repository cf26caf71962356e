"""Check's findings from the cache, which Data and Explore share, and cautions on a page."""

from collections.abc import Sequence

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.quality.check import Quality, check
from sigcca.settings import Settings
from sigcca.splits import full_split
from sigcca.ui import caches, source, waiting
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

_BYTES_CHECKED_A_SECOND = 60e6


def checked(data: Dataset, settings: Settings, owner: str | None) -> Quality:
    """Checked once for all settings. Only a found shift is estimated again for another split."""
    key, test = (owner, "quality", data.digest), _test_trials(data, settings)
    whole = caches.SMALL.get(key, lambda: check(data))
    return caches.SMALL.get((*key, test), lambda: whole.holding_out(data, test))


def checked_on_page(data: Dataset) -> Quality:
    settings = visitor().settings
    owner = source.owner(settings)
    return waiting.cached(
        caches.SMALL,
        (owner, "quality on a page", data.digest, _test_trials(data, settings)),
        lambda: checked(data, settings, owner),
        "Checking",
        data.nbytes / _BYTES_CHECKED_A_SECOND,
    )


def _test_trials(data: Dataset, settings: Settings) -> tuple[int, ...]:
    try:
        return full_split(data, settings).test
    except InputError:
        return ()  # Nothing can be fitted, so nothing tests.


def show_cautions(cautions: Sequence[str], key: str = "cautions") -> None:
    if cautions:
        lines = "".join(f"\n- {plain(caution)}" for caution in cautions)
        with st.container(key=key):
            st.warning(f"**This could change the conclusion**{lines}", icon=":material/warning:")
