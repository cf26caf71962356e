"""A tab's work outlasts a reload, and is cleared away once the tab has gone.

To Streamlit a reload is a new session. The address says which work was this tab's, and a cookie
that it is this browser's, so that a copied address gives nothing away.
"""

import gc
import re
import secrets
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from sigcca.errors import InputError
from sigcca.export import link
from sigcca.ui import caches, widgets
from sigcca.ui.visitor import Visitor, visitor

GONE = (
    "The files and results of this address are gone, or belong to another browser. They are kept "
    "for only a few minutes after their tab closes. What is shown here is an example."
)
_PARAMETER, _COOKIE = "tab", "sigcca"
# Beside the widgets that are `kept`.
_LASTING = ("visitor", "own files", "suited", "experiment", "experiment files", "begun")
_MOST_SECONDS_BETWEEN_SWEEPS = 20


@dataclass
class _Stay:
    browser: str
    state: dict[str, Any]
    sessions: set[str] = field(default_factory=set)
    seen: float = field(default_factory=time.monotonic)


_stays: dict[str, _Stay] = {}
_lock = threading.Lock()


def arrive() -> bool:
    """Take up the work that the address names. False if it names some that cannot be had."""
    _start_sweeping()
    state, cookie = st.session_state, st.context.cookies.get(_COOKIE, "")
    if "visitor" in state and state["visitor"].has_left:
        state.clear()
    known = re.fullmatch("[0-9a-f]{32}", cookie)
    browser = state.setdefault("browser", cookie if known else secrets.token_hex(16))
    script = f"<script>document.cookie = '{_COOKIE}={browser}; path=/; SameSite=Strict'</script>"
    named, query = None if "visitor" in state else st.query_params.get(_PARAMETER), st.query_params
    with _lock:
        stay = _stays.get(named or "")
        found = stay is not None and secrets.compare_digest(stay.browser, browser)
        if stay and found:
            state.update(stay.state)
            stay.seen = time.monotonic()
    if found and link.names_settings(query):
        with suppress(InputError):
            visitor().settings = link.from_query(query.to_dict(), "")
    with st.container(key="cookie"):
        st.html(script, unsafe_allow_javascript=True)
    remember()
    return found or not named


def remember() -> None:
    state, context = st.session_state, get_script_run_ctx()
    token, keys = visitor().token, (*_LASTING, *state.get(widgets.KEPT, ()), widgets.KEPT)
    lasting = {key: state[key] for key in keys if key in state}
    with _lock:
        stay = _stays.setdefault(token, _Stay(state["browser"], lasting))
        stay.state, stay.seen = lasting, time.monotonic()
        stay.sessions.update([context.session_id] if context else [])


def in_the_address() -> dict[str, str]:
    """Nothing where the link alone brings everything back."""
    who = visitor()
    designs = any(study.is_own for study in who.studies.values())
    own = who.settings.dataset is None or who.own_data or who.opened or who.reference or designs
    return {_PARAMETER: who.token} if own else {}


@cache
def _start_sweeping() -> None:
    """Streamlit itself drops an expired session only when another one connects."""
    seconds = st.get_option("server.disconnectedSessionTTL")
    pause = min(_MOST_SECONDS_BETWEEN_SWEEPS, max(1, seconds / 4))

    def sweep() -> None:
        while True:
            worked = time.process_time()
            time.sleep(pause)
            _clear_away(seconds)
            # A collection stalls every visitor, and a busy server makes them by itself.
            if time.process_time() - worked < pause / 2:
                gc.collect()
            caches.PRODUCTS.forget_the_gone()

    threading.Thread(target=sweep, daemon=True).start()


def _clear_away(seconds: float) -> None:
    with _lock:
        for stay in _stays.values():
            stay.sessions = set(filter(runtime.get_instance().is_active_session, stay.sessions))
            stay.seen = time.monotonic() if stay.sessions else stay.seen
        expired = [key for key, stay in _stays.items() if time.monotonic() - stay.seen > seconds]
        gone = [_stays.pop(key).state for key in expired]
    for state in gone:
        who: Visitor = state["visitor"]
        who.leave(*(own.close for own in state.values() if hasattr(own, "close")))
