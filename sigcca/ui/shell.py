"""What surrounds every page: navigation, the link in the address bar, and error messages."""

from contextvars import ContextVar

import streamlit as st

from sigcca._utils.locations import APP_FOLDER, ASSETS
from sigcca._utils.threads import keep_one_blas_thread
from sigcca.errors import InputError
from sigcca.export import link
from sigcca.ui import hosting, returning, waiting, widgets
from sigcca.ui.visitor import visitor

_PAGES = {
    "data": (
        ":material/database:",
        "Choose a dataset or bring your own recordings, and check them.",
    ),
    "explore": (":material/ssid_chart:", "Fit the methods, and read ISC, maps and thresholds."),
    "compare": (":material/compare_arrows:", "Conditions, groups, scores, people and moments."),
    "experiments": (":material/experiment:", "How many minutes and subjects does it take?"),
    "learn": (":material/school:", "Seven short lessons."),
}

# The theme has no option for the side margins, which on a laptop take a seventh of the width, nor
# for chosen pills, which on a dark page look fainter than the others.
_STYLE = """<style>
.stMainBlockContainer {padding-inline: min(2.5rem, 4vw)}
:is(.st-key-setting_subjects, .st-key-setting_runs)
    button:is([aria-pressed=true], [aria-checked=true], [data-selected]) {
    background: #0072B2 !important; color: white !important}
[class*=st-key-card_] {padding: 0.4rem 0.75rem}
.stVerticalBlock:has(> div > .st-key-welcome) {gap: 0.5rem}
.st-key-welcome p, :is(.st-key-verdict, [class*=st-key-card_]) [data-testid=stCaptionContainer] p {
    line-height: 1.25}
.st-key-view [role=tabpanel] {padding-top: 0.6rem}
.st-key-view_curve [role=radiogroup] {min-height: 0}
div:has(> .st-key-cookie, > .st-key-unseen) {display: none}
</style>"""

_inside = ContextVar("inside", default=False)


def page_path(name: str) -> str:
    return str(APP_FOLDER / "pages" / f"{name}.py")


def run() -> None:
    # For a Material icon in the tab, the browser would call on Google.
    st.set_page_config(page_icon=str(ASSETS / "icon.svg"), layout="wide")
    st.logo(str(ASSETS / "logo.svg"), size="large")
    st.html(_STYLE)
    try:
        hosting.admit()
    except InputError as refusal:
        widgets.problem(refusal)
        st.stop()
    keep_one_blas_thread()
    pages = [
        st.Page(page_path(name), title=name.title(), icon=icon, help=about)
        for name, (icon, about) in _PAGES.items()
    ]
    # A default page has no address of its own, and links to Explore need one.
    home = st.Page(_home, title="sigcca", default=True, visibility="hidden")
    page = st.navigation([home, *pages], position="top")
    if not returning.arrive():
        st.session_state["gone"] = True
    notice = st.empty()
    if page is not home and st.session_state.pop("gone", False):
        notice.warning(returning.GONE, icon=":material/history:")
    if page is not home and (message := st.session_state.pop("problem", None)):
        with notice:
            widgets.problem(message)
    _inside.set(True)
    try:
        with widgets.reporting():
            page.run()
    finally:
        _inside.set(False)
        st.session_state.pop(waiting.FOLLOWED, None)
        returning.remember()


def enter() -> None:
    """The first line of every page. On a fresh server a link to a page skips app.py."""
    if not _inside.get():
        run()
        st.stop()


def show_link(**extra: str) -> None:
    """Make the address hold the analysis, and `extra` for what the page shows of it."""
    query = {**link.to_query(visitor().settings), **returning.in_the_address(), **extra}
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def _home() -> None:
    st.switch_page(page_path("explore"), query_params=st.query_params.to_dict())
