"""Widgets that several pages use."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from sigcca.errors import InputError
from sigcca.results.tables import to_csv
from sigcca.ui.text import plain
from sigcca.ui.visitor import visitor

KEPT = "kept widgets"

_log = logging.getLogger("sigcca")


class NotYet(InputError):
    """A step that is still to be taken, which is nobody's fault."""


def kept(key: str, about: str | None = None) -> dict[str, Any]:
    """The options of a widget that holds no setting, so that its value outlasts the page."""
    st.session_state.setdefault(KEPT, set()).add(key)
    return {"key": key, "help": about, "persist_state": "session"}


def setting(
    widget: Callable[..., Any],
    label: str,
    name: str,
    shown: Any,
    to_setting: Callable[[Any], Any] = lambda value: value,
    key: str = "",
    **options: Any,
) -> None:
    """A control for one of the Settings, showing `shown`. The settings, not the widget, hold it."""
    key = f"setting_{name}{key and f'_{key}'}"

    def changed() -> None:
        try:
            visitor().change(**{name: to_setting(st.session_state[key])})
        except InputError as error:
            st.session_state["problem"] = str(error)

    # Only where it differs: a value sent to the browser would snap a slider back mid-drag.
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown
    widget(label, key=key, on_change=changed, **options)


def choice(
    widget: Callable[..., Any],
    label: str,
    name: str,
    offered: Sequence[Any],
    about: str,
    **more: Any,
) -> None:
    """A `setting` among the `offered` values and its own, since a link may hold any."""
    shown = getattr(visitor().settings, name)
    options = offered if shown in offered else sorted([*offered, shown])
    setting(widget, label, name, shown, options=options, help=about, **more)


def pick(
    label: str,
    key: str,
    options: Sequence[Any],
    text: Callable[[Any], str] = str,
    usual: Any = None,
    about: str | None = None,
    **more: Any,
) -> Any:
    """A choice of what to look at, which lasts while it is offered."""
    if st.session_state.get(key) not in options:
        st.session_state[key] = options[0] if usual is None else usual
    st.selectbox(label, options, format_func=text, **kept(key, about), **more)
    return st.session_state[key]


def open_tab(names: Sequence[str], key: str) -> tuple[str, Any]:
    """Tabs of which only the open one is filled. It outlasts a page switch, and a link names it."""
    wanted = st.session_state.get(f"last {key}") or st.query_params.get("view")
    if key not in st.session_state and wanted in names:
        st.session_state[key] = wanted
    tabs = dict(zip(names, st.tabs(list(names), key=key, on_change="rerun"), strict=True))
    name = st.session_state[f"last {key}"] = next((n for n in tabs if tabs[n].open), names[0])
    return name, tabs[name]


def chart(figure: Any, name: str, caption: str | None = None, **options: Any) -> Any:
    """`name` is the file name of a download and, with spaces, what a screen reader says."""
    chosen = st.plotly_chart(
        figure,
        key=f"chart_{name}",
        alt=name.replace("_", " "),
        config={
            "displaylogo": False,
            "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
            "toImageButtonOptions": {"filename": name, "scale": 3},
        },
        **options,
    )
    if caption:
        st.caption(caption)
    return chosen


def table(rows: Any, **options: Any) -> None:
    figures = st.column_config.NumberColumn(format="%.4f")
    formats = dict.fromkeys(rows.select_dtypes("float").columns, figures)
    st.dataframe(rows, hide_index=True, column_config=formats, **options)


def offer_csv(name: str, rows: Any, simulated: bool) -> None:
    st.download_button(
        "Download as CSV",
        lambda: to_csv(rows.assign(simulated=simulated)),
        f"{'simulated-' * simulated}{name}.csv",
        on_click="ignore",
        icon=":material/download:",
    )


def problem(message: object) -> None:
    st.error(plain(message), icon=":material/error:")


def simulated_badge(simulated: bool) -> str:
    return ":orange-badge[:material/science: Simulated data]" if simulated else ""


def explained(error: Exception) -> str:
    """What to tell the visitor. Tracebacks go to the server's log alone."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Use fewer subjects or lags, or a lower rate."
    _log.error("A page failed", exc_info=error)
    if isinstance(error, OSError):
        return f"The server could not read or write a file ({error.strerror}). Nothing is lost."
    return (
        f"sigcca failed here ({type(error).__name__}), which is a fault of its own. Your settings "
        "and data are kept; the server's log has the details."
    )


@contextmanager
def reporting() -> Iterator[None]:
    """Shows what goes wrong inside as a message, and lets the page go on."""
    try:
        yield
    except NotYet as step:
        st.info(plain(step), icon=":material/info:")
    except Exception as error:
        problem(explained(error))
