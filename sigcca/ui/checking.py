"""Check's findings from the cache, which Data and Explore share, and cautions on a page."""

from collections.abc import Sequence

import streamlit as st

from sigcca.data.dataset import Dataset
from sigcca.errors import InputError
from sigcca.quality.check import Quality, check
from sigcca.settings import Settings
from sigcca.splits import full_split
from sigcca.ui import caches
from sigcca.ui.text import plain


def checked(data: Dataset, settings: Settings, owner: str | None) -> Quality:
    """Checked once for all settings. Only a found shift is estimated again for another split."""
    key = quality_key(data, settings, owner)

    def work() -> Quality:
        return caches.SMALL.get(key[:-1], lambda: check(data)).holding_out(data, key[-1])

    return caches.SMALL.get(key, work)


def quality_key(
    data: Dataset, settings: Settings, owner: str | None
) -> tuple[str | None, str, str, tuple[int, ...]]:
    try:
        test = full_split(data, settings).test
    except InputError:
        test = ()  # Nothing can be fitted, so nothing tests.
    return owner, "quality", data.digest, test


def show_cautions(cautions: Sequence[str], key: str = "cautions") -> None:
    if cautions:
        lines = "".join(f"\n- {plain(caution)}" for caution in cautions)
        with st.container(key=key):
            st.warning(f"**This could change the conclusion**{lines}", icon=":material/warning:")
